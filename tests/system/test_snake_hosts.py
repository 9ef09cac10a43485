"""Snake among several hosts: the ports that it listens on, and who runs its directory."""

import socket


def listening_ports(host):
    return {int(line.split()[3].rpartition(":")[2])
            for line in host.command("ss", "-Hltn").splitlines()}


def play_snake(host, name, *options):
    run = host.mazewar.start("play", "--protocol", "snaked", "--name", name, *options)
    run.wait_for_stderr("snaked on eth0")
    return run


def test_players_and_directories_listen_inside_the_firewall_rule_while_it_has_room(lan):
    host = lan.host()
    play_snake(host, "ada", "--new", "--robots", 2)
    assert listening_ports(host) == {5245, 5246, 5247, 5248}
    play_snake(host, "bob", "--new")
    assert listening_ports(host) == set(range(5245, 5251))
    with host.entered():
        for port in range(5251, 5260):
            host.keep(socket.create_server(("", port)))

    last = play_snake(host, "cy", "--server", host.address, "--duration", "300ms")

    last.wait_for_stderr("TCP ports 5246 to 5259 are all taken")
    assert len(last.result()["players"]) == 4
