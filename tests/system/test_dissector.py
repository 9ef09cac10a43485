"""The Wireshark dissector, run by tshark on captures that are built from the protocol pages.

Starting tshark is what takes the time, so each test puts all of its cases in one capture.
"""

import itertools
import json
import os
import random
import struct
import subprocess
import zlib
from pathlib import Path

import pytest

import cs244b_peer as cs244b
import pcap
import seal
from pcap import Datagram
from side_channel import announcement, header as side_header, side_message

SCRIPT = Path(__file__).resolve().parents[2] / "src/wireshark/mazewar.lua"
PORTS = {"cs244b": 5244, "cs244b-legacy": 5006, "ratpack": 5016, "vap1": 8888}
OTHER_PORT = 41234
INFO, PROTOCOL = "_ws.col.Info", "_ws.col.Protocol"
GUID, OTHER = 0x8123456789ABCDEF, 0xFEDCBA9876543210
GUID_TEXT, OTHER_TEXT = hex(GUID), hex(OTHER)
RAT = cs244b.position(3, 32767, cs244b.WEST)
FROM_RELAY = bytes([10, 0, 0, 7]) + b"\xf7MW4"
GRID = json.dumps({"grid": [[0] * 18 + [10, 2]] * 20, "timestamp": 1.5, "snapshot_id": 7})


def published(kind, *fields):
    return cs244b.encode(kind, GUID, 9, *fields)


def state(score=-5):
    return published(cs244b.STATE, RAT, cs244b.NO_PROJECTILE, score, 1234, OTHER)


def legacy(kind, layout, *fields):
    """The 2012 client leaves rubbish in its padding."""
    return struct.pack(">B3x4sQQ" + layout, kind, b"junk", GUID, 9, *fields).ljust(72, b"\xaa")


def ratpack(kind, layout="", *fields):
    return struct.pack(">IHBIII" + layout, 0xDEADBEEF, 1, kind, 1, 2, 9, *fields).ljust(83, b"\0")


def vap1(kind, payload=b""):
    return struct.pack(">4sBBIIdH", b"VAP1", 1, kind, 7, 9, 1.5, len(payload)) + payload


def sealed(datagram):
    return seal.seal(bytes(32), datagram, OTHER, 3, 1_700_000_000_000)


SAMPLES = {
    "cs244b": state(),
    "cs244b-legacy": legacy(0, "IIi4xQ", RAT, cs244b.NO_PROJECTILE, -5, OTHER),
    "ratpack": ratpack(4, "HHBi", 3, 4, 2, -5),
    "vap1": vap1(6, zlib.compress(GRID.encode())),
}


def tshark(capture, fields, *options):
    """Returns a dictionary of fields for each packet, none of which may raise a Lua error."""
    fields = sorted({*fields, "_ws.lua.error"})
    run = subprocess.run(
        ["tshark", "-n", "-X", f"lua_script:{SCRIPT}", "-r", capture, "-T", "fields", *options,
         *(f"-e{field}" for field in fields)],
        env={"PATH": os.environ["PATH"], "HOME": str(capture.parent), "LC_ALL": "C.UTF-8"},
        capture_output=True, encoding="utf-8", errors="replace", timeout=60)
    assert run.returncode == 0 and "Lua" not in run.stderr, run.stderr
    rows = [dict(zip(fields, line.split("\t"))) for line in run.stdout.split("\n")[:-1]]
    assert [number for number, row in enumerate(rows, 1) if row["_ws.lua.error"]] == []
    return rows


def case(wire, payload, port=None, others=(), **fields):
    """A datagram and what it must show. `rat__x` stands for the wire's field `rat.x`."""
    expected = {f"{wire}.{name.replace('__', '.')}": str(value) for name, value in fields.items()}
    return Datagram(payload, port or PORTS[wire]), {**expected, **dict(others)}


@pytest.fixture
def shown(tmp_path):
    """Dissects cases, and returns each with what it showed in place of what it must."""
    def dissect(cases, *options, **capture_options):
        capture = pcap.write(tmp_path / "capture", [sent for sent, _ in cases], **capture_options)
        rows = tshark(capture, [name for _, expected in cases for name in expected], *options)
        return [(sent, {name: row[name] for name in expected})
                for (sent, expected), row in zip(cases, rows)]
    return dissect


