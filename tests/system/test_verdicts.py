"""What "ok" means: no fork, no empty run, and one behaviour under every driver."""

import json
import os
import signal
import time
from pathlib import Path

import pytest

from program import ALL_PASSED
from waiting import wait_until

RELEASED = Path(__file__).parents[1] / "fixtures/format-1"
PROTOCOLS = ["cs244b", "ratpack", "bucket", "snaked", "vap1"]
HARD_CASES = [
    "--protocol bucket --seed 666",
    "--protocol bucket --robots 5 --partitions 3 --crashes 2 --duration 30s --seed 41",
    "--protocol snaked --robots 4 --partitions 3 --crashes 2 --churn 2 --duration 60s --seed 711",
    "--protocol ratpack --partitions 4 --pauses 3 --churn 2 --loss 10% --duration 40s --seed 281",
    "--protocol bucket --robots 5 --partitions 3 --crashes 2 --duration 30s --runs 100",
    "--protocol ratpack --seed 215",  # a returning player finds the game full
    "--protocol snaked --seed 733",  # a newcomer says goodbye just before it is admitted
    "--protocol snaked --seed 6326",  # the directory loses power halfway through its list
    "--protocol cs244b --seed 137353198577210",  # a rat walks through one that it cannot hear
    "--protocol ratpack --seed 137353198588672",  # three games meet
    "--protocol ratpack --seed 216939025531518",  # one datagram overtakes more than 63
    "--protocol bucket --seed 79861338745458",  # a player drops another, and then loses power
    "--protocol cs244b --match 4s --seed 79861338744527",  # tagged from another series of matches
    "--protocol ratpack --match 4s --seed 79861338738721",  # tagged by one who has heard of none
]


def sim(mazewar, options):
    return mazewar.run("sim", *options.split()).result()


def report(mazewar, *files):
    return mazewar.run("report", *files, omit=["--interface", "--port", "--duration"])


@pytest.mark.parametrize("options", HARD_CASES)
def test_a_hard_case_ends_with_players_who_agree(mazewar, options):
    result = sim(mazewar, options)

    assert result["checks"] == ALL_PASSED and result["players"]


@pytest.mark.parametrize("protocol", ["bucket", "snaked"])
def test_reset_connections_cost_no_player_and_split_no_game(mazewar, protocol):
    totals = sim(mazewar, f"--protocol {protocol} --robots 2 --breaks 8 --runs 30")["sim"]

    assert totals["rounds"]["splits"] == 0
    assert totals["players"] == {"started": 60, "dropped": 0, "never_in": 0, "timed_out": 0}


@pytest.mark.parametrize("options, name", [
    ("--protocol bucket --cutoffs 1", "dropped"),
    ("--protocol bucket --robots 2 --power-cuts 1", "dropped"),
    ("--protocol vap1 --robots 2 --restarts 1", "dropped"),
    ("--protocol vap1 --joins 2", "never_in"),
    ("--protocol ratpack --joins 1", "never_in"),
    ("--protocol cs244b --cutoffs 1", "timed_out"),
])
def test_those_whom_a_fault_keeps_out_are_counted(mazewar, options, name):
    assert sim(mazewar, f"{options} --runs 8")["sim"]["players"][name] > 0


def test_a_game_that_the_faults_end_is_followed_by_one_that_can_be_checked(mazewar):
    result = sim(mazewar, "--protocol vap1 --robots 2 --restarts 1")

    assert result["sim"]["games_ended"] == 1
    assert sum(player["score"] for player in result["nodes"][-1]["players"]) == 400


def test_a_run_in_which_nobody_gets_in_fails(mazewar):
    run = mazewar.run("sim", "--protocol", "bucket", "--loss", "100%")

    assert not any(run.result(1)["checks"].values())
    assert report(mazewar, run.folder / "result.json").status == 1


def test_time_to_agree_includes_a_join_that_the_faults_left_unfinished(mazewar):
    totals = sim(mazewar, "--joins 8 --duration 2s")["sim"]

    assert 3 < totals["slowest_agreement_s"] <= totals["agreement_bound_s"]


def test_under_delay_a_projectile_rarely_tags_two_and_those_are_counted(mazewar):
    near, far = (sim(mazewar, f"--delay {delay} --robots 16 --runs 30")["sim"]["tags"]
                 for delay in ("100ms", "400ms"))

    assert near["doubled"] < near["taken"] / 500 and far["doubled"] > 0


def test_a_campaign_prints_the_same_on_one_core_and_on_all(mazewar):
    def outputs():
        run = mazewar.run("sim", "--protocol", "ratpack", "--loss", "85%", "--runs", 24)
        return run.stdout, (run.folder / "result.json").read_bytes()
    cores = os.sched_getaffinity(0)
    on_all = outputs()
    try:
        os.sched_setaffinity(0, [min(cores)])
        assert outputs() == on_all
    finally:
        os.sched_setaffinity(0, cores)


def test_a_vap1_match_outlives_a_suspension(mazewar):
    run = mazewar.start("swarm", "--protocol", "vap1", "--robots", 4, "--rate", 20)
    run.wait_for_stderr("playing")

    run.signal(signal.SIGSTOP)
    time.sleep(3)
    run.signal(signal.SIGCONT)

    result = run.result()
    assert result["checks"] == ALL_PASSED
    assert sum(player["score"] for player in result["players"]) == 400


def test_five_ratpack_nodes_all_get_a_seat_through_a_lossy_firewall(lan):
    host = lan.host()
    host.drop("meta l4proto udp numgen random mod 100 < 15")
    run = host.mazewar.start("swarm", "--protocol", "ratpack", "--robots", 5, "--nodes", 5,
                             "--interface", "eth0")

    wait_until(lambda: "s: 5 players" in run.stderr, lambda: run.stderr, timeout_s=100)

    assert host.dropped() > 0


@pytest.fixture
def swarm_result(mazewar):
    return mazewar.run("swarm", "--protocol", "bucket", "--robots", 2, "--round", "20ms",
                       "--duration", "300ms").result()


@pytest.mark.parametrize("name, value, check, words", [
    ("absent", 1, "views_agree", "1 of 2 players never got in"),
    ("dropped", 1, "views_agree", "dropped from their game 1 time"),
    ("score", 1000, "scores_balance", "its events add up to 1000"),
])
def test_report_holds_a_node_to_its_record(mazewar, swarm_result, name, value, check, words):
    assert swarm_result["attendance"] == {"started": 2, "absent": 0, "dropped": 0}
    swarm_result["nodes"][0]["record"][name] = value
    (mazewar.folder / "changed.json").write_text(json.dumps(swarm_result))

    assert words in report(mazewar, "changed.json").result(1)["check_failures"][check]


def test_report_passes_no_check_over_nobody(mazewar, swarm_result):
    (mazewar.folder / "empty.json").write_text(json.dumps({**swarm_result, "nodes": []}))

    assert not any(report(mazewar, "empty.json").result(1)["checks"].values())


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_released_result_opens_whole_with_its_attendance_unknown(mazewar, protocol):
    path = RELEASED / f"{protocol}.json"
    stored = json.loads(path.read_text())

    result = report(mazewar, path).result()

    assert result["checks"] == ALL_PASSED and result["attendance"] is None
    assert (result["players"], result["nodes"]) == (stored["players"], stored["nodes"])
    assert stored["packets"].items() <= result["packets"].items()
