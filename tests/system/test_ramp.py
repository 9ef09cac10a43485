"""--ramp on real links. The search's many cases are in tests/unit/control/ramp, on virtual time."""

import json
import signal
import time

import pytest

from lan import INTERFACE, command
from waiting import wait_until

TBF = "root tbf rate 6mbit burst 16kb latency 50ms".split()
TBF_FRAMES_PER_S = 7075


def start_swarms(hosts, *options, duration, each=None):
    return [host.mazewar.start("swarm", "--interface", INTERFACE, "--hosts", len(hosts), "--duration",
                               duration, *options, *(each or {}).get(host, ())) for host in hosts]


def report(mazewar, runs, *options):
    files = [run.folder / "result.json" for run in runs]
    return mazewar.run("report", *files, *options, omit=["--interface", "--port", "--duration"])


def await_capacity(runs):
    wait_until(lambda: all(run.status is not None for run in runs),
               lambda: runs[0].stderr, timeout_s=120)
    first, *others = (json.loads((run.folder / "result.json").read_text()) for run in runs)
    assert all(other["capacity"]["steps"] == first["capacity"]["steps"] for other in others)
    return first["capacity"]


def test_a_ramp_finds_the_rate_of_a_narrow_link_and_blames_the_network(lan, mazewar):
    a, b = hosts = [lan.host() for _ in range(2)]
    command("tc", "qdisc", "add", "dev", b.port, *TBF)
    runs = start_swarms(hosts, "--robots", 100, "--ramp", "--max-loss", "1%", duration="2m")

    capacity = await_capacity(runs)

    assert capacity["packets_per_s"] == pytest.approx(TBF_FRAMES_PER_S, rel=0.15), capacity
    assert capacity["limited_by"] == "network" and [run.status for run in runs] == [0, 0]
    assert f"the network gave way from {a.address} to {b.address}" in runs[0].stdout
    assert report(mazewar, runs, "--html", "report.html").status == 0
    assert "Loss against load" in (mazewar.folder / "report.html").read_text()


def test_a_ramp_blames_a_starved_receiver(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    runs = start_swarms(hosts, "--robots", 100, "--ramp", duration="2m")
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