def test_every_field_of_every_message_is_decoded(shown):
    shot = cs244b.position(32767, 5, cs244b.SOUTH)
    cases = [
        case("cs244b", state(), type=0, guid=GUID_TEXT, sequence=9, rat__x=3, rat__y=32767,
             rat__direction=3, projectile__x="", score=-5, game_time_ms=1234, crt=OTHER_TEXT,
             others={INFO: f"State guid={GUID:x} sequence=9 rat=3,32767,west score=-5"}),
        case("cs244b", published(0, RAT, shot, 0, 0, 0), projectile__x=32767, projectile__y=5,
             projectile__direction=1),
        case("cs244b", published(1, "Zoë\x1b\0junk".encode(), 32, 16, 4, 0xCAFEF00D), name="Zoë?",
             maze__width=32, maze__height=16, maze__seed=4, maze__checksum="0xcafef00d"),
        case("cs244b", published(1, b"n" * 32, 1, 1, 1, 1)[:52], name="n" * 32, maze__width="",
             short=""),
        case("cs244b", published(2, OTHER), shooter=OTHER_TEXT),
        case("cs244b", published(3, OTHER, 8), victim=OTHER_TEXT, tagged_sequence=8),
        case("cs244b", published(4, GUID), leaver=GUID_TEXT),
        case("cs244b", published(5, OTHER, 8), asked=OTHER_TEXT, wanted_sequence=8),
        case("cs244b-legacy", SAMPLES["cs244b-legacy"], guid=GUID_TEXT, sequence=9, rat__x=3,
             score=-5, game_time_ms="", crt=OTHER_TEXT),
        case("cs244b-legacy", legacy(1, "32s", b"alpha"), name="alpha", maze__width=""),
        case("cs244b-legacy", legacy(3, "QQ", OTHER, 8), victim=OTHER_TEXT, tagged_sequence=8),
        case("ratpack", ratpack(0, "32s", b"alpha"), magic="0xdeadbeef", version=1, type=0,
             source="0x00000001", destination="0x00000002", sequence=9, name="alpha"),
        case("ratpack", ratpack(1, "B32sB", 2, b"beta", 5), join_code=2, name="beta", players=5),
        *(case("ratpack", ratpack(kind)[:19], type=kind, short="") for kind in (2, 3, 8)),
        case("ratpack", SAMPLES["ratpack"], x=3, y=4, direction=2, score=-5, others={
            INFO: "LocationStatus source=00000001 destination=00000002 sequence=9 x=3 y=4 "
                  "direction=east score=-5"}),
        case("ratpack", ratpack(5, "HHBI", 3, 4, 1, 6), x=3, y=4, direction=1, missile=6),
        case("ratpack", ratpack(6, "I", 6), missile=6),
        case("ratpack", ratpack(7, "IB", 6, 1), missile=6, tag_code=1),
        *(case("ratpack", ratpack(kind, "I", 3), accused="0x00000003") for kind in (9, 10, 11)),
        *(case("vap1", vap1(kind), type=kind, version=1, snapshot=7, sequence=9, seconds=1.5,
               length=0, bad_payload="") for kind in (1, 3, 4, 5, 8, 11)),
        case("vap1", vap1(2, b'{"player_id": 4}'), player_id=4, others={"json.key": "player_id"}),
        case("vap1", SAMPLES["vap1"], text=GRID, claimed=40, others={
            "json.key": "grid,timestamp,snapshot_id", PROTOCOL: "VAP1",
            INFO: "SNAPSHOT_FULL snapshot=7 sequence=9 claimed=40"}),
        case("vap1", vap1(6, GRID.encode()), text=GRID),
        case("vap1", vap1(7, b'{"changes": [[1, 2, 3], [4, 5, 6]]}'), changes=2),
        *(case("vap1", vap1(kind, b'{"x": 3, "y": 4}'), x=3, y=4) for kind in (9, 13)),
        case("vap1", vap1(10, b"ACK"), text="ACK", bad_payload=""),
        case("vap1", vap1(12, b'{"results": [{"rank": 1, "player_id": 2, "score": 120}]}'),
             player_id=2, others={"json.value.number": "1,2,120"}),
    ]
    assert shown(cases) == cases


