"""Recording real games, and replaying those and captures that are built from the protocol pages."""

import dataclasses
import json
import random
import re
import resource
import signal
import socket
import struct
import subprocess
import zlib

import pytest

import cs244b_peer as cs244b
import pcap
import vap1_peer as vap1
from pcap import Datagram
from program import BINARY, complaint, scores
from screen import score_row
from side_channel import side_message
from test_dissector import legacy, ratpack, sealed, tshark
from waiting import TIMEOUT_S, wait_until

PORT = 5244
SECOND_US = 1_000_000
ANN, BOB = 0xA1, 0xB2
SCORES = {"ann": 10, "bob": -5}
MAZE = "\n".join(["#" * 12, *["#" + "." * 10 + "#"] * 6, "#" * 12]) + "\n"
PRECIOUS = b"an earlier recording\n" * 10_000


@pytest.fixture
def mazewar(mazewar):
    """Gives `replay`, which opens no socket, none of the network's options."""
    prepare = mazewar.prepare

    def prepare_replay(arguments, omit=()):
        if arguments[0] != "replay":
            return prepare(arguments, omit)
        folder, _ = prepare(arguments)
        json_file = [] if "--json" in (*omit, *arguments) else ["--json", folder / "result.json"]
        return folder, [BINARY, *map(str, [*arguments, *json_file])]

    mazewar.prepare = prepare_replay
    return mazewar


@pytest.fixture
def capture(tmp_path):
    """Writes datagrams to a file, as `pcap.write` does."""
    return lambda datagrams, **form: pcap.write(tmp_path / "game.pcap", datagrams, **form)


def nickname(guid, name, sequence=0, maze=cs244b.UNKNOWN_MAZE):
    return cs244b.encode(cs244b.NICKNAME, guid, sequence, name, *maze)


def state(guid, sequence, score, game_time_ms=0):
    rat = cs244b.position(1, 1 + guid % 2, cs244b.NORTH)
    return cs244b.encode(cs244b.STATE, guid, sequence, rat, cs244b.NO_PROJECTILE, score,
                         game_time_ms, 0)


def timed(payloads, port=PORT, step_us=1000, **place):
    return [Datagram(payload, port, time_us=index * step_us, **place)
            for index, payload in enumerate(payloads)]


def duel(**place):
    """Ends with SCORES."""
    return timed([nickname(ANN, b"ann"), nickname(BOB, b"bob"), state(ANN, 1, -1),
                  state(BOB, 1, 0), state(BOB, 2, -5), state(ANN, 2, 10)], **place)


def solo(**place):
    """Ends with 3 for cy."""
    return timed([nickname(7, b"cy"), state(7, 1, 3)], **place)


def grid_snapshot(number, owners):
    grid = vap1.empty_grid()
    grid[0][:len(owners)] = owners
    text = json.dumps({"grid": grid, "timestamp": 1.5, "snapshot_id": number})
    return vap1.encode(vap1.SNAPSHOT_FULL, zlib.compress(text.encode()), number, number)


def from_server(payloads):
    return timed(payloads, port=50000, destination="192.0.2.9", source_port=8888)


def scores_by_id(result):
    return {player["id"]: player["score"] for player in result["players"]}


# Recording


@pytest.mark.parametrize("protocol, options", [
    # In a larger maze, no robot may meet another in time, and then no score would be compared.
    ("cs244b", "--nodes 2 --loss 10% --maze 8x8:7"),
    ("cs244b", "--key-file key --maze maze.txt"),
    ("cs244b-legacy", "--maze maze.txt"),
    ("ratpack", "--key-file key --loss 5% --maze maze.txt"),
    ("vap1", "--nodes 2 --loss 10%"),
    ("vap1", "--nodes 6"),  # The process with the server may end before the others.
    ("vap1", "--key-file key --loss 10%"),
])
def test_a_recorded_swarm_replays_to_the_scores_that_it_reported(mazewar, tmp_path, protocol,
                                                                 options):
    (tmp_path / "key").write_text("correct horse battery staple")
    (tmp_path / "maze.txt").write_text(MAZE)
    (tmp_path / "game.pcap").write_bytes(PRECIOUS)
    played = mazewar.start("swarm", "--protocol", protocol, "--robots", 6, "--rate", 30,
                           "--duration", "1s", "--record", "game.pcap", *options.split()).result()

    run = mazewar.run("replay", "game.pcap")

    replayed = run.result()
    assert len(scores(played)) == 6 and any(scores(played).values())
    assert scores_by_id(replayed) == scores_by_id(played)
    assert protocol == "vap1" or scores(replayed) == scores(played)
    assert (replayed["protocol"], replayed["truncated"], run.stderr) == (protocol, False, "")


