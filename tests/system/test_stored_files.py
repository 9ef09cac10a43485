"""Mazes, keys and captures that were used with the release, 652b109, mean what they meant."""

import json
import subprocess
from pathlib import Path

import pytest

from cs244b_peer import NICKNAME
from program import BINARY, complaint, scores
from seal import derive_key, unseal
from waiting import TIMEOUT_S, wait_until

RELEASED = Path(__file__).parents[1] / "fixtures/format-1"
KEY = "--key-file", RELEASED / "game.key"
PHRASE = (RELEASED / "game.key").read_bytes().strip()
RECORDED_PORT = 5244


def released_datagrams(name):
    """The release's captures are raw IP, with 28 bytes of headers."""
    data, at = (RELEASED / name).read_bytes(), 24
    while at < len(data):
        length = int.from_bytes(data[at + 8:at + 12], "little")
        yield data[at + 16 + 28:at + 16 + length]
        at += 16 + length


@pytest.mark.parametrize("maze", ["table.maze", "drawing.maze"])
def test_a_maze_and_a_key_give_the_bytes_that_the_release_sent(mazewar, peer, maze):
    theirs = next(datagram for datagram in released_datagrams("private.pcap")
                  if datagram[0] == NICKNAME)
    assert unseal(derive_key(PHRASE, RECORDED_PORT), theirs)

    mazewar.start("play", *KEY, "--maze", RELEASED / maze)

    ours = wait_until(lambda: [each for each in peer.datagrams if each[0] == NICKNAME])[0]
    assert ours[52:64] == theirs[52:64] != bytes(12)
    assert unseal(derive_key(PHRASE, mazewar.network.port), ours)


@pytest.mark.parametrize("protocol, wall, floor", [
    ("cs244b", "7,5", "7,1"), ("cs244b-legacy", "7,1", "7,5"), ("ratpack", "7,1", "7,5")])
def test_a_table_counts_y_from_the_other_end_only_beside_the_2012_clients(
        mazewar, protocol, wall, floor):
    def start_at(cell):
        return mazewar.run("sim", "--protocol", protocol, "--maze", RELEASED / "table.maze",
                           "--at", f"{cell},north", "--robots", 2, "--nodes", 1, "--duration", "1s")

    assert "is a wall" in complaint(start_at(wall), 1)
    assert start_at(floor).status == 0


@pytest.mark.parametrize("protocol", ["cs244b", "ratpack", "vap1"])
def test_a_capture_replays_to_the_scores_of_its_result(protocol):
    replayed = subprocess.run([BINARY, "replay", RELEASED / f"{protocol}.pcap", "--json", "-"],
                              check=True, capture_output=True, timeout=TIMEOUT_S).stdout

    expected = scores(json.loads((RELEASED / f"{protocol}.json").read_text()))
    assert sorted(scores(json.loads(replayed)).values()) == sorted(expected.values()) != []
