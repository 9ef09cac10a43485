"""An independent peer tags our rat, and is tagged by it."""

from cs244b_peer import (EAST, NO_PROJECTILE, NORTH, SOUTH, STATE, TAGGED, TAGGED_ACK, cell,
                         position)
from program import scores
from screen import score_row


def start_still_rat(mazewar, peer):
    """Returns the run and the first State of a rat that stands at 5,5."""
    run = mazewar.start("swarm", "--robots", 1, "--behaviour", "still", "--at", "5,5,north")
    return run, peer.wait_for(STATE)


def test_our_shot_tags_the_peer(play, peer):
    screen = play("ours")
    peer.join(b"theirs", position(9, 5, SOUTH), respawn=position(1, 1, EAST))
    ours = peer.wait_for(STATE)
    screen.wait_for(score_row("theirs", 0))

    screen.press("Space")

    assert peer.wait_for(TAGGED_ACK).body.victim == peer.guid
    first_shot = peer.wait_for(STATE, lambda state: state.body.projectile != NO_PROJECTILE)
    assert first_shot.body.projectile == position(6, 5, NORTH)
    assert peer.wait_for(STATE, lambda state: state.body.score == 10).guid == ours.guid
    screen.wait_for("you tagged theirs", score_row("theirs", -5))
    assert scores(screen.quit()) == {"ours": 10, "theirs": -5}


def test_tagged_is_repeated_with_the_same_bytes_until_acknowledged(mazewar, peer):
    run, ours = start_still_rat(mazewar, peer)
    peer.acknowledges = False
    peer.join(b"theirs", position(6, 5, SOUTH))
    peer.score -= 1
    peer.place_projectile(position(5, 5, SOUTH))
    peer.place_projectile(NO_PROJECTILE)

    tagged = peer.wait_for(TAGGED, count=5)
    assert (tagged.guid, tagged.body.shooter) == (ours.guid, peer.guid)
    respawned = peer.wait_for(STATE, lambda state: state.body.score == -5)
    assert cell(respawned.body.rat) != (5, 5)

    peer.acknowledge(tagged)
    peer.wait_for_states(3)  # A copy may have crossed the ACK.
    copies = len(peer.heard(TAGGED))
    peer.wait_for_states(4)
    assert [copy.raw for copy in peer.heard(TAGGED)] == [tagged.raw] * copies

    result = run.stop()
    assert scores(result) == {"robot-1": -5, "theirs": 10}
    assert result["packets"]["resent"] >= 4
    assert result["latency_us"]["confirm"]["count"] == 1


def test_repeated_tagged_is_credited_once_and_acknowledged_each_time(play, peer):
    screen = play("ours")
    peer.join(b"theirs", position(9, 5, SOUTH))
    ours = peer.wait_for(STATE)
    screen.wait_for(score_row("theirs", 0))
    screen.press("Space")
    peer.wait_for(STATE, lambda state: state.body.projectile != NO_PROJECTILE)

    tagged = peer.send(TAGGED, ours.guid)
    for count in range(1, 4):
        peer.wait_for(TAGGED_ACK, count=count)
        peer.wait_for_states(1)
        peer.send_raw(tagged.raw)
    peer.wait_for(TAGGED_ACK, count=4)

    assert scores(screen.quit())["ours"] == 10
    assert [ack.body for ack in peer.heard(TAGGED_ACK)] == [(peer.guid, tagged.sequence)] * 4