def test_a_grid_clash_client_and_its_server_record_the_same_match(mazewar, network):
    server = mazewar.start("serve", "--protocol", "vap1", "--players", 2, "--record", "server.pcap")
    server.wait_for_stderr("serving")
    played = mazewar.start("swarm", "--protocol", "vap1", "--server", "127.0.0.1", "--robots", 2,
                           "--rate", 100, "--record", "client.pcap",
                           "--duration", "1m").result()
    server.stop()

    assert sum(scores(played).values()) == len(vap1.CELLS)
    for name in ("server.pcap", "client.pcap"):
        run = mazewar.run("replay", name)
        assert scores_by_id(run.result()) == scores_by_id(played)
        assert f"vap1 on port {network.port}:" in run.stdout


def test_tshark_reads_a_recording(mazewar, peer, network, tmp_path):
    recording = tmp_path / "game.pcap"
    run = mazewar.start("watch", "--record", recording)
    run.wait_for_stderr("cs244b on lo")
    peer.score = 42
    peer.join(b"ann", cs244b.position(1, 1, cs244b.NORTH))
    wait_until(lambda: b"ann" in recording.read_bytes())
    run.stop()

    rows = tshark(recording, ["ip.dst", "udp.dstport", "ip.checksum.status", "cs244b.score"],
                  "-o", "ip.check_checksum:TRUE")

    assert {(row["ip.dst"], row["udp.dstport"], row["ip.checksum.status"]) for row in rows} == {
        (cs244b.GROUP, str(network.port), "1")}
    assert {row["cs244b.score"] for row in rows} - {""} == {"42"}


def test_the_game_goes_on_when_the_disk_is_full_from_the_start(mazewar, peer):
    run = mazewar.start("watch", "--record", "/dev/full")
    run.wait_for_stderr("cannot write /dev/full: No space left on device; the game goes on")
    assert run.running()
    run.stop()
    assert "it holds only what came before" in run.stderr


def test_a_recording_that_runs_out_of_room_keeps_its_start(mazewar):
    run = mazewar.start("swarm", "--robots", 20, "--rate", 30, "--duration", "2s",
                        "--record", "game.pcap")
    resource.prlimit(run.pid, resource.RLIMIT_FSIZE, (50_000, 50_000))

    assert len(scores(run.result())) == 20
    assert "the recording has stopped: cannot write game.pcap: File too large" in run.stderr
    replayed = mazewar.run("replay", "game.pcap").result()
    assert replayed["truncated"] and replayed["players"]


@pytest.mark.parametrize("before", [PRECIOUS, None], ids=["existing", "new"])
def test_a_command_that_cannot_start_leaves_the_file_as_it_was(mazewar, tmp_path, before):
    path = tmp_path / "game.pcap"
    if before:
        path.write_bytes(before)
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        run = mazewar.run("serve", "--protocol", "vap1", "--port", port, "--record", path)

    assert str(port) in complaint(run, 1)
    assert (path.read_bytes() if path.exists() else None) == before


@pytest.mark.parametrize("path, message", [
    ("nowhere/game.pcap", "cannot write nowhere/game.pcap"), ("-", "needs a file")])
def test_a_bad_place_to_record_is_refused(mazewar, path, message):
    assert message in complaint(mazewar.run("watch", "--record", path), 1)


@pytest.mark.parametrize("command", [["replay"], ["watch", "--duration", "1s", "--record"]])
def test_a_result_is_never_written_over_the_capture(mazewar, capture, command):
    path = capture(duel())
    before = path.read_bytes()
    assert "same file" in complaint(mazewar.run(*command, path, "--json", "./game.pcap"), 1)
    assert path.read_bytes() == before


# Reading


@pytest.mark.parametrize("file_format", pcap.FORMATS)
@pytest.mark.parametrize("link", pcap.LINKS)
def test_every_format_and_link_type_is_read(mazewar, capture, file_format, link):
    path = capture(duel(), file_format=file_format, link=link)
    assert scores(mazewar.run("replay", path).result()) == SCORES


