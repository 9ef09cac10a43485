"""Machines with several interfaces, or with one that cannot multicast."""

import re

import pytest

from cs244b_peer import NICKNAME, SOUTH, position
from lan import BROADCAST, INTERFACE
from program import complaint, scores
from test_doctor import examine, next_step

EVERYONE = "255.255.255.255"
PLACE = position(9, 5, SOUTH)


def host_with_the_lan_second(lan):
    host = lan.host(plugged_in=False)
    host.add_stub("eth1", "192.168.1.5")
    host.ip("route add default dev eth1")
    host.plug_in()
    return host


def start_robot(host, *options):
    run = host.mazewar.start("swarm", "--interface", INTERFACE, "--robots", 1, "--name", "theirs",
                             "--behaviour", "still", *options)
    run.wait_for_stderr("playing")
    return run


def test_a_broadcast_game_still_hears_after_it_moves_to_another_interface(lan):
    host = lan.host(plugged_in=False)
    run = host.mazewar.start("watch", "--group", EVERYONE)
    start_robot(lan.host(), "--group", EVERYONE)

    host.plug_in("eth7")

    run.wait_for_stderr(r"online on eth7[\s\S]*1 player,")
    assert len(run.stop()["players"]) == 1


def test_broadcast_and_unicast_games_use_an_interface_that_cannot_multicast(lan):
    host, other = lan.host(), lan.host()
    host.ip(f"link set {INTERFACE} multicast off")
    start_robot(other, "--group", EVERYONE)

    watch = host.mazewar.start("watch", "--group", EVERYONE, "--duration", "2s")
    server = host.mazewar.start("serve", "--protocol", "vap1")
    multicast = host.mazewar.run("watch", "--interface", INTERFACE)

    assert list(scores(watch.result())) != [] and "offline" not in watch.stderr
    server.wait_for_stderr(f"on {INTERFACE}; players join with --server {host.address}")
    assert f"cannot multicast; try --group {EVERYONE}" in complaint(multicast, 1)


def test_a_game_on_the_second_interface_is_found_before_joining(lan):
    host = host_with_the_lan_second(lan)
    peer = lan.host().peer().join(b"theirs", PLACE)

    run = host.mazewar.start("play", "--name", "ours")

    peer.wait_for(NICKNAME)
    assert set(scores(run.stop())) == {"ours", "theirs"}
    assert f"cs244b on {INTERFACE}," in run.stderr and "firewall" not in run.stderr


def test_a_lonely_player_moves_to_a_game_that_starts_on_the_second_interface(lan):
    host = host_with_the_lan_second(lan)
    run = host.mazewar.start("play", "--name", "ours")
    run.wait_for_stderr("cs244b on eth1,")

    start_robot(lan.host())

    run.wait_for_stderr(rf"the game is on {INTERFACE}[\s\S]*2 players")
    assert lan.hosts[1].address in {path["from"] for path in run.stop()["paths"]}


@pytest.mark.parametrize("group", [BROADCAST, EVERYONE])
def test_doctor_hears_a_broadcast_game_and_gives_its_group(lan, group):
    start_robot(lan.host(), "--group", group)

    assert f"--group {group}`" in next_step(examine(lan.host()))


def test_doctor_names_rp_filter_when_it_drops_a_peers_packets(lan):
    host, other = lan.host(), lan.host()
    other.change_address("10.99.0.2")
    host.command("sh", "-c", "echo 1 >/proc/sys/net/ipv4/conf/all/rp_filter")
    other.peer().join(b"theirs", PLACE)

    advice = next_step(examine(host))

    assert re.search(r"filtering dropped \d+ packet", advice) and "eth0.rp_filter=0" in advice
