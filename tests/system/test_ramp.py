"""--ramp on real links. The search's many cases are in tests/unit/control/ramp, on virtual time."""

import json
import signal
import time

import pytest

from lan import INTERFACE, command
from waiting import wait_until

LINK_BITS_PER_S = 6e6
HEADERS_BYTES = 14 + 20 + 8


def narrow(host):
    command("tc", "qdisc", "add", "dev", host.port,
            *"root tbf rate 6mbit burst 16kb latency 50ms".split())


def link_drops(host):
    return json.loads(command("tc", "-s", "-j", "qdisc", "show", "dev", host.port))[0]["drops"]


def start_ramps(robots_by_host, *options):
    return [host.hurry().mazewar.start("swarm", "--interface", INTERFACE, "--ramp", "--hosts",
                                       len(robots_by_host), "--robots", robots, *options,
                                       omit=["--duration"])
            for host, robots in robots_by_host.items()]


def await_capacity(runs):
    wait_until(lambda: all(run.status is not None for run in runs),
               lambda: runs[0].stderr, timeout_s=120)
    first, *others = (json.loads((run.folder / "result.json").read_text()) for run in runs)
    assert all(other["capacity"] == first["capacity"] for other in others)
    return first["capacity"]


def assert_is_the_links_rate(capacity, size):
    frames_per_s = LINK_BITS_PER_S / 8 / (size + HEADERS_BYTES)
    assert capacity["packets_per_s"] == pytest.approx(frames_per_s, rel=0.1), capacity
    assert capacity["bits_per_s"] == pytest.approx(LINK_BITS_PER_S, rel=0.1)
    assert capacity["limited_by"] == "network"


def test_a_ramp_searches_below_the_robots_usual_traffic(lan, mazewar):
    a, b = [lan.host() for _ in range(2)]
    narrow(b)
    runs = start_ramps({a: 100, b: 100}, "--size", 1472)

    capacity = await_capacity(runs)

    assert_is_the_links_rate(capacity, 1472)
    assert link_drops(b) > 0 and [run.status for run in runs] == [0, 0]
    assert f"the network gave way from {a.address} to {b.address}" in runs[0].stdout
    files = [run.folder / "result.json" for run in runs]
    assert mazewar.run("report", *files, "--html", "report.html",
                       omit=["--interface", "--port", "--duration"]).status == 0
    assert "Loss against load" in (mazewar.folder / "report.html").read_text()


def test_a_ramp_finds_the_rate_of_a_narrow_link_from_a_host_with_one_robot(lan):
    a, b = [lan.host() for _ in range(2)]
    narrow(b)
    runs = start_ramps({a: 1, b: 100}, "--max-loss", "1%")

    capacity = await_capacity(runs)

    assert_is_the_links_rate(capacity, 64)
    assert link_drops(b) > 0 and [run.status for run in runs] == [0, 0]
    assert capacity["limit"]["host"] == b.address


def test_a_ramp_blames_a_starved_receiver(lan):
    a, b = [lan.host() for _ in range(2)]
    runs = start_ramps({a: 100, b: 100})
    runs[1].wait_for_stderr("ramp, step")
    deadline = time.monotonic() + 110
    while runs[0].status is None and "settling" not in runs[0].stderr:
        assert time.monotonic() < deadline
        runs[1].signal(signal.SIGSTOP)
        time.sleep(0.4)
        runs[1].signal(signal.SIGCONT)
        time.sleep(0.05)

    capacity = await_capacity(runs)

    assert (capacity["limited_by"], capacity["limit"]["host"]) == ("receiver", b.address)