def batch_of(protocol, count):
    """Datagrams whose scores count up from 1."""
    rat = cs244b.position(1, 1, cs244b.NORTH)
    make = {
        "cs244b": lambda n: state(n, 1, n),
        "cs244b-legacy": lambda n: legacy(0, "IIi4xQ", rat, cs244b.NO_PROJECTILE, n, 0),
        "ratpack": lambda n: ratpack(4, "HHBi", 1, 1, 0, n),
    }
    return [make[protocol](number) for number in range(1, count + 1)]


@pytest.mark.parametrize("wrap", [bytes, sealed])
@pytest.mark.parametrize("protocol, count", [("cs244b", 9), ("cs244b-legacy", 8), ("ratpack", 5)])
def test_an_offloaded_batch_is_taken_apart(mazewar, capture, protocol, count, wrap):
    """Unsealed, the first two are both 576 bytes long."""
    batch = b"".join(map(wrap, batch_of(protocol, count)))

    run = mazewar.run("replay", capture([Datagram(batch, 41234)]), "--dump")

    assert run.result()["protocol"] == protocol
    assert re.findall(r"score (\d+)$", run.stdout, re.M) == [str(n + 1) for n in range(count)]


def other_traffic():
    noise = random.Random(1)
    question = bytes.fromhex("000000000001000000000000") + b"\x07printer\x04_ipp\x04_tcp\x05local"
    question += b"\0\0\xff\0\1" + b"\x07scanner\xc0\x14\0\xff\0\1"
    return [*timed([question] * 200, port=5353, destination="224.0.0.251"),
            *timed([noise.randbytes(noise.randrange(1, 600)) for _ in range(300)], port=443,
                   destination="192.0.2.9"),
            *timed([bytes(64)] * 100, port=9, destination="255.255.255.255")]


def test_a_game_is_found_among_other_traffic(mazewar, capture):
    run = mazewar.run("replay", capture(other_traffic() + duel()), "--dump")
    assert scores(run.result()) == SCORES
    assert len(run.stdout.splitlines()) == len(duel())


def test_other_traffic_alone_is_no_game(mazewar, capture):
    run = mazewar.run("replay", capture(other_traffic()))
    assert "no Mazewar or Grid Clash game among its 600 UDP packets" in complaint(run, 1)


@pytest.mark.parametrize("place, option", [
    ({"port": 6000}, ["--port", 6000]),
    ({"destination": "239.1.2.3"}, ["--group", "239.1.2.3"])], ids=["port", "group"])
def test_the_busiest_game_plays_unless_another_is_chosen(mazewar, capture, place, option):
    path = capture(solo(**place) + duel())
    assert scores(mazewar.run("replay", path).result()) == SCORES
    assert scores(mazewar.run("replay", path, *option).result()) == {"cy": 3}


def test_a_game_is_chosen_by_its_protocol(mazewar, capture):
    path = capture(duel() + timed(batch_of("ratpack", 1), port=5016))
    result = mazewar.run("replay", path, "--protocol", "ratpack").result()
    assert (result["protocol"], list(scores(result).values())) == ("ratpack", [1])
    assert "no vap1 game" in complaint(mazewar.run("replay", path, "--protocol", "vap1"), 1)


def test_a_server_s_packets_count_for_no_more_than_a_group_s(mazewar, capture):
    match = from_server([grid_snapshot(number, [1]) for number in range(len(duel()) - 1)])
    assert scores(mazewar.run("replay", capture(match + duel())).result()) == SCORES


def test_those_who_left_or_fell_silent_are_listed(mazewar, capture):
    leaving = Datagram(cs244b.encode(cs244b.LEAVING, ANN, 3, ANN), PORT, time_us=SECOND_US)
    later = [dataclasses.replace(datagram, time_us=600 * SECOND_US) for datagram in solo()]
    result = mazewar.run("replay", capture([*duel(), leaving, *later])).result()
    assert scores(result) == {**SCORES, "cy": 3}


def test_an_overtaken_packet_is_not_the_last_word(mazewar, capture):
    late = timed([nickname(ANN, b"anne", 5), nickname(ANN, b"ann", 4), state(ANN, 1, -1)])
    assert scores(mazewar.run("replay", capture(duel() + late)).result()) == {"anne": 10, "bob": -5}


