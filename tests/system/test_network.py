"""Choosing a network, sharing a port, and stopping when nothing is heard."""

import signal

import pytest

from cs244b_peer import NICKNAME, SOUTH, position
from program import scores


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
@pytest.mark.parametrize("idle", ["block", "batch"])
def test_shutdown_needs_no_packet_on_a_silent_network(mazewar, idle, number):
    run = mazewar.start("watch", "--idle", idle)
    run.wait_for_stderr("0 packets received")

    assert run.stop(number)["packets"]["received"] == 0


def test_two_groups_on_one_port_stay_apart(mazewar, new_peer):
    games = []
    for name, group in ("red", "239.255.24.4"), ("blue", "239.255.24.5"):
        peer = new_peer(group).join(f"{name}-peer".encode(), position(9, 5, SOUTH))
        games.append((name, peer, mazewar.start("play", "--name", name, "--group", group)))

    for _, peer, _ in games:
        peer.wait_for(NICKNAME)

    for name, peer, run in games:
        assert set(scores(run.stop())) == {name, f"{name}-peer"}
        assert len({packet.guid for packet in peer.heard()}) == 1


def test_with_no_network_it_falls_back_to_loopback_and_says_so(own_namespace, mazewar, peer):
    peer.join(b"theirs", position(9, 5, SOUTH))

    run = mazewar.start("watch", omit=["--interface", "--port"])

    run.wait_for_stderr(r"on lo, 239\.255\.24\.4:5244 \(.*this machine")
    run.wait_for_stderr("1 player")
    assert run.stop()["packets"]["applied"] > 0
