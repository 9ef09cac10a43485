"""Waiting for a condition, in place of fixed sleeps."""

import time

# Generous, because only a failing test waits this long.
TIMEOUT_S = 30
POLL_INTERVAL_S = 0.05


def wait_until(condition, explain="the condition", timeout_s=TIMEOUT_S):
    """Returns the first true value of `condition()`, or fails the test.

    `explain` says what was awaited: a string, or a function that is called on failure.
    """
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout_s
    while True:
        expired = time.monotonic() > deadline
        value = condition()
        if value:
            return value
        if expired:
            awaited = explain() if callable(explain) else explain
            raise AssertionError(f"waited {timeout_s} s for {awaited}")
        time.sleep(POLL_INTERVAL_S)