def test_seals_are_shown_and_batches_are_taken_apart(shown):
    cases = [
        case("cs244b", state(1) + state(2) + state(3), score="1,2,3"),
        case("cs244b", sealed(state()[:48]), score=-5, seal__counter=3),
        case("cs244b", sealed(state().ljust(84, b"\0")), score=-5, seal__counter=3),
        case("vap1", vap1(1) * 4, others={
            INFO: "4 datagrams: " + "JOIN_REQ snapshot=7 sequence=9; " * 3 + "..."}),
    ]
    for wire, sample in SAMPLES.items():
        cases += [
            case(wire, sealed(sample), seal__sealer=OTHER_TEXT, seal__counter=3,
                 seal__clock_ms=1_700_000_000_000, seal__tag=sealed(sample)[-20:-4].hex(),
                 seal__mark="MWs1", invalid=""),
            case(wire, sample * 64, sequence=",".join("9" * 64), seal__counter=""),
            case(wire, sealed(sample) * 2, sequence="9,9", seal__counter="3,3"),
        ]
    assert shown(cases) == cases


def test_a_game_on_another_port_is_recognised_and_lookalikes_are_not(shown):
    # Nine datagrams of 64 bytes are as long as eight of 72.
    cases = [case(wire, payload, OTHER_PORT, {PROTOCOL: wire.upper()})
             for wire, sample in SAMPLES.items()
             for payload in (sample, sealed(sample), sample * 8, sample * 9)]
    cases.append(case("ratpack", SAMPLES["ratpack"], PORTS["cs244b"], score=-5))
    cases.append(case("vap1", b"someone else's use of the port", others={PROTOCOL: "UDP"}))
    lookalikes = [bytes(64), bytes(72), state() + b"\1", state() + b"\1" * 64,
                  b"\6" + state()[1:], b"\0\1" + state()[2:],
                  cs244b.encode(cs244b.TAGGED, GUID, 1 << 32, OTHER)]
    cases += [case("cs244b", payload, OTHER_PORT, {"cs244b-legacy.type": ""}, type="")
              for payload in lookalikes]
    cases += [case(wire, SAMPLES[wire], port, {PROTOCOL: wire.upper()})
              for wire in SAMPLES for port in (*PORTS.values(), 5245)]
    rtp = b"\x80\x60" + bytes(range(170))
    cases += [(Datagram(rtp, port, address), {PROTOCOL: "UDP"})
              for port in (5006, 5244, 5245) for address in ("192.0.2.2", "239.9.9.9")]
    cases.append((Datagram(state(), OTHER_PORT, "192.0.2.255"), {"cs244b.type": "0"}))
    cases.append((Datagram(state(), OTHER_PORT, "192.0.2.2"), {"cs244b.type": ""}))
    cases.append((Datagram(state(), OTHER_PORT, "255.255.255.255"), {"cs244b.type": "0"}))
    assert shown(cases) == cases


def test_decode_as_takes_what_the_heuristic_leaves(shown):
    cases = [case("cs244b", state()[:48], OTHER_PORT, score=-5),
             case("cs244b-legacy", SAMPLES["cs244b-legacy"][:48], OTHER_PORT + 1, score=-5)]
    assert shown(cases, "-d", f"udp.port=={OTHER_PORT},cs244b",
                 "-d", f"udp.port=={OTHER_PORT + 1},cs244b-legacy") == cases


