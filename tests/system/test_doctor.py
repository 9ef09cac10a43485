"""`mazewar doctor` says what it chose, what it heard and what to try next."""

import re
import signal

import pytest

from cs244b_peer import SOUTH, position
from lan import BROADCAST, GAME_PACKETS, command
from seal import PHRASE, SealedPeer
from waiting import wait_until


def examine(host, *options, duration="2s", status=0):
    run = host.mazewar.run("doctor", "--duration", duration, *options)
    assert (run.status, run.stderr) == (status, ""), run.stdout
    return run.stdout


def next_step(report):
    return report.partition("\nnext\n")[2]


def test_doctor_ranks_the_interfaces_and_says_why_it_chose_one(lan):
    host = lan.host(plugged_in=False)
    host.add_vpn()
    host.add_docker_bridge()
    host.add_stub("wlan0", "192.168.1.5")
    host.plug_in()

    report = examine(host, duration="100ms")

    assert re.match(rf"interfaces, best first\n"
                    rf"  \* eth0 +{host.address} +wired\n"
                    r"    wlan0 +192\.168\.1\.5 +wireless\n"
                    r"    docker0 +172\.17\.0\.1 +container bridge\n"
                    r"    tun0 +10\.8\.0\.2 +tunnel, default route\n"
                    r"    lo +127\.0\.0\.1 +loopback\n", report), report
    assert re.search(r"veth0 .*has no IPv4 address", report)
    assert "eth0 is chosen because wired beats wireless" in report
    assert "tun0 is chosen because --interface names it" in examine(
        host, "--interface", "tun0", duration="100ms")


def test_doctor_on_a_silent_lan_passes_its_own_tests_and_lists_what_to_try(lan):
    report = examine(lan.host(), duration="100ms")

    assert re.search(r"^join +ok: 239\.255\.24\.4:5244 on eth0$", report, re.M)
    assert re.search(r"^loopback +ok", report, re.M)
    for advice in "No other machine", "IGMP", "--group 255.255.255.255":
        assert advice in next_step(report)
    assert "UDP and TCP 5244 to 5259" in report and "ufw" not in report


def test_doctor_with_no_link_says_so_and_advises_connecting(lan):
    host = lan.host()
    host.set_cable(False)
    wait_until(lambda: "state UP" not in host.command("ip", "link", "show", "eth0"), "no link")

    report = examine(host, duration="100ms")

    assert re.search(r"eth0 .*has no link", report)
    assert "lo is chosen because no network is usable" in report
    assert "connect to a network" in next_step(report)


def test_doctor_fails_its_loopback_test_behind_a_firewall_and_names_the_rule(lan):
    host = lan.host()
    host.drop(GAME_PACKETS)

    report = examine(host, duration="100ms", status=1)

    assert re.search(r"^loopback +FAILED: 0 of", report, re.M)
    assert "ufw allow 5244:5259/udp; sudo ufw allow 5244:5259/tcp`" in next_step(report)


def test_doctor_lists_the_players_and_hosts_that_it_hears(lan):
    host, first, second = lan.host(), lan.host(), lan.host()
    first.peer().join(b"ann", position(5, 5, SOUTH))
    second.peer().join(b"bob", position(9, 5, SOUTH))

    report = examine(host)

    assert re.search(r"cs244b on eth0, .*: 2 players: (ann, bob|bob, ann)$", report, re.M), report
    assert re.findall(r"^    (\S+) +\d+ packets$", report, re.M) in (
        [first.address, second.address], [second.address, first.address])
    assert "Run `mazewar play`" in next_step(report)


def test_doctor_recognises_a_private_game(lan, network):
    host, other = lan.host(), lan.host()
    with other.entered():
        member = other.keep(SealedPeer(PHRASE, network.port, local=other.address))
    member.join(b"ann", position(5, 5, SOUTH))

    report = examine(host)

    assert re.search(rf"{other.address} +\d+ packets, a private game", report)
    assert "--key-file" in next_step(report)


def test_doctor_finds_a_game_on_another_interface(lan):
    host = lan.host(plugged_in=False)
    host.add_stub("eth1", "192.168.1.5")
    host.ip("route add default dev eth1")
    host.plug_in()
    lan.host().peer().join(b"ann", position(5, 5, SOUTH))

    report = examine(host)

    assert "eth1 is chosen" in report
    assert re.search(r"cs244b on eth0, .*: 1 player: ann", report)
    assert "mazewar play --interface eth0" in next_step(report)


@pytest.mark.parametrize("group", [None, BROADCAST, "255.255.255.255"])
def test_two_doctors_hear_each_other(lan, group):
    first, second = lan.host(), lan.host()
    options = ["--group", group] if group else []
    patient = second.mazewar.start("doctor", "--duration", "1m", *options)
    wait_until(lambda: "join" in patient.stdout, "the first doctor to listen")

    report = examine(first, *options)
    patient.signal(signal.SIGINT)

    assert patient.wait() == 0
    assert re.search(rf"{second.address} +\d+ packets, running doctor", report)
    assert re.search(rf"{first.address} +\d+ packets, running doctor", patient.stdout)
    assert "Packets reach this machine" in next_step(report)


def test_the_command_that_doctor_advises_keeps_the_group_that_worked(lan):
    first, second = lan.host(), lan.host()
    patient = second.mazewar.start("doctor", "--duration", "1m", "--group", "255.255.255.255")
    wait_until(lambda: "join" in patient.stdout, "the first doctor to listen")

    report = examine(first, "--group", "255.255.255.255")

    assert re.search(r"`mazewar play[^`]* --group 255\.255\.255\.255", next_step(report)), report


def test_a_private_game_does_not_take_a_doctor_for_a_player_without_the_key(lan, tmp_path):
    (tmp_path / "game.key").write_bytes(PHRASE)
    run = lan.host().mazewar.start("watch", "--key-file", tmp_path / "game.key")
    run.wait_for_stderr("0 packets received")

    examine(lan.host())

    assert run.stop()["packets"]["received"] > 0
    assert "plays on this port without a key" not in run.stderr


@pytest.mark.parametrize("hook, rule", [("input", "ufw allow 5244:5259/udp"),
                                        ("output", "ufw allow out 5244:5259/udp")])
def test_doctor_names_the_side_channels_port_when_this_machine_blocks_it(lan, hook, rule):
    host = lan.host()
    host.drop("udp dport 5245", hook=hook)

    report = examine(host, duration="100ms", status=1)

    assert host.dropped() > 0
    assert re.search(r"^loopback +ok.*\nside +FAILED: 0 of 1 .*:5245$", report, re.M)
    assert "UDP port 5245" in next_step(report) and rule in next_step(report)


def test_both_doctors_name_the_side_channels_port_when_a_switch_blocks_it_one_way(lan):
    muted, other = lan.host(), lan.host()
    command("nft", "-f", "-", stdin=(
        "table bridge test {\nchain rules {\ntype filter hook forward priority 0\n"
        f"ip saddr {muted.address} udp dport 5245 drop\n}}\n}}\n"))
    patient = other.mazewar.start("doctor", "--duration", "1m")
    wait_until(lambda: "join" in patient.stdout, "the first doctor to listen")

    report = examine(muted, duration="3s", status=1)
    patient.signal(signal.SIGINT)

    assert patient.wait() == 1
    assert (f"{other.address} hears this machine on the game's port, but not on UDP port 5245"
            in next_step(report))
    assert (f"{muted.address} is heard on the game's port, but not on UDP port 5245"
            in next_step(patient.stdout))
    assert "Add a firewall rule" not in report + patient.stdout
