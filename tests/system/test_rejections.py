"""Small broken clients beside our programs, which must say what each one gets wrong."""

import socket
import struct
import time

import cs244b_peer
from cs244b_peer import (NICKNAME, NO_PROJECTILE, NORTH, SOUTH, STATE, UNKNOWN_MAZE, encode,
                         position)
from waiting import wait_until

CELL = position(9, 5, SOUTH)


def state(guid, sequence, time_ms=0, rat=CELL, score=0):
    return encode(STATE, guid, sequence, rat, NO_PROJECTILE, score, time_ms, sequence + time_ms)


def little_endian_state(guid):
    return struct.pack("<B3xQQIIiQQ16x", STATE, guid, 1, CELL, NO_PROJECTILE, 0, 0, 0)


def start_swarm(mazewar, peer, *options):
    run = mazewar.start("swarm", "--duration", "60s", *options)
    peer.wait_for(STATE)
    return run


def by_id(entries):
    return {int(entry["id"] or "0", 16): entry for entry in entries}


def test_each_senders_first_rejection_is_shown_and_replayed(mazewar, peer, tmp_path):
    capture = tmp_path / "game.pcap"
    run = start_swarm(mazewar, peer, "--robots", 2, "--nodes", 2, "--behaviour", "still",
                      "--record", capture)
    peer.join(b"theirs", CELL)
    peer.send_raw(little_endian_state(0x0101010101010101))
    peer.send_raw(struct.pack(">B7xQQIIi4xQQ8x", STATE, 0x0202020202020202, 40, CELL,
                              NO_PROJECTILE, 0, 0, 0))
    peer.send_raw(encode(NICKNAME, 3, 0, b"astray", *UNKNOWN_MAZE))
    peer.send_raw(state(3, 1, rat=position(40, 5, NORTH)))
    peer.send_raw(state(3, 2, rat=position(41, 5, NORTH)))
    peer.send_raw(struct.pack(">IHBIII64x", 0xDEADBEEF, 1, 2, 7, 9, 1))
    peer.wait_for_states(2)

    result = run.stop()
    found = by_id(result["rejections"])
    assert {who: entry["slip"] for who, entry in found.items()} == {
        0x0101010101010101: "swapped_bytes", 0x0202020202020202: "struct_padding", 3: None,
        0: "other_protocol"}
    assert found[3]["value"].startswith("40,5")
    assert "theirs" in [player["name"] for player in result["unchecked_players"]]
    assert result["remarks"] == []
    for words in ("expected a cell of our 32x16 maze", "not checked", "mazewar check"):
        assert words in run.stdout
    dump = mazewar.run("replay", capture, "--dump", omit=["--interface", "--duration"])
    assert dump.status == 0, dump.stderr
    assert "(rejected: State's rat position is 41,5" in dump.stdout
    assert "bytes swapped" in dump.stderr


def test_a_flood_of_senders_is_cut_short(mazewar, peer):
    run = start_swarm(mazewar, peer, "--robots", 1)
    for guid in range(1, 200):
        peer.send_raw(little_endian_state(guid))
    peer.wait_for_states(2)
    result = run.stop()
    assert (len(result["rejections"]), result["rejections_partial"]) == (8, True)


def test_conduct_draws_remarks_and_a_bad_network_does_not(mazewar, peer):
    good, slow, stuck, seconds, unnamed = range(1, 6)
    run = start_swarm(mazewar, peer, "--robots", 1, "--behaviour", "still", "--duplicate", "50%",
                      "--reorder", "20%", "--jitter", "20ms")
    began = time.monotonic()
    peer.send_raw(encode(NICKNAME, unnamed, 0, b"x" * 32, *UNKNOWN_MAZE))
    for beat in range(14):
        now_ms = int((time.monotonic() - began) * 1000)
        peer.send_raw(state(good, beat, now_ms, position(1, 1, NORTH)))
        peer.send_raw(state(stuck, 0, now_ms, position(2, 1, NORTH)))
        peer.send_raw(state(seconds, beat, now_ms // 1000, position(3, 1, NORTH)))
        if beat % 4 == 0:
            peer.send_raw(state(slow, beat // 4, now_ms))
        peer.wait_for_states(1)
    assert {who: (entry["field"], entry["slip"])
            for who, entry in by_id(run.stop()["remarks"]).items()} == {
        slow: ("time between States", None), stuck: ("sequence number", "stuck_sequence"),
        seconds: ("State's timestamp", "time_unit"),
        unnamed: ("Nickname's name", "unterminated_name")}


def test_a_rat_that_never_admits_a_hit_draws_a_remark(mazewar, peer):
    peer.join(b"stone", position(7, 5, SOUTH))
    run = start_swarm(mazewar, peer, "--robots", 1, "--at", "5,5,north")
    peer.wait_for(STATE, lambda ours: ours.body.score <= -25)
    (remark,) = run.stop()["remarks"]
    assert "projectiles reached its cell" in remark["value"]


def test_a_tagged_that_is_lost_and_never_repeated_draws_a_remark(mazewar, peer):
    run = start_swarm(mazewar, peer, "--robots", 1, "--behaviour", "still")
    for beat in range(20):
        hits = min(beat, 2)  # Each one's Tagged takes a sequence number, and never arrives.
        peer.send_raw(state(1, beat + hits, rat=position(1 + 3 * hits, 1, NORTH), score=-5 * hits))
        peer.wait_for_states(1)
    (remark,) = run.stop()["remarks"]
    assert remark["value"] == "missing for 2 hits that it paid for"


def test_the_directory_names_the_field_of_a_bad_frame(mazewar, tcp_port):
    run = mazewar.start("serve", "--protocol", "bucket", "--port", tcp_port)
    run.wait_for_stderr("serving")
    with socket.create_connection((cs244b_peer.LOOPBACK, tcp_port), timeout=10) as stream:
        stream.sendall(b"\0\2\1\x63")
        assert stream.recv(1) == b""
    (entry,) = run.stop()["rejections"]
    assert (entry["field"], entry["value"], entry["expected"]) == ("type", "99", "at most 31")


def test_doctor_gives_the_reason(mazewar, peer):
    run = mazewar.start("doctor", omit=["--json"])
    wait_until(lambda: peer.send_raw(little_endian_state(1)) or not run.running(), "doctor to end")
    assert "bytes swapped" in run.stdout


def test_a_run_that_fails_still_gives_its_reasons(mazewar, own_namespace):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind((cs244b_peer.LOOPBACK, 0))
        server.settimeout(10)
        run = mazewar.start("swarm", "--protocol", "vap1", "--robots", 1, "--server",
                            "%s:%d" % server.getsockname(), omit=["--port"])
        _, client = server.recvfrom(2048)
        payload = b'{"player_id": 1}'
        server.sendto(struct.pack("<4sBBIIdH", b"VAP1", 1, 2, 0, 0, 0, len(payload)) + payload,
                      client)
        assert run.wait() == 1
    assert "payload length is 4096, expected 16" in run.stderr and "swapped" in run.stderr
