"""What a node sends, and what it makes of what it hears, as an independent peer sees it."""

import time

from cs244b_peer import (LEAVING, NICKNAME, NO_PROJECTILE, NORTH, PACKET_BYTES, REQUEST, SHORTEST,
                         SOUTH, STATE, TAGGED, encode, position)
from program import scores

DISCOVERY_S = 5


def test_a_node_is_silent_during_discovery_then_sends_state_and_nickname(mazewar, peer):
    peer.join(b"theirs", position(9, 5, SOUTH))
    started_at = time.monotonic()
    mazewar.start("play", "--name", "ours", "--at", "5,5,north")
    peer.wait_for(NICKNAME)

    state, nickname = peer.heard()[:2]
    assert state.heard_at - started_at >= DISCOVERY_S
    assert peer.datagrams[:2] == [state.raw, nickname.raw]
    assert (state.kind, state.sequence, nickname.kind, nickname.sequence) == (STATE, 0, NICKNAME, 1)
    assert state.body[:3] == (position(5, 5, NORTH), NO_PROJECTILE, 0)
    assert state.raw[SHORTEST[STATE]:] == bytes(PACKET_BYTES - SHORTEST[STATE])
    assert nickname.body[:4] == (b"ours".ljust(32, b"\0"), 32, 16, 0)


def test_a_retransmission_request_is_answered_with_the_original_bytes(mazewar, peer):
    mazewar.start("play")
    original = peer.wait_for(STATE)
    peer.join(b"theirs", position(9, 5, SOUTH))
    peer.wait_for_states(1)

    peer.send(REQUEST, original.guid, original.sequence)

    again = peer.wait_for(STATE, lambda state: state.sequence == original.sequence, count=2)
    assert again.raw == original.raw


def test_sigterm_sends_leaving(mazewar, peer):
    run = mazewar.start("play")
    ours = peer.wait_for(STATE)

    run.stop()

    leaving = peer.wait_for(LEAVING)
    assert leaving.guid == leaving.body.leaver == ours.guid


def test_short_unknown_and_out_of_range_packets_are_counted_as_malformed(mazewar, peer):
    run = mazewar.start("play", "--name", "ours", "--at", "5,5,north")
    ours = peer.wait_for(STATE)
    guid, floor = peer.guid, position(9, 5, SOUTH)
    state = encode(STATE, guid, 0, floor, NO_PROJECTILE, 0, 0, 1)
    short = [b"", state[:1], state[:19]]
    short += [bytes([kind]) + state[1:length - 1] for kind, length in SHORTEST.items()]
    unknown = [bytes([kind]) + state[1:] for kind in (6, 255)]
    out_of_range = [
        encode(STATE, guid, 0, position(32, 5, NORTH), NO_PROJECTILE, 0, 0, 1),
        encode(STATE, guid, 0, position(5, 16, NORTH), NO_PROJECTILE, 0, 0, 1),
        encode(STATE, guid, 0, floor, position(32767, 5, NORTH), 0, 0, 1),
        encode(TAGGED, guid, 0, guid),
        encode(LEAVING, guid, 0, ours.guid),
    ]
    bad = short + unknown + out_of_range

    for datagram in bad:
        peer.send_raw(datagram)
    peer.send(STATE, floor, NO_PROJECTILE, 7, ours.body.game_time_ms, 1, length=SHORTEST[STATE])
    peer.send(NICKNAME, b"shortest", 0, 0, 0, 0, length=SHORTEST[NICKNAME])
    # The answer shows that all before the request has been read.
    peer.send(REQUEST, ours.guid, ours.sequence, length=SHORTEST[REQUEST])
    peer.wait_for(STATE, lambda packet: packet.raw == ours.raw, count=2)
    peer.wait_for_states(2)

    result = run.stop()
    assert result["packets"]["malformed"] == len(bad)
    assert scores(result) == {"ours": 0, "shortest": 7}


def test_watch_sends_nothing(mazewar, peer):
    peer.join(b"theirs", position(9, 5, SOUTH))

    result = mazewar.run("watch", "--duration", f"{DISCOVERY_S + 1}s").result()

    peer.drain()
    assert peer.datagrams == []
    assert result["packets"]["sent"] == 0
    assert scores(result) == {"theirs": 0}
