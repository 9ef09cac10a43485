"""Swarms on networks that are broken: who is waited for, and what every host knows in the end."""

import json
import signal
import socket
import struct
import time

import pytest

from cs244b_peer import STATE, Peer
from lan import GAME_PACKETS, INTERFACE
from program import complaint
from sniffer import Sniffer
from test_paths import (FIRST_TYPE_AT, ON_LAN, REPORT, arrivals_s, ends, play_began_ns, report,
                        start_swarms)
from waiting import wait_until

SIDE_GROUP, SIDE_PORT = "239.255.24.5", 5245
# The last datagrams may find that a host has left the game: it then counts them, and reads none.
FIRST_80 = "numgen inc mod 1000000 < 80"
# A Unicast message whose flag says that it counts toward the loss, as those sent in play do.
COUNTED_PROBE = f"@th,{(8 + FIRST_TYPE_AT) * 8},8 12 @th,{(8 + FIRST_TYPE_AT + 7) * 8},8 1"
PASSED_ON_REPORTS = f"udp dport {SIDE_PORT} @th,{(8 + FIRST_TYPE_AT) * 8},8 10"
MULTICAST = "ip daddr 224.0.0.0/4 meta l4proto udp"


def matrix_of(result):
    return {(path["from"], path["to"]): path for path in result["network"]["paths"]}


def presence_in(result):
    return {host["address"]: host["presence"] for host in result["network"]["attendees"]}


def names_of(hosts):
    return ",".join(host.address for host in hosts)


def start_named(hosts, *options, among=None):
    return [host.mazewar.start("swarm", *ON_LAN, "--hosts", names_of(among or hosts), "--robots",
                               10, "--duration", "3s", *options) for host in hosts]


def test_every_host_ends_with_the_same_whole_matrix(lan):
    hosts = [lan.host() for _ in range(4)]
    hosts[1].drop(f"ip saddr {hosts[0].address} numgen random mod 100 < 30")

    results = [run.result() for run in start_swarms(hosts, "--robots", 5, duration="1s")]

    assert len(matrix_of(results[0])) == 12
    assert all(matrix_of(result) == matrix_of(results[0]) for result in results)
    assert all(set(presence_in(result).values()) == {"measured"} for result in results)
    assert all(len(result["paths"]) == 3 for result in results)


@pytest.mark.parametrize("started", ["by hand", "with --hosts", "as ranks"])
def test_with_every_cable_pulled_no_host_passes(lan, started):
    hosts = [lan.host() for _ in range(2)]
    for host in hosts:
        host.set_partitioned(True)
    options = {"by hand": [], "with --hosts": ["--hosts", 2, "--wait", "1s"],
               "as ranks": ["--wait", "1s"]}[started]

    runs = [host.mazewar.start(
        "swarm", *ON_LAN, "--robots", 2, "--duration", "1s", "--max-loss", "1%", *options,
        env={"PMI_RANK": str(rank), "PMI_SIZE": "2"} if started == "as ranks" else None)
        for rank, host in enumerate(hosts)]

    for run in runs:
        assert run.wait() == 1 and "no other host was heard" in run.stdout.lower()
        result, = (json.loads(path.read_text()) for path in run.folder.glob("result*.json"))
        assert result["checks"]["limits_met"] is False
        assert result["network"]["missing_hosts"] == (started != "by hand")


def test_a_dead_path_holds_nobody_up_and_is_named_by_all(lan, mazewar):
    a, b, c = hosts = [lan.host() for _ in range(3)]
    c.drop(f"ip saddr {b.address} {GAME_PACKETS}")
    c.command("nft", "add table ip side; add chain ip side rules { type filter hook input "
              f"priority 1; }}; add rule ip side rules ip saddr {b.address} drop")

    runs = start_swarms(hosts, "--robots", 10)

    for run in runs:
        matrix = matrix_of(run.result(1))
        dead = matrix.pop(ends(b, c))
        assert (dead["lost"], dead["loss_percent"], dead["cut"]) == (c.dropped(), 100, True)
        assert dead["longest_gap_ms"] > 3000
        assert len(matrix) == 5 and all(path["lost"] == 0 for path in matrix.values())
        assert f"{b.address} to {c.address}" in run.stdout and "going on without" not in run.stderr
    assert report(mazewar, runs[:1]).status == 1


