"""Snake among several hosts: the ports that it listens on, and who runs its directory."""

import signal
import socket

from waiting import wait_until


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


def listed_game(host, *names):
    """Waits until the only game on the LAN has these players, and returns it."""
    def look():
        games = host.mazewar.run("games").result()["games"]
        return [sorted(game["names"]) for game in games] == [list(names)] and games[0]
    return wait_until(look, f"one game of {names}")


def test_a_game_stays_listed_and_keeps_one_side_channel_as_its_hosts_go(lan):
    hosts = {name: lan.host() for name in ("ada", "bob", "cy", "di")}
    runs = {"ada": play_snake(hosts["ada"], "ada", "--new", "--round", "20ms")}
    for name in ("bob", "cy"):
        runs[name] = play_snake(hosts[name], name, "--server", hosts["ada"].address)
    listed_game(hosts["di"], "ada", "bob", "cy")

    runs["ada"].signal(signal.SIGKILL)

    game = listed_game(hosts["di"], "bob", "cy")
    heir, other = ("bob", "cy") if game["host"] == hosts["bob"].address else ("cy", "bob")
    play_snake(hosts["di"], "di", "--server", game["address"], "--match", "1m")
    runs[other].wait_for_stderr("timed matches are on")
    runs[heir].stop()
    listed_game(hosts["ada"], *sorted([other, "di"]))
