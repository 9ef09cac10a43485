"""The datagram games, the relay and the side channel run on IPv6, where there is no IPv4."""

import re
import shlex

import pytest

from lan import INTERFACE, command
from program import ALL_PASSED, complaint
from screen import score_row
from test_games import wait_for_games
from test_paths import paths_of, report, start_swarms
from test_relay import start_relay, start_swarm

GROUP = "ff15::efff:1804"


def test_two_hosts_with_only_link_local_addresses_play_together(lan):
    ada = lan.ipv6_host().play("ada", at="5,5,north")
    bob = lan.ipv6_host().play("bob", at="7,5,south")
    ada.wait_for("bob !", GROUP)
    for screen in ada, bob:
        screen.wait_until_gone("listening for a game")

    ada.press("Space")

    for screen in ada, bob:
        screen.wait_for(score_row("ada", 10), score_row("bob", -5))


@pytest.mark.parametrize("options", [[], ["--protocol", "ratpack"], ["--group", "ff02::1234"]])
def test_swarms_measure_their_paths_and_their_capture_plays(lan, mazewar, tmp_path, options):
    a, b = hosts = [lan.ipv6_host() for _ in range(2)]
    capture = tmp_path / "game.pcap"
    runs = start_swarms(hosts, "--robots", 3, *options, duration="1s",
                        each={a: ("--record", capture)})
    paths = paths_of(*(run.result() for run in runs))

    merged = report(mazewar, runs)
    replayed = mazewar.run("replay", capture, omit=["--interface", "--port", "--duration"])

    assert set(paths) == {(a.address, b.address), (b.address, a.address)}
    assert all(path["lost"] == 0 < path["rtt_us"]["count"] for path in paths.values())
    assert merged.result()["checks"] == ALL_PASSED and paths_of(merged.result()) == paths
    assert len(replayed.result()["players"]) == 6
    assert {path["from"] for path in replayed.result()["paths"]} == {a.address, b.address}
    checksums = command("tshark", "-r", capture, "-o", "udp.check_checksum:TRUE", "-T", "fields",
                        "-e", "udp.checksum.status")
    assert set(checksums.split()) == {"1"}


def test_grid_clash_is_found_and_joined(lan):
    host, guest, other = [lan.ipv6_host() for _ in range(3)]
    host.mazewar.start("serve", "--protocol", "vap1", "--players", 2)
    [game] = wait_for_games(guest, bool)

    runs = [guest.mazewar.start(*shlex.split(game["command"])[1:], "--duration", "200ms"),
            other.mazewar.start("play", "--protocol", "vap1", "--duration", "200ms")]

    assert game["address"].startswith(f"[{host.address}]:")
    assert all(run.result()["duration_s"] >= 0.2 for run in runs)


def test_a_relay_joins_members_of_both_families(lan, mazewar):
    relay, old, new = lan.host(), lan.host(), lan.ipv6_host()
    relay.ip(f"address add fe80::77/64 nodad dev {INTERFACE}")
    start_relay(relay)

    runs = [start_swarm(old, relay, "--robots", 5, "--hosts", 2, duration="1s"),
            start_swarm(new, None, "--server", "[fe80::77]:5244", "--robots", 5, "--hosts", 2,
                        duration="1s")]

    assert set(paths_of(*(run.result() for run in runs))) == {(old.address, new.address),
                                                              (new.address, old.address)}
    assert report(mazewar, runs).result()["checks"] == ALL_PASSED


def test_a_lone_player_moves_to_ipv4_when_that_comes(lan):
    late, other = lan.ipv6_host(), lan.host()
    screen = late.play("ada")
    screen.wait_for(GROUP)
    other.play("bob", at="7,5,south")

    late.ip(f"address add 10.77.0.50/24 dev {INTERFACE}")

    screen.wait_for(score_row("bob", 0), r"239\.255\.24\.4")


def test_doctor_examines_ipv6_and_points_a_host_with_both_to_the_game(lan):
    player, both = lan.ipv6_host(), lan.host()
    both.ip(f"address add fe80::77/64 nodad dev {INTERFACE}")
    player.mazewar.start("play").wait_for_stderr("1 player,")

    alone = player.mazewar.run("doctor", "--duration", "300ms").stdout
    advice = both.mazewar.run("doctor", "--duration", "2s").stdout

    assert re.search(rf"\* eth0 +{player.address} ", alone) and f"ok: [{GROUP}]:5244" in alone
    assert "join      ok: 239.255.24.4" in advice
    assert f"Run `mazewar play --protocol cs244b --group {GROUP}`" in advice


def test_the_tcp_games_say_that_they_need_ipv4(lan):
    host = lan.ipv6_host()

    joining = host.mazewar.run("play", "--protocol", "snaked", "--server", "fe80::9")
    hosting = host.mazewar.run("play", "--protocol", "snaked", "--duration", "100ms")

    assert "snaked needs IPv4" in complaint(joining, 1)
    assert "snaked needs IPv4" in hosting.stderr and "this machine only" in hosting.stderr
