"""A swarm as an instrument: loss and round trips on every path, limits, and hosts in step."""

import itertools
import json
import re
import signal
import time
from pathlib import Path

import pytest

import side_channel
from cs244b_peer import Peer
from isolation import DEFAULT_PORT
from lan import GAME_PACKETS, INTERFACE, command
from program import ALL_PASSED, complaint
from sniffer import Sniffer
from waiting import wait_until

FIRST_TYPE_AT, REPORT = 31, 1  # in a side channel's datagram about cs244b over IPv4
ON_LAN = "--interface", INTERFACE


def start_swarms(hosts, *options, duration="3s", each=None):
    return [host.mazewar.start("swarm", *ON_LAN, "--hosts", len(hosts), "--duration", duration,
                               *options, *(each or {}).get(host, ())) for host in hosts]


def report(mazewar, runs, *options):
    files = [run.folder / "result.json" for run in runs]
    return mazewar.run("report", *files, *options, omit=["--interface", "--port", "--duration"])


def paths_of(*results):
    return {(path["from"], path["to"]): path for result in results for path in result["paths"]}


def ends(sender, receiver):
    return sender.address, receiver.address


def play_began_ns(sniffer):
    """When the capturing host first said that it plays; None if it has not yet."""
    return next((frame.at_ns for frame in sniffer.udp_so_far(side_channel.PORT) if frame.is_outgoing
                 and side_channel.stage_of(frame.payload) == side_channel.PLAYING), None)


def arrivals_s(sniffer, sender):
    """When the game's packets came from `sender`, since the capturing host began to play."""
    began_ns = play_began_ns(sniffer)
    return [(frame.at_ns - began_ns) / 1e9 for frame in sniffer.udp(DEFAULT_PORT)
            if frame.source == sender.address]


def test_one_lossy_path_of_six_is_measured_named_and_drawn(lan, mazewar):
    a, b, c = hosts = [lan.host() for _ in range(3)]
    b.drop(f"ip saddr {a.address} {GAME_PACKETS} numgen random mod 100 < 20")
    runs = start_swarms(hosts, "--robots", 60, "--max-loss", "1%", each={c: ("--nodes", 2)})
    results = [run.result(1) for run in runs]

    merged = report(mazewar, runs, "--html", "report.html", "--csv", "report.csv")

    paths = paths_of(merged.result(1))
    assert paths == paths_of(*results) and len(paths) == 6
    assert paths.pop(ends(a, b))["lost"] == b.dropped() == merged.result(1)["packets"]["lost"]
    assert all(path["lost"] == path["duplicated"] == 0 < path["rtt_us"]["count"]
               for path in paths.values())
    assert paths[ends(a, c)]["received"] == results[0]["packets"]["sent"]
    assert merged.result(1)["checks"] == {**ALL_PASSED, "limits_met": False}
    assert len({player["name"] for player in results[0]["players"]}) == 180
    named = f"{a.address} to {b.address}"
    assert all(f"FAILED   {named} lost" in run.stdout for run in runs)
    shown = re.search(rf"{a.address} +- +(\d\d\.\d\d) +0\n", merged.stdout)[1]
    assert float(shown) == pytest.approx(100 * b.dropped() / results[0]["packets"]["sent"],
                                         abs=0.0051)
    assert re.search(rf'class="g4" title="{named}: ', (mazewar.folder / "report.html").read_text())
    assert report(mazewar, runs, "--max-loss", "30%").status == 0


def test_delay_on_one_host_shows_in_its_round_trips_and_no_others(lan, mazewar):
    slow, *_ = hosts = [lan.host().hurry() for _ in range(3)]
    runs = start_swarms(hosts, "--robots", 5, duration="1s", each={slow: ("--delay", "20ms")})

    for pair, path in paths_of(*(run.result() for run in runs)).items():
        added_us = 20_000 if slow.address in pair else 0
        assert added_us <= path["rtt_us"]["p50"] < added_us + 5_000, pair
    too_slow = report(mazewar, runs, "--max-latency", "15ms").result(1)
    assert slow.address in too_slow["check_failures"]["limits_met"]