@pytest.mark.parametrize("host_count", [2, 3])
def test_a_path_that_dies_in_mid_run_loses_what_it_lost_when_it_lost_it(lan, host_count):
    a, b, *_ = hosts = [lan.host() for _ in range(host_count)]
    at_a, at_b = (host.keep(Sniffer(host, INTERFACE)) for host in (a, b))
    runs = start_swarms(hosts, "--robots", 30, duration="7s")
    wait_until(lambda: play_began_ns(at_b), "play to begin")
    time.sleep(3)

    lan.cut(a, b)

    results = [run.result(1) for run in runs]
    cut_s = arrivals_s(at_b, a)[-1]
    sent = sum(frame.is_outgoing for frame in at_a.udp(5244))
    path = matrix_of(results[0])[ends(a, b)]
    assert path["lost"] == sent - path["received"] > 300 and path["cut"]
    if host_count > 2:  # of two, the one that no longer hears cannot learn what was sent
        assert matrix_of(results[1])[ends(a, b)] == path
        seconds = results[1]["timeline"]
        assert sum(second["lost"] for second in seconds) == path["lost"]
        assert all(second["lost"] == 0 for second in seconds if second["at_s"] < cut_s - 0.7)
        assert all(path["lost"] / 12 < second["lost"] < path["lost"] / 2 for second in seconds
                   if cut_s + 1.5 < second["at_s"] <= 7)