@pytest.mark.parametrize("snapshots, expected", [
    ([(1, []), (9, [1, 1, 1, 2]), (1, []), (2, [2])], [1]),
    ([(1, []), (9, [1]), (1, []), (2, [2, 2])], [2]),
], ids=["long", "short"])
def test_the_last_grid_clash_match_is_listed(mazewar, capture, snapshots, expected):
    path = capture(from_server([grid_snapshot(*snapshot) for snapshot in snapshots]))
    assert list(scores(mazewar.run("replay", path).result()).values()) == expected


def test_an_overtaken_snapshot_is_no_new_match(mazewar, capture):
    early, late = grid_snapshot(1, []), grid_snapshot(9, [1, 1, 1])
    path = capture(from_server([late, early]))
    assert list(scores(mazewar.run("replay", path).result()).values()) == [3]


def test_a_dump_has_a_line_for_each_packet_and_keeps_names_as_text(mazewar, capture):
    hostile = b"\x1b[2J\n%s%n\xff\xc2\x9b\x07"
    payloads = [nickname(ANN, hostile), state(ANN, 1, 7), b"\xffjunk", b"", state(ANN, 2, 8)]

    run = mazewar.run("replay", capture(timed(payloads, step_us=250_000)), "--dump")

    lines = run.stdout.split("\n")[:-1]
    assert [line.split()[:5] for line in lines] == [
        [f"{index / 4:.6f}", "192.0.2.1:50000", ">", f"{cs244b.GROUP}:{PORT}", str(len(payload))]
        for index, payload in enumerate(payloads)]
    assert "%s%n" in lines[0] and lines[1].endswith("#1 State at 1,2 north score 7")
    assert lines[2].endswith("malformed (rejected: descriptor is 255, expected 0 to 5)")
    assert lines[3].endswith("malformed (rejected: length is 0, expected 64 bytes)")
    assert all(text.isprintable() for text in [*lines, *run.stderr.split("\n"),
                                               *scores(run.result())])


@pytest.fixture
def long_dump(capture):
    """A command that prints more than a pipe holds."""
    path = capture(timed([state(ANN, n, n) for n in range(5000)], step_us=SECOND_US))
    return [BINARY, "replay", path, "--dump"]