def test_short_and_broken_packets_are_flagged(shown):
    shortest = {"cs244b": 48, "cs244b-legacy": 48, "ratpack": 28, "vap1": len(SAMPLES["vap1"])}
    cases = [case(wire, sample[:length], short=1 if length < shortest[wire] else "")
             for wire, sample in SAMPLES.items() for length in range(1, len(sample) + 1)]
    cases += [
        case("cs244b", b"\6" + state()[1:], invalid=1, guid=GUID_TEXT),
        case("ratpack", ratpack(12), invalid=1),
        case("ratpack", ratpack(4, "HHBi", 3, 4, 4, 0), invalid=1),
        case("vap1", vap1(1) + b"x", invalid=1),
        case("vap1", vap1(10, bytes(4073)), invalid=1),
        *(case("vap1", vap1(6, payload), bad_payload=1) for payload in (
            b"", b"not zlib", b'{"grid": [', zlib.compress(b""), SAMPLES["vap1"][24:-20],
            zlib.compress(b"{}" + b" " * 8191))),
    ]
    assert shown(cases) == cases


def test_a_classic_slip_is_flagged_with_its_field(shown):
    def flagged(wire, payload, message):
        return case(wire, payload, others={"_ws.expert.message": message})

    swapped = struct.pack("<B3xQQ", 0, GUID, 9).ljust(64, b"\0")
    cases = [
        *(flagged("cs244b", payload, "sequence is 9 with its bytes swapped; send it big-endian")
          for payload in (swapped, swapped + FROM_RELAY)),
        flagged("cs244b", cs244b.encode(cs244b.LEAVING, 0, 9, 0),
                "guid is 0, which names no player"),
        flagged("cs244b", state()[:40] + FROM_RELAY, "too short for crt"),
        flagged("cs244b", b"MWb1" + struct.pack(">HIIH", 80, 1, 1, 65) + state(),
                "too short for a packet"),
        flagged("ratpack", b"\xef\xbe\xad\xde" + SAMPLES["ratpack"][4:],
                "magic has its bytes swapped; send it big-endian"),
        flagged("vap1", vap1(10)[:22] + b"\3\0ACK", "length is 768, but the payload has 3 bytes"),
    ]
    assert shown(cases) == cases


def test_what_a_snapshot_length_cut_off_is_not_malformed(shown):
    cases = [case(wire, sample, sequence=9, short="") for wire, sample in SAMPLES.items()]
    assert shown(cases, snap_bytes=42 + 26) == cases


def test_both_numberings_of_vap1_are_told_apart_by_the_payload(shown):
    board = b'{"type": "leaderboard", "results": [{"rank": 1, "player_id": 2, "score": 120}]}'
    cases = [each for kind in (11, 12) for each in (
        case("vap1", vap1(kind), type=kind, message="TERMINATE", bad_payload=""),
        case("vap1", vap1(kind, board), type=kind, message="LEADERBOARD", player_id=2, others={
            INFO: "LEADERBOARD snapshot=7 sequence=9 player_id=2"}),
        case("vap1", vap1(kind, board[:-1]), bad_payload=1))]
    cases.append(case("vap1", vap1(11, b"bye"), message="TERMINATE", bad_payload=""))
    assert shown(cases) == cases


def test_the_relay_s_messages_and_doctor_s_probe_are_no_game_s(shown):
    welcome = struct.pack(">BQQBH16s15xB15xBH", 4, GUID, OTHER, 1, 500, b"cs244b", 1, 2, 5244)
    cases = [each for port in (5244, OTHER_PORT) for each in (
        case("mazewar-relay", welcome + b"\xf7MWc", port, {"cs244b.type": ""}, type=4, channel=1,
             member=GUID_TEXT, cookie=OTHER_TEXT, free_seats=500, protocol="cs244b", address="::1",
             group="::2"),
        case("mazewar-relay", state() + FROM_RELAY, port, {"cs244b.score": "-5"},
             origin="10.0.0.7"),
        case("mazewar-probe", b"\xffdoctor\0" + struct.pack(">Q15xB", GUID, 1), port,
             {"cs244b.type": ""}, id=GUID_TEXT, unheard="::1"))]
    assert shown(cases) == cases