def test_of_two_hosts_the_one_that_hears_names_the_path_to_the_deaf_one(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    b.drop(f"ip saddr {a.address}")

    hearing, deaf = [run.result(1) for run in start_swarms(hosts, "--robots", 5, "--wait", "2s")]

    dead = matrix_of(hearing)[ends(a, b)]
    assert (dead["received"], dead["lost"]) == (0, hearing["packets"]["sent"])
    assert matrix_of(hearing)[ends(b, a)]["lost"] == 0
    assert deaf["network"]["missing_hosts"] == 1


def test_hosts_in_a_ring_of_one_way_paths_all_learn_the_whole_matrix(lan):
    hosts = [lan.host() for _ in range(3)]

    def drop(*more):
        for host, unheard in zip(hosts, hosts[1:] + hosts[:1]):
            host.drop(f"ip saddr {unheard.address}", *more)

    drop()
    runs = start_swarms(hosts, "--robots", 5)
    for run in runs:
        run.wait_for_stderr("joining")
    drop(PASSED_ON_REPORTS)
    time.sleep(2)  # until what each knew of the host that it cannot hear is stale
    drop()

    for result in (run.result(1) for run in runs):
        assert sorted(path["loss_percent"] for path in matrix_of(result).values()) == [
            0, 0, 0, 100, 100, 100]


def test_a_named_host_that_never_comes_is_named_and_the_rest_go_on(lan):
    a, b, absent = hosts = [lan.host() for _ in range(3)]

    runs = start_named([a], "--wait", "2s", among=hosts) + start_named([b], among=hosts)

    for run in runs:
        result = run.result(1)
        assert presence_in(result) == {a.address: "measured", b.address: "measured",
                                       absent.address: "missing"}
        assert result["network"]["missing_hosts"] == 1 and absent.address in run.stdout
        assert matrix_of(result)[ends(a, b)]["lost"] == 0


def test_a_wait_that_is_interrupted_still_writes_who_was_missing(lan):
    a, absent = hosts = [lan.host() for _ in range(2)]
    run, = start_named([a], among=hosts)
    run.wait_for_stderr(f"not here: {absent.address}")

    run.signal(signal.SIGINT)

    assert presence_in(run.result(1))[absent.address] == "missing"


def test_named_hosts_tell_filtered_multicast_from_a_dead_network(lan):
    hosts = [lan.host() for _ in range(3)]
    for host in hosts:
        host.drop(f"ip saddr != {host.address} {MULTICAST}")

    runs = start_named(hosts)

    for run in runs:
        matrix = matrix_of(run.result(1))
        assert len(matrix) == 6 and "unicast works" in run.stdout
        for path in matrix.values():
            assert (path["loss_percent"], path["unicast"]["loss_percent"]) == (100, 0)
            assert path["unicast"]["rtt_us"]["count"] > 0


def test_unicast_loss_is_what_the_firewall_dropped(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    listener = b.peer()
    runs = start_named(hosts, "--duration", "7s")
    listener.wait_for(STATE)

    b.drop(f"ip daddr {b.address} udp dport {SIDE_PORT} {COUNTED_PROBE} quota until 600 bytes")

    path = matrix_of(runs[0].result())[ends(a, b)]
    assert path["unicast"]["lost"] == b.dropped() > 3 and path["lost"] == 0


def test_dead_unicast_beside_sound_multicast_is_mentioned(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    b.drop(f"ip daddr {b.address}")

    run, _ = start_named(hosts)

    assert run.wait() == 0 and "100% of the unicast probes" in run.stdout


def test_a_path_that_dies_for_unicast_too_is_not_called_filtered(lan):
    a, b, _ = hosts = [lan.host() for _ in range(3)]
    listener = b.peer()
    runs = start_named(hosts, "--duration", "5s")
    listener.wait_for(STATE)
    time.sleep(2)

    b.drop(f"ip saddr {a.address}")

    assert runs[2].wait() == 1 and "went dead and never came back" in runs[2].stdout


def rewrite(host, rule, hook="prerouting"):
    host.command("nft", "-f", "-", stdin=(
        f"table ip test {{\nchain rules {{\ntype filter hook {hook} priority 0\n{rule}\n}}\n}}\n"))


@pytest.mark.parametrize("options, bit", [([], 64), (["--size", 1000], 4000),
                                          (["--key-file", "key"], 400)])
def test_damage_that_passes_the_checksum_is_lost_as_corrupted(lan, tmp_path, options, bit):
    a, b = hosts = [lan.host() for _ in range(2)]
    (tmp_path / "key").write_text("a secret that both of the hosts know\n")
    options = [tmp_path / "key" if word == "key" else word for word in options]
    rewrite(b, f"ip saddr {a.address} {GAME_PACKETS} {FIRST_80} numgen inc mod 5 == 4 "
               f"counter udp checksum set 0 @th,{bit},16 set 0xeeee")

    runs = start_swarms(hosts, "--robots", 10, "--max-loss", "1%", *options, duration="1s")

    path = matrix_of(runs[0].result(1))[ends(a, b)]
    assert path["lost"] == path["corrupted"] == b.dropped() == 16
    assert "corrupted" in runs[0].stdout


def test_what_a_senders_own_firewall_refuses_was_never_offered(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    a.drop(f"{GAME_PACKETS} numgen inc mod 5 == 4", hook="output")

    runs = start_swarms(hosts, "--robots", 5, "--max-loss", "1%")

    path = matrix_of(runs[1].result(1))[ends(a, b)]
    assert path["lost"] == 0 and path["dropped_send"] == pytest.approx(a.dropped(), rel=0.25)
    assert "never offered" in runs[1].stdout


def test_a_host_that_can_send_none_of_its_load_fails_every_host(lan):
    a, b, c = hosts = [lan.host() for _ in range(3)]
    c.drop(GAME_PACKETS, hook="output")

    for run in start_swarms(hosts, "--robots", 2, duration="1s"):
        assert run.wait() == 1 and f"{c.address} dropped 100% of the load" in run.stdout


def test_a_swarm_that_is_killed_and_started_again_does_not_pass(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    first, killed = start_swarms(hosts, "--robots", 2, duration="12s")
    killed.wait_for_stderr("playing")

    killed.signal(signal.SIGKILL)
    b.mazewar.start("swarm", *ON_LAN, "--robots", 2, "--duration", "1s")

    assert first.wait() == 1 and f"A swarm on {b.address} died in mid-run" in first.stdout


def test_a_host_that_comes_late_fails_the_run_and_makes_no_path_dead(lan):
    a, b, late = hosts = [lan.host() for _ in range(3)]
    runs = start_named([a, b], "--wait", "1s", "--duration", "8s", among=hosts)
    runs[0].wait_for_stderr("playing")

    runs += start_named([late], "--wait", "100ms", among=hosts)

    for run in runs:
        assert run.wait() == 1 and "did not start together" in run.stdout
        assert "lost 100%" not in run.stdout and "unicast" not in run.stdout.split("\n\n")[1]


def test_a_second_test_on_the_same_hosts_invents_no_unicast_loss(lan):
    hosts = [lan.host() for _ in range(2)]

    for run in start_named(hosts) + start_named(hosts, "--port", 5300):
        for path in matrix_of(run.result()).values():
            assert not (path["unicast"] or {}).get("lost")


def test_a_host_whose_source_address_is_rewritten_is_still_one_host(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    rewrite(b, f"ip saddr {a.address} meta l4proto udp ip saddr set 10.77.0.77")

    runs = start_swarms(hosts, "--robots", 5, "--max-loss", "0%", duration="1s")

    for run in runs:
        assert set(matrix_of(run.result())) == {ends(a, b), ends(b, a)}


def test_two_machines_with_one_address_are_named_and_meet_no_limit(lan):
    a, b, twin = hosts = [lan.host() for _ in range(3)]
    twin.change_address(b.address)

    runs = start_swarms(hosts, "--robots", 5, "--max-loss", "50%", duration="1s")

    for run in runs:
        assert run.wait() == 1 and f"Several machines go by {b.address}" in run.stdout


def test_a_host_that_is_killed_leaves_its_last_figures_and_fails_the_limits(lan):
    a, b, c = hosts = [lan.host() for _ in range(3)]
    runs = start_swarms(hosts, "--robots", 5, "--max-loss", "50%", duration="8s")
    runs[2].wait_for_stderr("playing")
    time.sleep(1)

    runs[2].signal(signal.SIGKILL)

    for run in runs[:2]:
        result = run.result(1)
        assert presence_in(result)[c.address] == "partial"
        assert matrix_of(result)[ends(c, a)]["fell_silent"]
        assert matrix_of(result)[ends(a, b)]["lost"] == 0


def test_a_list_of_hosts_that_cannot_work_is_refused(lan):
    a, b = [lan.host() for _ in range(2)]
    for options, cause in [
        ([*ON_LAN, "--hosts", b.address], f"does not name this host, {a.address}"),
        ([*ON_LAN, "--hosts", f"{a.address},localhost"], "are the same host"),
        ([*ON_LAN, "--hosts", f"{a.address},nowhere.invalid"], "cannot find 'nowhere.invalid'"),
        ([*ON_LAN, "--hosts", f"{a.address},239.1.1.1"], "is not the address of one host"),
        ([*ON_LAN, "--hosts", f"{a.address},fd00::1"], "has no IPv4 address"),
        (["--hosts", f"localhost,{b.address}"], "cannot be reached from loopback"),
    ]:
        assert cause in complaint(a.mazewar.run("swarm", *options), 1)


def forged_hosts(header, us, victim):
    """Passes on reports from `us`, from hosts that do not exist, and from `victim`."""
    def entry(speaker, address, stage):
        return (speaker + b"\4" + socket.inet_aton(address) + struct.pack(">?HI", True, 0, 2**31)
                + struct.pack(">IQQQH", 2**31, 10**12, 0, 0, 0)
                + struct.pack(">B???HII??", stage, False, True, False, 2, 60000, 0, False, False))
    ghosts = [entry(struct.pack(">Q", time.monotonic_ns() + n), victim, n % 3) for n in range(10)]
    body = b"".join([entry(us, victim, 0), *ghosts])
    return header + struct.pack(">BH", 10, len(body)) + body


def test_forged_reports_neither_stall_a_run_nor_draw_unicast(lan):
    a, b, forger, victim = [lan.host() for _ in range(4)]
    with forger.entered():
        side = forger.keep(Peer(SIDE_PORT, SIDE_GROUP, forger.address))
    sniffer = victim.keep(Sniffer(victim, INTERFACE))
    runs = start_named([a, b])
    runs[0].wait_for_stderr("cs244b on")
    side.drain()
    real = next(datagram for datagram in side.datagrams if datagram[FIRST_TYPE_AT] == REPORT)
    header = real[:19] + b"\1" * 8 + real[27:31]
    deadline = time.monotonic() + 40

    side.send_raw(header + real[31:])
    while any(run.status is None for run in runs):
        assert time.monotonic() < deadline
        side.send_raw(forged_hosts(header, real[19:27], victim.address))
        time.sleep(0.02)

    for run in runs:
        result = json.loads((run.folder / "result.json").read_text())
        assert matrix_of(result)[ends(a, b)]["lost"] == 0 and result["duration_s"] > 2
    assert not [frame for frame in sniffer.udp() if frame.destination == victim.address]