def test_a_dump_ends_quietly_when_its_reader_has_had_enough(long_dump):
    with subprocess.Popen(long_dump, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert b"State" in child.stdout.readline()
        child.stdout.close()
        assert (child.wait(TIMEOUT_S), child.stderr.read()) == (0, b"")


def test_a_dump_to_a_full_disk_says_so(long_dump):
    with open("/dev/full", "wb") as full:
        run = subprocess.run(long_dump, stdout=full, stderr=subprocess.PIPE, timeout=TIMEOUT_S)
    assert run.returncode == 1 and b"the dump: No space left on device" in run.stderr


def test_an_interrupted_reading_gives_no_scores(long_dump, tmp_path):
    command = [*long_dump, "--json", tmp_path / "result.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.read(1)
        child.send_signal(signal.SIGINT)
        _, stderr = child.communicate(timeout=TIMEOUT_S)

    assert child.returncode == 1 and b"before the end" in stderr
    assert not (tmp_path / "result.json").exists()


@pytest.mark.parametrize("file_format", pcap.FORMATS)
def test_a_truncated_file_plays_as_far_as_it_goes(mazewar, capture, file_format):
    path = capture(duel(), file_format=file_format)
    path.write_bytes(path.read_bytes()[:-10])

    run = mazewar.run("replay", path)

    assert scores(run.result()) == {"ann": -1, "bob": -5} and run.result()["truncated"]
    assert "truncated" in run.stderr


@pytest.mark.parametrize("make, message", [
    (lambda path: path.write_text(MAZE), "is not a pcap or pcapng capture"),
    (lambda path: path.touch(), "is empty"),
    (lambda path: path.mkdir(), "is a folder"),
    (lambda path: None, "No such file"),
    (lambda path: path.write_bytes(b"\x1f\x8b\x08" + bytes(40)), "gunzip"),
    (lambda path: pcap.write(path, []), "among its 0 UDP packets"),
    (lambda path: pcap.write(path, duel(), snap_bytes=60), "longer snapshot length"),
    (lambda path: path.write_bytes(b"".join(pcap.pcap(105, [], 100))), "link type 802.11"),
], ids=["text", "empty", "folder", "missing", "gzip", "no packets", "clipped", "wireless"])
def test_what_cannot_be_replayed_is_explained(mazewar, tmp_path, make, message):
    make(tmp_path / "game.pcap")
    line = complaint(mazewar.run("replay", "game.pcap"), 1)
    assert "game.pcap" in line and message in line


# The viewer


def match_message(second, winner, port=PORT):
    """Of matches of 37 s, whose first podium is from 40 s to 48 s. Only `winner` has played."""
    rows = [field for guid, name in ((ANN, b"\3ann"), (BOB, b"\3bob"))
            for field in (7, guid, 6 + (guid == winner), 1 + second + 100 * (winner == BOB), 1,
                          0, 0, 0, 0, name)]
    return (b"MWsc\1\6cs244b\4" + struct.pack(">4BHQI", 239, 255, 24, 4, port, 7, 1)
            + side_message(8, "QIQQIQB" + "QQQIBIIIi4s" * 2, 5, 37_000, 1000 * second, 5, 1, 0, 2,
                           *rows))


def test_the_viewer_seeks_among_the_matches_of_a_private_game_and_of_no_other(new_screen, capture):
    path = capture([Datagram(payload, port, group, time_us=second * SECOND_US)
                    for second in range(71) for payload, port, group in (
                        (sealed(state(ANN, second, 0, second * 1000)), PORT, "239.255.24.4"),
                        (match_message(second, BOB), 5245, "239.255.24.5"),
                        (sealed(match_message(second, BOB, PORT + 2)), 5245, "239.255.24.5"),
                        (sealed(match_message(second, ANN)), 5245, "239.255.24.5"))])
    screen = new_screen().launch("replay", path, omit=["--json"])
    screen.wait_for("of 1:10 at 1x")

    screen.press("Space", "6")
    screen.wait_for("ann wins", "match 1 is over; next in 6", r"- bob \(idle\)", "Wins: ann 1",
                    r"tag \+11, tagged -5, shot -1")
    screen.press("2")
    screen.wait_for("match 1  0:26")
    screen.press("7")
    screen.wait_for("match 2 starts in 2", r"tag \+11")


def test_a_private_games_recording_holds_its_matches(mazewar, tmp_path):
    (tmp_path / "game.key").write_text("a phrase for this evening only\n")
    played = mazewar.run("swarm", "--protocol", "ratpack", "--robots", 2, "--match", "1m",
                         "--duration", "1s", "--key-file", "game.key", "--record", "game.pcap")

    replayed = mazewar.run("replay", "game.pcap")

    assert replayed.result()["current_match"]["schedule"] == \
        played.result()["current_match"]["schedule"]


def test_the_viewer_pauses_seeks_and_changes_speed(new_screen, capture):
    """Ann's score is the time in the capture, in whole tens of seconds."""
    beats = [payload for second in range(201) for payload in (
        nickname(ANN, b"ann", 2 * second),
        state(ANN, 2 * second + 1, second // 10, second * 1000))]
    path = capture([Datagram(payload, PORT, time_us=index // 2 * SECOND_US)
                    for index, payload in enumerate(beats)])
    screen = new_screen(100, 30).launch("replay", path, omit=["--json"])
    screen.wait_for("of 3:20 at 1x", "ann")

    for keys, caption, score in [(["Space", "5"], "1:40 of 3:20 at 1x paused", 10),
                                 (["Right", "Right"], "1:50 of 3:20 at 1x paused", 11),
                                 (["Left"], "1:45 of 3:20 at 1x paused", 10),
                                 (["1", *["Down"] * 4], r"0:20 of 3:20 at 0\.125x paused", 2),
                                 (["9", *["Up"] * 10, "Space"], "3:20 of 3:20 at 64x ended", 20),
                                 (["Space", "0"], "0:00 of 3:20 at 64x paused", 0)]:
        screen.press(*keys)
        screen.wait_for(caption, score_row("ann", score))

    screen.press("q")
    assert (screen.run.wait(), screen.run.stderr) == (0, "")


@pytest.mark.parametrize("order", "<>")
def test_a_pcapng_with_several_link_types_plays_whole(mazewar, tmp_path, capture, order):
    plain = mazewar.run("replay", capture(duel())).result()

    result = mazewar.run("replay", pcap.write_mixed(tmp_path / "mixed", duel(), order)).result()

    assert scores(result) == SCORES and not result["truncated"]
    assert (result["packets"], result["duration_s"]) == (plain["packets"], plain["duration_s"])