def test_lockstep_frames_are_found_across_segments_and_other_streams_are_left(tmp_path):
    turn = struct.pack(">HBBQBIQB2x", 26, 1, 2, GUID, 1, 7, OTHER, 2)
    ours = [turn + b"\0\2\1\3" + turn[:1], turn[1:9], turn[9:], b"\0\4\1\x09\0\0", b"\xff\xff"]
    theirs = [b"\0\x1a\1\2" + b"some other program's frame", b"GET / HTTP/1.1\r\n\r\n"]
    capture = pcap.write_streams(tmp_path / "capture", 5245, ours, theirs)

    rows = tshark(capture, ["mazewar-lockstep.type", "mazewar-lockstep.turn.round",
                            "mazewar-lockstep.short", "mazewar-lockstep.invalid"])

    assert [[value for name, value in row.items() if name != "_ws.lua.error"] for row in rows] == [
        # invalid, short, round, type
        ["", "", "7", "2,3"], [""] * 4, ["", "", "7", "2"], ["", "1", "", "9"], ["1", "", "", ""],
        [""] * 4, [""] * 4]


def test_damaged_and_snapped_packets_raise_no_lua_error(tmp_path):
    chance = random.Random(1)
    bases = [*SAMPLES.items(), ("cs244b", published(1, b"alpha", 1, 1, 1, 1)),
             ("vap1", vap1(9, b'{"x": 3, "y": 99999999999999999999}')),
             ("cs244b", b"MWb1" + struct.pack(">HIIH", 80, 1, 1, 64) + state()),
             ("cs244b", b"\3" + bytes(16) + b"\xf7MWc"), ("cs244b", b"\xffdoctor\0" + bytes(8)),
             *(("cs244b", side_header("cs244b", "::1", 7) + side_message(kind, "60s", body))
               for kind in range(1, 15) for body in [chance.randbytes(60), b"\4" * 60])]
    datagrams = [Datagram(b"", port) for port in (*PORTS.values(), OTHER_PORT)]
    for wire, sample in bases * 60:
        payload = bytearray(chance.choice([sample, sealed(sample), sample + FROM_RELAY])
                            * chance.randint(1, 3))
        for _ in range(chance.randrange(4)):
            payload[chance.randrange(len(payload))] = chance.choice([0, 1, chance.randrange(256)])
        datagrams.append(Datagram(bytes(payload), chance.choice([PORTS[wire], OTHER_PORT])))
    rows = tshark(pcap.write(tmp_path / "capture", datagrams, snap_bytes=200), ["_ws.lua.error"])
    assert [row["_ws.lua.error"] for row in rows] == [""] * len(datagrams)


def test_every_file_format_and_link_type_is_read(tmp_path):
    sent = [Datagram(state(), PORTS["cs244b"], time_us=1_700_000_000_250_000)]
    layers = {"ethernet": "eth:ethertype:", "vlan": "eth:ethertype:vlan:ethertype:",
              "cooked": "sll:ethertype:", "cooked2": "sll:ethertype:", "raw": "raw:"}
    forms = list(itertools.product(pcap.FORMATS, pcap.LINKS))
    parts = [pcap.write(tmp_path / "-".join(form), sent, *form) for form in forms]
    subprocess.run(["mergecap", "-a", "-w", tmp_path / "all", *parts], check=True, timeout=60)
    fields = ["frame.protocols", "frame.time_epoch", "ip.checksum.status", "cs244b.score"]
    rows = tshark(tmp_path / "all", fields, "-o", "ip.check_checksum:TRUE")
    assert [[row[field] for field in fields] for row in rows] == [
        [layers[link] + "ip:udp:cs244b", "1700000000.250000000", "1", "-5"] for _, link in forms]


def test_the_side_channels_names_are_decoded(shown):
    header = b"MWsc\x01\x04vap1\x04" + struct.pack(">4BHQI", 10, 0, 0, 7, 8888, GUID, 9)
    ada, bob = (struct.pack(">QHBB3s", seat, 4000, 1, 3, name)
                for seat, name in ((1, b"ada"), (2, b"bob")))
    body = bytes(13) + b"\1" + ada + b"\1\1" + bob + b"\2\5\3bob\3ada\1\3ada"
    body += struct.pack(">BHQB200x", 1, 2500, 2, 1)
    cases = [case("mazewar-side", header + side_message(15, f"{len(body)}s", body), 5245,
                  {INFO: "Names"}, named__name="ada,bob", lobby__free_seats=5,
                  lobby__unready="bob", lobby__starter="ada", player_name="ada",
                  news__countdown_ms=2500, news__has_picture=1, short="")]
    assert shown(cases) == cases


