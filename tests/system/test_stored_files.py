"""Files that were stored with a release mean what they meant.

Release 0.1 wrote fixtures/format-1, and 0.2 wrote fixtures/release-0.2. Neither ever changes.
"""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from cs244b_peer import NICKNAME
from program import ALL_PASSED, BINARY, complaint, scores
from screen import score_row
from seal import derive_key, unseal
from waiting import TIMEOUT_S, wait_until

RELEASED = Path(__file__).parents[1] / "fixtures/format-1"
RELEASED_0_2 = RELEASED.with_name("release-0.2")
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


def opened(command, *files, status=0):
    done = subprocess.run([BINARY, command, *files, "--json", "-"], capture_output=True,
                          timeout=TIMEOUT_S)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def stored(path):
    return json.loads(path.read_text())


def differences(old, new, place="result"):
    """What `new` has lost or changed. It may add names."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [line for name in old
                for line in differences(old[name], new.get(name, "missing"), f"{place}.{name}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [line for index, pair in enumerate(zip(old, new))
                for line in differences(*pair, f"{place}[{index}]")]
    return [] if old == new else [f"{place} was {old}, and is {new}"]


@pytest.mark.parametrize("protocol", ["cs244b", "ratpack", "vap1"])
def test_a_capture_replays_to_the_scores_of_its_result(protocol):
    replayed = opened("replay", RELEASED / f"{protocol}.pcap")

    expected = scores(stored(RELEASED / f"{protocol}.json"))
    assert sorted(scores(replayed).values()) == sorted(expected.values()) != []


@pytest.mark.parametrize("name, packets", [("bundles", 156), ("sealed-bundles", 166),
                                           ("relay", 160)])
def test_every_packet_in_a_capture_of_0_2_is_replayed(name, packets):
    replayed = opened("replay", RELEASED_0_2 / f"{name}.pcap")

    assert replayed["protocol"] == "cs244b"
    assert replayed["packets"]["received"] == replayed["packets"]["applied"] == packets
    assert scores(replayed) == scores(stored(RELEASED_0_2 / f"{name}.json"))


@pytest.mark.parametrize("name, special", [("matches-east", "matches"), ("ramp", "capacity"),
                                           ("bundles", "bundles"), ("relay", "network")])
def test_a_result_of_0_2_opens_whole(name, special):
    path = RELEASED_0_2 / f"{name}.json"

    assert all(stored(path)[part] for part in ("paths", "timeline", special))
    # The ramp was cut short, which is a failed check.
    assert differences(stored(path), opened("report", path, status=int(name == "ramp"))) == []


def test_two_hosts_results_of_0_2_merge_with_their_paths_and_their_match():
    files = RELEASED_0_2 / "matches-east.json", RELEASED_0_2 / "matches-west.json"
    east, west = map(stored, files)

    merged = opened("report", *files)

    def by_sender(paths):
        return {path["from"]: path for path in paths}

    assert merged["checks"] == ALL_PASSED and len(merged["paths"]) == 2
    assert differences(by_sender(east["paths"] + west["paths"]), by_sender(merged["paths"])) == []
    assert differences(east["matches"], merged["matches"]) == []
    assert sum(second["sent"] for second in merged["timeline"]) == sum(
        second["sent"] for second in east["timeline"] + west["timeline"])


def test_the_settings_of_0_2_take_effect(new_screen, peer, settings_file):
    settings_file.parent.mkdir(parents=True)
    shutil.copy(RELEASED_0_2 / "settings.conf", settings_file)

    screen = new_screen().launch("play", "--at", "5,5,north")
    screen.wait_for("K fire", "ESC menu", score_row("Zoë q", 0))
    assert peer.wait_for(NICKNAME).body.name.rstrip(b"\0").decode() == "Zoë q"
    screen.press("k")

    screen.wait_for(score_row("Zoë q", -1))
    assert "settings" not in screen.run.stderr
    assert settings_file.read_bytes() == (RELEASED_0_2 / "settings.conf").read_bytes()


def test_a_stored_ratpack_capture_is_put_into_words():
    dump = subprocess.run([BINARY, "replay", RELEASED / "ratpack.pcap", "--dump"], check=True,
                          capture_output=True, text=True, timeout=TIMEOUT_S).stdout

    for line in ['6b27bb14 #1 JoinGameRequest "robot-1"',
                 "6b27bb14 #4 LocationStatus at 28,6 west score 0",
                 '6b27bb14 #5 JoinGameResponse to be634869 "robot-1" accept, players 1',
                 "3f0784d9 #9 MissileStatus missile 0 at 20,5 north"]:
        assert f" {line}\n" in dump
