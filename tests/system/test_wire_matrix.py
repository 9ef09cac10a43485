"""Real traffic of every wire, in every combination of options, through the dissector and `replay`.

The truth is the sender's own count of its packets, and for other messages a search of the captured
bytes for their marks. Each combination has a host of its own, so that all of a test's run side by
side on any port. Their captures are joined for one start of tshark.
"""

import collections
import concurrent.futures
import dataclasses
import itertools
import json
import signal
import struct
import subprocess
from socket import IPPROTO_TCP, IPPROTO_UDP

import pytest

import pcap
from lan import INTERFACE
from pcap import Datagram
from program import BINARY, scores
from seal import PHRASE
from sniffer import Sniffer
from test_dissector import PORTS, published, ratpack, sealed, state, tshark
from waiting import TIMEOUT_S, wait_until

GAMES = [*PORTS, "mazewar-lockstep"]
COUNTED = {**{game: f"{game}.type" for game in GAMES}, "side": "mazewar-side.speaker",
           "bundle": "mazewar-bundle.sequence", "control": "mazewar-relay.type",
           "probe": "mazewar-probe.id", "trailer": "mazewar-relay.mark"}
MARKS = {"side": [b"MWsc\x01"], "bundle": [b"MWb1"], "control": [b"\xf7MWc"],
         "probe": [b"\xffdoctor\0"], "trailer": [b"\xf7MWm", b"\xf7MW4", b"\xf7MW6"]}
FIELDS = [*COUNTED.values(), "_ws.expert.group", "_ws.col.Info", "mazewar-side.message",
          "udp.dstport", "udp.length"]
MALFORMED = str(0x07000000)
OTHER_PORT = 41234
FIRST_STEP = b"\x05\x00\x33\x01"  # the side channel's type, length and number

# 72 is the size of a legacy packet. The large sizes are multiples of their wires' own.
SHAPES = {"cs244b": [(), ("--size", 72), ("--size", 1344), ("--bundle",)],
          "cs244b-legacy": [(), ("--bundle",)],
          "ratpack": [(), ("--size", 1328), ("--bundle",)]}
ROUTES = {
    "default": (),
    "other group": ("--group", "239.1.2.3", "--port", OTHER_PORT),
    "broadcast": ("--group", "10.9.0.127", "--port", OTHER_PORT),
    "IPv6": ("--group", "ff15::7", "--port", OTHER_PORT),
    "relay": (),
    "IPv6 relay": ("--group", "ff15::7", "--port", OTHER_PORT),
}


@dataclasses.dataclass
class Trial:
    """One combination: what ran, the frames that it sent, and what tshark made of each."""

    protocol: str
    options: tuple
    server: str = None
    result: object = None
    frames: list = None
    rows: list = None

    def count(self, what, rows=None):
        return sum(count_in(row, what) for row in (self.rows if rows is None else rows))


def count_in(row, what):
    return len(row[COUNTED[what]].replace(",", " ").split())


def side_types(trial):
    return {int(kind) for row in trial.rows
            for kind in row["mazewar-side.message"].split(",") if kind}


def new_host(lan):
    """Its eth0 leads nowhere and, like loopback, shows offloaded batches whole."""
    host = lan.host(plugged_in=False)
    # Wireshark gives some ports of the usual range to other protocols.
    host.command("sh", "-c", "echo 64000 64999 >/proc/sys/net/ipv4/ip_local_port_range")
    host.ip(f"link add name {INTERFACE} type veth peer name far-end",
            f"address add 10.9.0.1/25 broadcast + dev {INTERFACE}",
            f"address add fd00::1/64 nodad dev {INTERFACE}",
            "link set far-end up", f"link set {INTERFACE} up")
    return host


class SendingSniffer(Sniffer):
    def has_seen(self, part):
        return any(part in frame.bytes for frame in self._frames)

    def sent(self):
        """Ends the capture, and returns the TCP and UDP frames that left, of either family."""
        self.close()
        transport_at = {b"\x08\0": 23, b"\x86\xdd": 20}
        return [frame for frame in self._frames if frame.is_outgoing
                and frame.bytes[12:14] in transport_at
                and frame.bytes[transport_at[frame.bytes[12:14]]] in (IPPROTO_TCP, IPPROTO_UDP)]