def test_the_side_channel_is_decoded_and_survives_being_cut_short(shown):
    header = b"MWsc\x01\x06cs244b\x04" + struct.pack(">4BHQI", 239, 255, 24, 4, 5244, GUID, 9)
    host = bytes([4, 10, 0, 0, 7])
    whole = (header + side_message(1, "IQQQH", 1500, 70, 2, 1, 0)
             + side_message(4, "BBBBHII", 3, 0, 1, 0, 2, 50, 900)
             + side_message(99, "H", 0)
             + side_message(2, "QIIQII", OTHER, 4, 120, GUID, 8, 30))
    cases = [
        case("mazewar-side", datagram, 5245, {INFO: "Report, Stage, Unknown, Echoes" + wrapped},
             protocol="cs244b", game__address="239.255.24.4", speaker=GUID_TEXT, sent=70,
             stage=3, robots=50, echo__held_us="120,30", short="")
        for datagram, wrapped in ((whole, ""), (sealed(whole), " (sealed)"),
                                  (sealed(whole) + FROM_RELAY, " (sealed) (from a relay)"))
    ] + [
        case("mazewar-side", announcement("vap1", "::1", 7, names=["ada"], host_name="den"), 5245,
             {INFO: "Announcement"}, game__address6="::1", players=1, host_name="den", short=""),
        case("mazewar-side",
             header + side_message(8, "QIQQIQB" + "QQQIBIIIi4s", 7, 60000, 9, 7, 2, 5, 1,
                                   3, GUID, 0, 4, 2, 0, 0, 0, -5, b"\x03ada"),
             5245, {INFO: "Match"}, length_ms=60000, match__number=2, row__score=-5,
             row__name="ada", short=""),
        case("mazewar-side", header + side_message(9, "QBH2s5sB5sIB", 5, 46, 2, b"\xac\2", host, 3,
                                                   host, 7, 1),
             5245, own_address="10.0.0.7", is_relayed=1,
             clock_ns=5, dscp=46, hears=2, wanted_row=300, named="10.0.0.7", probes_sent=3),
        case("mazewar-side",
             header + side_message(10, "Q5sBHI" + "IQQQH" + "BBBBHII" + "BB", OTHER, host, 1, 20, 6,
                                   1500, 70, 2, 1, 0, 3, 0, 1, 0, 2, 50, 900, 0, 0),
             5245, host__address="10.0.0.7", host__heard_ms=20, sent=70, robots=50, short=""),
        case("mazewar-side",
             header + side_message(11, "QIBHB5s4B29s", OTHER, 2, 1, 1, 38, host, 3, 1, 46, 0,
                                   bytes(range(29))),
             5245, paths__is_final=1, path__from="10.0.0.7", path__dscp_sent=46, path__lost=3,
             path__jitter_ns=21, path__unicast__rtt__max_ns=27, path__fitting_mtu=28,
             short=""),
        case("mazewar-side", header + side_message(16, "BQIII4s", 1, 7, 30, 5, 9, b"\x03ada"), 5245,
             {INFO: "Wins"}, win__weight=30, win__name="ada", short=""),
        case("mazewar-side", header + side_message(12, "IBQII", 8, 1, OTHER, 7, 120), 5245,
             unicast__number=8, unicast__receiver=OTHER_TEXT, unicast__held_us=120),
        case("mazewar-side",
             header + side_message(13, "3BI3BIBIB", 99, 9, 1, 77, 0, 1, 1, 2, 3, 4, 5),
             5245, samples__rank=77, repeat__earlier_us=3, sample__tag="0x00000004", short=""),
        case("mazewar-side", (header + side_message(14, "BHHH99x", 3, 137, 1472, 136)) * 2, 5245,
             sizes__size="137,137", sizes__full="1472,1472", short=""),
    ] + [case("mazewar-side", whole[:length], 5245, short=1) for length in (6, 12, 40, 60)]

    assert shown(cases) == cases
