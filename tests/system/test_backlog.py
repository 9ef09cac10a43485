"""Packets that wait too long on this machine are a verdict, and injected delay is not."""

import re
import signal
import time

from program import ALL_PASSED, Process

STOPPED_S = 1.5


def test_a_stopped_node_and_a_watcher_that_ends_behind_report_their_backlogs(mazewar):
    swarm = mazewar.start("swarm", "--robots", 12, "--nodes", 3, "--rate", 50, "--tick", 50)
    swarm.wait_for_stderr(r"playing \d+ s|playing \d+/")
    watcher = mazewar.start("watch")
    watcher.wait_for_stderr(r"12 players")
    node = Process(swarm.child_pids()[0])

    for process in node, watcher:
        process.signal(signal.SIGSTOP)
    time.sleep(STOPPED_S)
    watcher.signal(signal.SIGTERM)
    for process in node, watcher:
        process.signal(signal.SIGCONT)

    watched = watcher.result()["backlog"]
    assert watched["is_backlog"] is True and watched["limit_ms"] == 25
    assert re.search(r"^backlog  YES, on 1 of 1 node", watcher.stdout, re.M)
    result = swarm.stop()
    node.close()
    backlog = result["backlog"]
    assert result["checks"] == ALL_PASSED and result["views_compared"] == 3
    assert (backlog["is_backlog"], backlog["limit_ticks"], backlog["limit_ms"]) == (True, 2.5, 50)
    assert backlog["nodes"] == 3 and 0 < backlog["packets"] < backlog["packets_timed"]
    assert min(backlog["longest_ms"], backlog["longest_pause_ms"]) > 1000 * STOPPED_S / 2
    assert result["machine_limit"].startswith("this machine was the limit")
    assert result["machine_limit"] in swarm.stdout


def test_injected_delay_is_no_part_of_a_wait(mazewar):
    result = mazewar.run("swarm", "--robots", 4, "--nodes", 2, "--tick", 20, "--delay", "400ms",
                         "--duration", "1s").result()

    over_limit = sum(count for top_ns, count in result["latency_us"]["wire_to_applied"]["buckets"]
                     if top_ns > result["backlog"]["limit_ms"] * 1e6)
    assert result["backlog"]["packets"] < over_limit
