"""The soak test's rule, on series whose answer is known."""

import os

from resident_memory import TOLERANCE_KIB, growth_kib, resident_kib


def series(minutes, kib_at):
    return [(at_s, kib_at(at_s)) for at_s in range(0, 60 * minutes, 5)]


def test_the_soak_tells_a_leak_from_a_warm_up_and_from_a_run_that_is_too_short():
    assert growth_kib(series(60, lambda at_s: 100 * min(at_s, 600) + 300 * (at_s % 40))) < 500
    assert growth_kib(series(60, lambda at_s: at_s / 60 * 100)) > TOLERANCE_KIB
    assert growth_kib(series(19, lambda at_s: 1000)) is None
    assert resident_kib(os.getpid()) > 1000
