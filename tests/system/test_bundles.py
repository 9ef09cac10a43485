"""With --bundle, many packets share a datagram, and everything that reads datagrams copes."""

import json
import struct
import subprocess

import pytest

import cs244b_peer as cs244b
from lan import GAME_PACKETS, INTERFACE
from program import ALL_PASSED, BINARY, OUTCOMES, complaint, scores
from seal import PHRASE
from test_dissector import SCRIPT
from waiting import wait_until


def bundle(*packets, sequence=0):
    body = b"".join(struct.pack(">H", len(packet)) + packet for packet in packets)
    return struct.pack(">4sHII", b"MWb1", 14 + len(body), 7, sequence) + body


def packets_in(datagram):
    magic, length = struct.unpack_from(">4sH", datagram)
    assert (magic, length) == (b"MWb1", len(datagram))
    at = 14
    while at < length:
        size, = struct.unpack_from(">H", datagram, at)
        yield datagram[at + 2:at + 2 + size]
        at += 2 + size


def test_bundles_fill_a_frame_and_a_peer_that_cannot_read_them_is_named(lan):
    host, other = lan.host(), lan.host()
    peer = other.peer().join(b"old", cs244b.position(1, 1, cs244b.EAST))

    run = host.mazewar.start("swarm", "--interface", INTERFACE, "--bundle", "--robots", 2000)

    run.wait_for_stderr(f"peer at {other.address} .* cannot read our bundles")
    wait_until(lambda: any(len(list(packets_in(each))) == 22 for each in peer.datagrams[:2000]))
    assert max(map(len, peer.datagrams)) <= 1472


def test_a_node_reads_bundles_unasked_and_counts_a_broken_one(mazewar, peer):
    run = mazewar.start("watch")
    run.wait_for_stderr("packets received")
    name = cs244b.encode(cs244b.NICKNAME, 5, 0, b"ann", *cs244b.UNKNOWN_MAZE)
    state = cs244b.encode(cs244b.STATE, 5, 1, cs244b.position(1, 1, cs244b.EAST),
                          cs244b.NO_PROJECTILE, 7, 0, 0)

    for datagram in bundle(name, state)[:-1], bundle(), bundle(name, b""), bundle(name, state):
        peer.send_raw(datagram)

    run.wait_for_stderr("1 player,")
    result = run.stop()
    assert scores(result) == {"ann": 7}
    assert [result["packets"][kind] for kind in ("received", "applied", "malformed")] == [5, 2, 3]


@pytest.mark.parametrize("protocol, robots", [("cs244b", 300), ("ratpack", 4)])
def test_sealed_bundles_pass_the_checks_replay_and_dissect(mazewar, tmp_path, protocol, robots):
    (tmp_path / "game.key").write_bytes(PHRASE)
    run = mazewar.run("swarm", "--protocol", protocol, "--bundle", "--robots", robots, "--nodes", 2,
                      "--key-file", "game.key", "--record", "game.pcap", "--duration", "1s")
    result = run.result()
    capture = tmp_path / "game.pcap"

    replayed = json.loads(subprocess.run([BINARY, "replay", capture, "--json", "-"], check=True,
                                         capture_output=True).stdout)
    dissected = subprocess.run(["tshark", "-X", f"lua_script:{SCRIPT}", "-r", capture, "-T",
                                "fields", "-e", f"{protocol}.sequence"], check=True,
                               capture_output=True, text=True).stdout

    counts = result["packets"]
    assert result["checks"] == ALL_PASSED and "cannot read our bundles" not in run.stderr
    assert counts["sent"] > result["bundles"]["sent"] > 0 == counts["lost"]
    assert counts["received"] == sum(counts[outcome] for outcome in OUTCOMES)
    assert scores(replayed) == scores(result)
    assert len(dissected.replace(",", " ").split()) == replayed["packets"]["received"]


def test_every_packet_of_a_bundle_that_is_lost_on_purpose_is_counted(mazewar, peer):
    run = mazewar.start("watch", "--loss", "100%")
    run.wait_for_stderr("packets received")

    peer.send_raw(bundle(b"one", b"two", b"three"))

    run.wait_for_stderr(r"[1-9] packets received")
    packets = run.stop()["packets"]
    assert packets["received"] == packets["injected_loss"] == 3


def test_loss_on_a_path_is_counted_in_bundles(lan):
    hosts = lan.host(), lan.host()
    hosts[1].drop(f"{GAME_PACKETS} ip saddr {hosts[0].address} numgen inc mod 10 == 5")

    runs = [host.mazewar.start("swarm", "--interface", INTERFACE, "--bundle", "--hosts", 2,
                               "--robots", 100, "--duration", "2s") for host in hosts]

    for run in runs:
        run.wait()
    clean, lossy = (json.loads((run.folder / "result.json").read_text())["paths"][0]
                    for run in runs)
    assert clean["lost"] == 0 < hosts[1].dropped()
    assert lossy["lost"] == pytest.approx(hosts[1].dropped(), abs=2)


@pytest.mark.parametrize("options", [["--protocol", "vap1"], ["--size", "100"], ["--ramp"]])
def test_bundles_are_refused_where_they_make_no_sense(mazewar, options):
    assert "--bundle" in complaint(mazewar.run("swarm", "--bundle", *options), 2)
