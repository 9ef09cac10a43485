"""A swarm checks itself and reports, however it ends."""

import json
import signal

import pytest

from cs244b_peer import NORTH, position
from program import ALL_PASSED, OUTCOMES, Process
from waiting import wait_until


@pytest.mark.parametrize("idle", ["block", "spin", "batch"])
def test_a_swarm_of_several_nodes_passes_its_checks(mazewar, idle):
    nodes = 2 if idle == "spin" else 3  # A spinning node fills two cores.

    result = mazewar.run("swarm", "--robots", 24, "--nodes", nodes, "--maze", "24x12",
                         "--idle", idle, "--duration", "2s").result()

    assert result["checks"] == ALL_PASSED
    assert [len(node["players"]) for node in result["nodes"]] == [24] * nodes
    assert sum(player["tags"] for player in result["players"]) > 0


def test_json_on_standard_output_has_the_documented_names(mazewar):
    run = mazewar.run("swarm", "--robots", 4, "--nodes", 2, "--duration", "500ms", "--json", "-")

    assert run.status == 0, run.stderr
    result = json.loads(run.stdout)
    assert (result["schema"], result["command"], result["protocol"]) == (1, "swarm", "cs244b")
    assert set(result) >= {"maze", "duration_s", "wall_s", "cpu_s", "rss_peak_kib", "heap_kib",
                           "packets", "bytes", "ticks", "latency_us", "players", "nodes", "checks"}
    assert set(result["packets"]) >= OUTCOMES | {"sent", "resent", "received", "dropped_socket",
                                                 "dropped_send"}
    assert set(result["ticks"]) >= {"count", "late"}
    for name in "wire_to_applied", "wire_to_tick", "confirm", "tick_work":
        timing = result["latency_us"][name]
        assert set(timing) >= {"count", "mean", "p50", "p95", "p99", "p999", "max", "buckets"}
        assert sum(count for _, count in timing["buckets"]) == timing["count"]
    assert len(result["players"]) == 4
    for player in result["players"]:
        assert set(player) >= {"id", "name", "local", "x", "y", "facing", "score"}
    ranking = [player["score"] for player in result["players"]]
    assert ranking == sorted(ranking, reverse=True)
    assert "check_failures" in result and not result["check_failures"]


def test_sigint_ends_a_swarm_early_with_its_report(mazewar):
    run = mazewar.start("swarm", "--robots", 6, "--nodes", 2, "--duration", "forever")
    run.wait_for_stderr(r"playing \d+ s")

    result = run.stop(signal.SIGINT)

    assert result["checks"] == ALL_PASSED
    assert 0 < result["duration_s"] < 120
    assert "views agree" in run.stdout


def test_a_second_signal_ends_every_node_of_a_swarm_that_cannot_settle(mazewar, peer):
    run = mazewar.start("swarm", "--robots", 6, "--nodes", 3, "--duration", "forever")
    run.wait_for_stderr(r"playing \d+ s")
    peer.join(b"restless", position(1, 1, NORTH))

    def has_ended_while_a_score_falls():
        peer.score -= 1
        peer.move(position(1, 1, NORTH))
        return run.status is not None

    run.signal(signal.SIGINT)
    run.signal(signal.SIGTERM)

    wait_until(has_ended_while_a_score_falls, "the swarm to end")
    assert "nothing was checked" in run.stderr


def test_a_killed_node_fails_the_swarm_and_leaves_no_process_behind(mazewar):
    run = mazewar.start("swarm", "--robots", 6, "--nodes", 3)
    run.wait_for_stderr("playing")
    nodes = [Process(pid) for pid in run.child_pids()]
    try:
        nodes[-1].signal(signal.SIGKILL)

        assert run.wait() == 1
        complaint = run.stderr.splitlines()[-1]
        assert complaint.startswith("mazewar: ") and "node" in complaint
        wait_until(lambda: not any(node.running() for node in nodes), "the other nodes to exit")
    finally:
        for node in nodes:
            node.close()