def sent_frames(*sniffers):
    return sorted((frame for each in sniffers for frame in each.sent()), key=lambda f: f.at_ns)


def write(path, frames):
    path.write_bytes(b"".join(pcap.pcap(1, ((frame.at_ns // 1000, frame.bytes) for frame in frames),
                                        pcap.SNAP_BYTES_MAX)))
    return path


def run_all(lan, trials, play):
    """Calls `play(host, trial)` for all at once, and dissects what they sent."""
    def run(host, trial):
        host.wait_for_link(INTERFACE)
        sniffers = [host.keep(SendingSniffer(host, name)) for name in ("lo", INTERFACE)]
        trial.result = play(host, trial)
        trial.frames = sent_frames(*sniffers)

    with concurrent.futures.ThreadPoolExecutor(len(trials)) as pool:
        list(pool.map(run, [new_host(lan) for _ in trials], trials))
    dissect(lan.folder, trials)


def dissect(folder, trials):
    """Every frame must be shown as ours, and hold just the messages whose marks are in it."""
    frames = [frame for trial in trials for frame in trial.frames]
    rows = iter(tshark(write(folder / "all.pcap", frames), FIELDS))
    for trial in trials:
        trial.rows = list(itertools.islice(rows, len(trial.frames)))
        for frame, row in zip(trial.frames, trial.rows, strict=True):
            where = trial.protocol, trial.options, row, frame.bytes.hex()
            assert MALFORMED not in row["_ws.expert.group"], where
            assert "Unknown" not in row["_ws.col.Info"], where
            assert not row["udp.length"] or any(row[field] for field in COUNTED.values()), where
            assert not any(count_in(row, game) for game in GAMES if game != trial.protocol), where
            for what, marks in MARKS.items():
                assert count_in(row, what) == sum(map(frame.bytes.count, marks)), (what, where)


def assert_replays(path, trial, frames, packets):
    run = subprocess.run([BINARY, "replay", write(path, frames), "--json", "-"], text=True,
                         capture_output=True, timeout=TIMEOUT_S)
    assert run.returncode == 0, (trial.protocol, trial.options, run.stderr)
    replayed = json.loads(run.stdout)
    assert (replayed["protocol"], replayed["packets"]["received"],
            replayed["packets"]["malformed"]) == (trial.protocol, packets, 0), trial.options
    return replayed


def swarm(host, trial, *options):
    return host.mazewar.start("swarm", "--protocol", trial.protocol, "--interface", INTERFACE,
                              "--robots", 3, "--rate", 20, "--duration", "500ms", *trial.options,
                              *options).result()


def swarm_through_relay(host, trial, route):
    address = "fd00::1" if ROUTES[route] else "10.9.0.1"
    port = OTHER_PORT if ROUTES[route] else PORTS[trial.protocol]
    relay = host.mazewar.start("serve", "--protocol", trial.protocol, "--interface", INTERFACE,
                               *ROUTES[route])
    relay.wait_for_stderr("serving a relay")
    result = swarm(host, trial, "--server", f"[{address}]:{port}" if ROUTES[route] else address)
    # It answers in order, so it has then forwarded all that the swarm sent.
    asker = host.udp_socket()
    asker.settimeout(TIMEOUT_S)
    asker.sendto(b"\1" + b"\7" * 8 + bytes(61) + b"\xf7MWc", ("10.9.0.1", port))
    asker.recv(100)
    relay.stop()
    return result


def legs_of(trial):
    """A relayed game's frames and their rows: to the relay, to its LAN, and to its members."""
    legs = collections.defaultdict(list)
    for frame, row in zip(trial.frames, trial.rows):
        is_to_group = frame.bytes[0] & 1
        legs["LAN" if is_to_group else "members" if int(row["udp.dstport"]) >= 64000
             else "relay"].append((frame, row))
    return {name: tuple(zip(*pairs)) for name, pairs in legs.items()}


@pytest.mark.parametrize("route", ROUTES)
def test_a_group_s_game_is_shown_packet_for_packet(lan, tmp_path, route):
    (tmp_path / "key").write_bytes(PHRASE)
    trials = [Trial(protocol, shape + key) for protocol, shapes in SHAPES.items()
              for shape in shapes for key in ((), ("--key-file", tmp_path / "key"))
              if not (key and 72 in shape)]
    is_relayed = "relay" in route

    run_all(lan, trials, lambda host, trial: swarm_through_relay(host, trial, route) if is_relayed
            else swarm(host, trial, *ROUTES[route]))

    for trial in trials:
        sent = trial.result["packets"]["sent"]
        legs = legs_of(trial) if is_relayed else {"LAN": (trial.frames, trial.rows)}
        assert sent > 0 and trial.count("side") > 0 and len(legs) == (3 if is_relayed else 1)
        for name, (frames, rows) in legs.items():
            shown = trial.count(trial.protocol, rows)
            # A member may say goodbye before its last packets come back.
            assert 0 < shown <= sent if name == "members" else shown == sent, (name, trial.options)
            replayed = assert_replays(tmp_path / "leg.pcap", trial, frames, shown)
            assert name == "members" or scores(replayed) == scores(trial.result)
        if is_relayed:
            assert_replays(tmp_path / "whole.pcap", trial, trial.frames, sent)
    assert any(count_in(row, trial.protocol) > 1 and not count_in(row, "bundle")
               for trial in trials for row in trial.rows), "no batch was offloaded"


def count_lockstep_frames(trial):
    """Puts the IPv4 TCP streams together, and walks their length prefixes."""
    streams = collections.defaultdict(bytearray)
    starts = {}
    for segment in (frame.bytes[34:] for frame in trial.frames
                    if frame.bytes[12:14] == b"\x08\0" and frame.bytes[23] == IPPROTO_TCP):
        ports, sequence, header = struct.unpack_from(">4sI4xB", segment)
        at = (sequence - starts.setdefault(ports, sequence + 1)) % 2**32
        data = segment[header // 16 * 4:]
        streams[ports][at:at + len(data)] = data
    count = 0
    for stream in streams.values():
        while stream:
            del stream[:2 + int.from_bytes(stream[:2], "big")]
            count += 1
    return count


def test_games_with_a_server_are_shown_packet_for_packet(lan, tmp_path):
    (tmp_path / "key").write_bytes(PHRASE)
    trials = [Trial("vap1", ("--protocol", "vap1", *key), server)
              for key in ((), ("--key-file", tmp_path / "key"))
              for server in ("10.9.0.1:8888", f"[fd00::1]:{OTHER_PORT}")]
    trials += [Trial("mazewar-lockstep", ("--protocol", name), f"10.9.0.1:{port}")
               for name, port in (("bucket", 5245), ("snaked", OTHER_PORT))]

    def play(host, trial):
        if trial.server.startswith("["):  # A server uses IPv4 if its interface has that.
            host.ip(f"address del 10.9.0.1/25 dev {INTERFACE}")
        options = "--interface", INTERFACE, *trial.options
        server = host.mazewar.start("serve", "--port", trial.server.rpartition(":")[2], *options,
                                    *(() if "snaked" in options else ("--players", 3)))
        server.wait_for_stderr("serving")
        players = host.mazewar.start("swarm", "--server", trial.server, *options, "--robots", 3,
                                     "--duration", "1s")
        return players.result()["packets"]["sent"] + server.stop()["packets"]["sent"]

    run_all(lan, trials, play)

    for trial in trials:
        assert trial.count(trial.protocol) > 0
        if trial.protocol != "vap1":
            # A frame for a peer that has just hung up is counted as sent, and never leaves.
            assert trial.count(trial.protocol) == count_lockstep_frames(trial) <= trial.result
        else:
            assert trial.count(trial.protocol) == trial.result, trial.options
            assert_replays(tmp_path / "game.pcap", trial, trial.frames, trial.result)


@pytest.mark.parametrize("protocol", ["cs244b", "ratpack"])
def test_a_batch_is_cut_right_whatever_its_size_and_count(tmp_path, protocol):
    """Real batches are as chance makes them. These have the lengths that two sizes divide."""
    packets = [state(0), published(4, 1)] if protocol == "cs244b" else [ratpack(2)]
    least = len(packets[0])
    batches = [[packet.ljust(size, b"\0")] * count for packet in packets
               for size in (*range(least, least + 14), 96, 2 * least, 1472, 8972)
               for count in (1, 2, 3, 9, 16, 18, 64) if size * count < 65000]
    batches += [[sealed(batch[0]) + bytes(4) + b"\xf7MW4"] * 3 for batch in batches
                if len(batch) == 1]
    batches.append([packets[0].ljust(least + 12, b"\0") + bytes(4) + b"\xf7MW4",
                    packets[0] + bytes(16) + b"\xf7MW6"] * 2)
    capture = pcap.write(tmp_path / "capture", [Datagram(b"".join(batch), OTHER_PORT)
                                                for batch in batches])

    rows = tshark(capture, FIELDS)
    dump = subprocess.run([BINARY, "replay", capture, "--dump"], capture_output=True, text=True,
                          check=True, timeout=TIMEOUT_S).stdout

    assert [count_in(row, protocol) for row in rows] == list(map(len, batches))
    assert not any(MALFORMED in row["_ws.expert.group"] for row in rows)
    assert len(dump.splitlines()) == sum(map(len, batches)) and "malformed" not in dump


def test_ramps_matches_and_the_search_for_games_are_understood(lan, tmp_path):
    hosts = lan.host(), lan.host()
    sniffers = [host.keep(SendingSniffer(host, INTERFACE)) for host in hosts]
    runs = [host.mazewar.start("swarm", "--interface", INTERFACE, "--ramp", "--hosts", 2,
                               "--robots", 2) for host in hosts]
    runs.append(hosts[0].mazewar.start("play", "--interface", INTERFACE, "--port", OTHER_PORT,
                                       "--match", "1m", "--robots", 1, "--duration", "2s"))
    runs[-1].wait_for_stderr("cs244b")
    hosts[1].mazewar.run("games", "--interface", INTERFACE)
    wait_until(lambda: sniffers[0].has_seen(FIRST_STEP), "a ramp's first step")
    for run in runs[:2]:
        run.signal(signal.SIGTERM)
    for run in runs:
        run.wait()
    trial = Trial("cs244b", (), frames=sent_frames(*sniffers))

    dissect(tmp_path, [trial])

    assert side_types(trial) >= {5, 6, 7, 8}


def test_a_network_test_and_doctor_send_nothing_that_is_not_understood(lan, tmp_path):
    """The firewall makes the hosts probe for a size, and pass on what one cannot hear."""
    hosts = lan.host(), lan.host(), lan.host()
    hosts[1].drop(f"ip saddr {hosts[0].address} udp length > 900",
                  f"ip saddr {hosts[2].address} meta pkttype multicast")
    sniffers = [host.keep(SendingSniffer(host, INTERFACE)) for host in hosts]
    runs = [host.mazewar.start("swarm", "--interface", INTERFACE, "--robots", 2, "--size", 1000,
                               "--hosts", ",".join(each.address for each in hosts),
                               "--duration", "3s") for host in hosts]
    runs.append(hosts[0].mazewar.start("doctor", "--interface", INTERFACE, "--duration", "1s"))
    for run in runs:
        run.wait()
    trial = Trial("cs244b", (), frames=sent_frames(*sniffers))

    dissect(tmp_path, [trial])

    sent = sum(json.loads((run.folder / "result.json").read_text())["packets"]["sent"]
               for run in runs[:3])
    assert side_types(trial) >= {1, 2, 4, 9, 10, 11, 12, 13, 14} and trial.count("probe") > 0
    assert trial.count("cs244b") == sent
    assert_replays(tmp_path / "game.pcap", trial, trial.frames, sent)
