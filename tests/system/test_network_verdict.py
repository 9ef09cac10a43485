"""The verdict of real swarms: on screen, in the JSON, on the page and from `report`."""

import json
import re
from pathlib import Path

import pytest

from lan import GAME_PACKETS, INTERFACE

RELEASED_0_2 = Path(__file__).parents[1] / "fixtures/release-0.2"


def swarms(hosts, *options):
    return [host.mazewar.start("swarm", "--interface", INTERFACE, "--robots", 20,
                               "--duration", "1s", *options) for host in hosts]


def report(mazewar, *arguments):
    return mazewar.run("report", *arguments, omit=["--interface", "--port", "--duration"])


def test_a_host_that_hears_no_other_meets_no_limit(lan):
    [run] = swarms([lan.host()], "--max-loss", "1%")

    assert run.result(1)["network"]["verdict"] == ["No path was tested: no other host was heard."]


def test_every_host_and_any_one_file_give_the_cause_first(lan, mazewar):
    a, _, c = hosts = [lan.host().hurry() for _ in range(3)]  # a stall would read as an outage
    c.drop(f"ip saddr != {c.address} {GAME_PACKETS} numgen inc mod 5 == 0")
    runs = swarms(hosts, "--hosts", 3, "--max-loss", "1%")
    cause = f"Everything into {c.address} (2 paths) lost"

    for run in runs:
        result = run.result(1)
        assert result["network"]["verdict"][0].startswith(cause)
        assert sum(path["lost"] for path in result["network"]["paths"]) == c.dropped()
        assert run.stdout.splitlines()[2].startswith(f"FAILED   {cause}")
        assert re.search(rf"{a.address} +- +0 +\d+\.\d\d\n", run.stdout)

    alone = report(mazewar, runs[0].folder / "result.json", "--html", "page.html")
    page = (mazewar.folder / "page.html").read_text()
    assert alone.status == 1 and cause in alone.stdout.splitlines()[1]
    assert page.index(cause) < page.index("<table")


def test_a_dead_path_fails_with_no_limit_and_is_never_green(lan, mazewar):
    a, b, _ = hosts = [lan.host() for _ in range(3)]
    for host, other in (a, b), (b, a):
        host.drop(f"ip saddr {other.address}")
    runs = swarms(hosts, "--hosts", 3)
    for run in runs:
        assert run.result(1)["checks"]["limits_met"] is False

    merged = report(mazewar, *(run.folder / "result.json" for run in runs), "--html", "page.html")

    assert merged.result(1)["network"]["verdict"][0].startswith(
        f"Both directions between {a.address} and {b.address} lost 100%")
    page = (mazewar.folder / "page.html").read_text()
    assert set(re.findall(rf'class="(\w+)" title="{a.address} to {b.address}:', page)) == {"dead"}
    assert 'class="g0"' not in re.search(f"<th>{a.address} to {b.address}</th>.*", page)[0]


@pytest.mark.parametrize("kept_bytes", [0, 1, 1000])
def test_a_killed_hosts_file_is_named_and_the_rest_are_reported(mazewar, tmp_path, kept_bytes):
    east = RELEASED_0_2 / "matches-east.json"
    (tmp_path / "killed.json").write_bytes(east.read_bytes()[:kept_bytes])

    result = report(mazewar, tmp_path / "killed.json", east).result(1)

    assert result["network"]["verdict"][0].startswith("killed.json is empty or cut off")
    assert result["paths"][0]["received"] == json.loads(east.read_text())["paths"][0]["received"]


def test_a_limit_needs_the_file_of_every_host_of_0_2(mazewar):
    east, west = RELEASED_0_2 / "matches-east.json", RELEASED_0_2 / "matches-west.json"

    alone = report(mazewar, east, "--max-loss", "100%")

    assert alone.status == 1 and "The paths into 10.77.0.2 are unknown" in alone.stdout
    assert report(mazewar, east, west, "--max-loss", "100%").status == 0


def test_a_hosts_name_stays_text(mazewar, tmp_path):
    result = json.loads((RELEASED_0_2 / "matches-east.json").read_text())
    result["network"]["attendees"] = [
        {"address": "10.77.0.9", "name": "<script>\x1b[2J", "presence": "missing"}]
    (tmp_path / "named.json").write_text(json.dumps(result))

    run = report(mazewar, tmp_path / "named.json", "--html", "page.html")

    assert run.status == 1 and "<script>?[2J (10.77.0.9) is missing" in run.stdout
    assert "<script>" not in (mazewar.folder / "page.html").read_text()
