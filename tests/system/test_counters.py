"""No packet goes uncounted."""

import time

import pytest

from cs244b_peer import NO_PROJECTILE, SOUTH, STATE, position
from program import OUTCOMES
from waiting import TIMEOUT_S

SEND_INTERVAL_S = 0.002


@pytest.mark.parametrize("idle", ["block", "batch"])
def test_every_packet_received_has_an_outcome_even_as_robots_leave(mazewar, idle):
    # Each node's end is one more chance for a packet to be caught between threads.
    run = mazewar.run("swarm", "--robots", 64, "--nodes", 8, "--behaviour", "still",
                      "--idle", idle, "--duration", "100ms")

    packets = run.result()["packets"]
    assert 0 < packets["received"] == sum(packets[outcome] for outcome in OUTCOMES)


def test_the_final_view_holds_every_packet_counted_as_applied(mazewar, peer):
    run = mazewar.start("watch", "--tick", 20, "--duration", "2s")
    run.wait_for_stderr("this machine only")

    # Each State scores one more than the last, so the score is at least the number applied.
    score = 0
    deadline = time.monotonic() + TIMEOUT_S
    while run.running() and time.monotonic() < deadline:
        score += 1
        peer.send(STATE, position(9, 5, SOUTH), NO_PROJECTILE, score, 0, 1)
        time.sleep(SEND_INTERVAL_S)

    result = run.result()
    assert result["players"][0]["score"] >= result["packets"]["applied"]