def test_an_outage_stands_at_its_place_in_the_timeline(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    sniffer = b.keep(Sniffer(b, INTERFACE))
    runs = start_swarms(hosts, "--robots", 30, duration="9s")
    wait_until(lambda: play_began_ns(sniffer), "play to begin")
    time.sleep(2)

    lan.cut(a, b)
    time.sleep(3)
    lan.mend()

    result = runs[1].result()
    cut_s, mended_s = max(itertools.pairwise(arrivals_s(sniffer, a)),
                          key=lambda gap: gap[1] - gap[0])
    lost = paths_of(result)[ends(a, b)]["lost"]
    during = sum(second["lost"] for second in result["timeline"]
                 if cut_s - 0.5 < second["at_s"] < mended_s + 1.5)
    assert during == lost > 300
    assert all(second["lost"] > lost / 6 for second in result["timeline"]
               if cut_s + 1.2 < second["at_s"] < mended_s - 0.2)
    assert paths_of(result)[ends(a, b)]["longest_gap_ms"] == pytest.approx(
        1000 * (mended_s - cut_s), abs=50)
    assert paths_of(runs[0].result())[ends(b, a)]["lost"] == 0


def test_what_a_senders_queue_drops_is_neither_sent_nor_lost(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    a.command("tc", "qdisc", "add", "dev", INTERFACE, *"root tbf rate 400kbit".split(),
              "burst", "16kb", "limit", "4kb")
    runs = start_swarms(hosts, "--robots", 5, each={a: ("--robots", 100)})
    for run in runs:
        run.wait()

    sender, receiver = (json.loads((run.folder / "result.json").read_text()) for run in runs)
    path = paths_of(receiver)[ends(a, b)]
    assert path["dropped_send"] == sender["packets"]["dropped_send"] > 100
    assert (path["received"], path["lost"]) == (sender["packets"]["sent"], 0)


def test_injected_loss_is_not_the_networks(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    runs = start_swarms(hosts, "--robots", 20, duration="1s", each={b: ("--loss", "30%")})

    path = paths_of(runs[1].result())[ends(a, b)]

    assert path["lost"] == 0 < path["injected_loss"]


def test_duplicates_are_counted_and_hide_no_loss(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    command("nft", "-f", "-", stdin=(
        f'table netdev copies {{\nchain rules {{\ntype filter hook ingress device "{a.port}" '
        f'priority 0\n{GAME_PACKETS} numgen inc mod 10 == 0 dup to "{b.port}"\n}}\n}}\n'))
    runs = start_swarms(hosts, "--robots", 20, duration="1s")

    sent = runs[0].result()["packets"]["sent"]
    path = paths_of(runs[1].result())[ends(a, b)]

    assert path["duplicated"] == path["received"] - sent == pytest.approx(sent / 10, abs=2)
    assert path["lost"] == 0


@pytest.mark.parametrize("protocol, server_port", [("vap1", "udp"), ("bucket", "tcp")])
def test_a_game_with_a_server_measures_its_paths_too(lan, mazewar, protocol, server_port):
    a, b = hosts = [lan.host() for _ in range(2)]
    rounds = ("--round", "20ms") if protocol == "bucket" else ()
    server = a.mazewar.start("serve", "--protocol", protocol, "--players", 2, *rounds)
    server.wait_for_stderr("serving")
    b.drop(f"ip saddr {a.address} meta l4proto {server_port} ip daddr {b.address} "
           "meta length > 60 numgen inc mod 20 == 19")
    runs = start_swarms(hosts, "--protocol", protocol, "--server", a.address, "--robots", 1)

    paths = {**paths_of(*(run.result() for run in runs)), **paths_of(server.stop())}

    assert all(path["lost"] in (0, None) for path in runs[0].result()["paths"])
    assert paths[ends(a, b)]["lost"] == pytest.approx(b.dropped(), abs=2) and b.dropped() > 2
    assert paths[ends(b, a)]["lost"] == 0 < paths[ends(b, a)]["rtt_us"]["count"]


def test_watch_and_replay_find_loss_without_sending(lan):
    a, b = [lan.host() for _ in range(2)]
    b.drop(f"{GAME_PACKETS} numgen inc mod 10 == 5", "udp dport 5245")
    a.drop(f"ip saddr {b.address} meta l4proto udp")
    capture = b.mazewar.folder / "game.pcap"
    watch = b.mazewar.start("watch", "--record", capture)
    watch.wait_for_stderr("cs244b on")
    a.mazewar.run("swarm", *ON_LAN, "--robots", 20, "--behaviour", "still", "--duration", "4s")
    watch.wait_for_stderr(rf"from {a.address}, \d+.*% lost")

    live = paths_of(watch.stop())[ends(a, b)]
    [replayed] = b.mazewar.run("replay", capture, omit=["--duration"]).result()["paths"]

    assert a.dropped() == 0
    assert live["loss_from"] == "gaps" and live["rtt_us"]["p50"] is None
    assert 6 < live["loss_percent"] < 11 and replayed["lost"] == live["lost"]


def test_hosts_wait_for_each_other_and_say_for_whom(lan):
    a, b, c = [lan.host() for _ in range(3)]
    options = "swarm", *ON_LAN, "--robots", 2, "--duration", "1s", "--hosts"
    first, odd = a.mazewar.start(*options, 2), c.mazewar.start(*options, 3)
    first.wait_for_stderr(f"waiting for 1 more of 2 hosts.*{c.address} has another --hosts")

    second = b.mazewar.start(*options, 2)

    assert first.result()["checks"] == second.result()["checks"] == ALL_PASSED
    odd.signal(signal.SIGINT)
    assert odd.wait() == 1 and "stopped while waiting for 2 more of 3 hosts" in odd.stderr


@pytest.mark.parametrize("lag_s", [0, 0.3, 1.5])
def test_two_swarms_that_were_told_nothing_of_each_other_settle_together(lan, mazewar, lag_s):
    runs = []
    for host in [lan.host() for _ in range(2)]:
        runs.append(host.mazewar.start("swarm", *ON_LAN, "--robots", 20, "--duration", "2s"))
        time.sleep(lag_s)
    for run in runs:
        run.result()

    merged = report(mazewar, runs, "--max-loss", "0%").result()

    assert merged["checks"] == {**ALL_PASSED, "limits_met": True} and len(merged["nodes"]) == 2


def test_a_limit_that_could_not_be_measured_is_not_met(lan):
    a, b = [lan.host() for _ in range(2)]
    a.drop("udp dport 5245")
    runs = [host.mazewar.start("swarm", *ON_LAN, "--robots", 2, "--duration", "1s",
                               "--max-latency", "1s") for host in (a, b)]

    failure = runs[0].result(1)["check_failures"]["limits_met"]

    assert failure.startswith(f"{b.address} to {a.address} gave no sample of delay")


def test_size_and_dscp_reach_the_wire(lan):
    a, b = [lan.host() for _ in range(2)]
    b.peer()  # or the host would not be in the group
    b.drop(f"{GAME_PACKETS} ip dscp 46 udp length 1480")

    result = a.mazewar.run("swarm", *ON_LAN, "--robots", 5, "--duration", "200ms",
                           "--size", 1472, "--dscp", 46).result()

    assert b.dropped() == result["packets"]["sent"] and result["checks"] == ALL_PASSED


def test_a_size_beyond_an_mtu_is_explained(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    assert "the MTU of eth0, which is 1500; give at most --size 1472" in complaint(
        a.mazewar.run("swarm", *ON_LAN, "--size", 1473), 1)
    b.drop(f"ip saddr {a.address} meta length > 1000")

    runs = start_swarms(hosts, "--robots", 2, "--size", 1400, duration="200ms")

    runs[1].wait()
    assert "over 972 bytes do not fit, so the MTU is 1000" in runs[1].stdout


def test_a_recording_of_the_side_channel_starts_no_swarm(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    with b.entered():
        listener = b.keep(Peer(5245, "239.255.24.5", b.address))
    for run in start_swarms(hosts, "--robots", 1, duration="100ms"):
        run.result()
    waiting = a.mazewar.start("swarm", *ON_LAN, "--hosts", 2, "--robots", 1)
    waiting.wait_for_stderr("waiting for 1 more")

    reports = [datagram for datagram in listener.datagrams if datagram[FIRST_TYPE_AT] == REPORT]
    for datagram in [b"MWsc\x01" + bytes([n]) * n for n in range(256)]:
        listener.send_raw(datagram)
    for datagram in reports[:24]:  # slowly, since progress is logged only every few seconds
        listener.send_raw(datagram)
        time.sleep(0.25)

    waiting.wait_for_stderr("is heard, but has not heard us")
    assert "joining" not in waiting.stderr


def test_a_private_games_side_channel_is_sealed(lan, tmp_path):
    a, b, stranger = [lan.host() for _ in range(3)]
    key = tmp_path / "key"
    key.write_text("a secret that only two of the hosts know\n")
    key.chmod(0o600)
    outsider = stranger.mazewar.start("swarm", *ON_LAN, "--hosts", 2, "--robots", 1)
    outsider.wait_for_stderr("waiting for 1 more")

    runs = start_swarms([a, b], "--robots", 2, "--key-file", key, duration="500ms")

    paths = paths_of(*(run.result() for run in runs))
    assert set(paths) == {ends(a, b), ends(b, a)}
    assert all(path["lost"] == 0 < path["rtt_us"]["count"] for path in paths.values())
    assert "joining" not in outsider.stderr and a.address not in outsider.stderr


def test_a_result_of_the_release_has_unknown_paths_and_meets_no_limit(mazewar):
    old = Path(__file__).parents[1] / "fixtures/format-1/cs244b.json"
    options = {"omit": ["--interface", "--port", "--duration"]}

    plain = mazewar.run("report", old, **options)
    limited = mazewar.run("report", old, "--max-loss", "100%", **options)

    assert plain.status == 0 and re.search(r"Paths.*\n.*\n +cs244b.json +- +unknown", plain.stdout)
    assert limited.result(1)["checks"]["limits_met"] is False
