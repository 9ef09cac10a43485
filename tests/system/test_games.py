"""`mazewar games` lists the games on a LAN, and `play` finds one with no address."""

import re
import shlex
import socket
import time

import pytest

import side_channel
from cs244b_peer import SOUTH, open_socket, position
from program import complaint
from seal import PHRASE
from waiting import wait_until


def games_of(host, *options):
    return host.mazewar.run("games", *options).result()["games"]


def wait_for_games(host, condition, *options):
    return wait_until(lambda: condition(games := games_of(host, *options)) and games, "games")


def host_game(host, protocol, *options):
    run = host.mazewar.start("play", "--protocol", protocol, *options)
    run.wait_for_stderr(f"{protocol} on eth0")
    return run


def server_of(run):
    return run.wait_for_stderr(r"on eth0, ([\d.]+):\d+")[1]


def test_three_games_are_listed_from_a_fourth_host_which_joins_snake_with_no_address(lan):
    maze, snake, grid, newcomer = [lan.host() for _ in range(4)]
    host_game(maze, "cs244b", "--name", "ada", "--maze", "20x12:7")
    host_game(snake, "snaked", "--name", "bob")
    host_game(grid, "vap1", "--name", "gus")

    games = wait_for_games(newcomer, lambda games: [game["people"] for game in games] == [1] * 3
                           and games[2]["names"] != [grid.address])

    assert [(game["protocol"], game["host"], game["names"], game["maze"], game["private"])
            for game in games] == [("cs244b", maze.address, ["ada"], "20x12:7", False),
                                   ("snaked", snake.address, ["bob"], None, False),
                                   ("vap1", grid.address, ["gus"], None, False)]
    assert games[0]["address"] == "239.255.24.4:5244"
    assert games[1]["command"] == f"mazewar play --protocol snaked --server {games[1]['address']}"
    joined = newcomer.mazewar.run("play", "--protocol", "snaked", "--name", "cy",
                                  "--duration", "1s")
    assert {player["name"] for player in joined.result()["players"]} == {"bob", "cy"}
    assert f"Snake at {snake.address}" in newcomer.mazewar.run("doctor", "--duration", "1s").stdout


def test_a_peer_with_no_side_channel_is_heard_on_a_second_interface(lan):
    host, other = lan.host(plugged_in=False), lan.host()
    host.add_stub("eth0", "192.168.1.5")
    host.plug_in("eth1")
    other.peer().join(b"old", position(5, 5, SOUTH))

    [game] = games_of(host)

    assert (game["host"], game["players"], game["names"]) == (other.address, 1, ["old"])
    joined = host.mazewar.run(*shlex.split(game["command"])[1:], "--duration", "100ms")
    assert "old" in {player["name"] for player in joined.result()["players"]}


def test_a_relay_does_not_answer_in_place_of_the_players_on_its_lan(lan):
    player, relay, asker = [lan.host() for _ in range(3)]
    relay.mazewar.start("serve", "--protocol", "cs244b").wait_for_stderr("serving a relay")
    host_game(player, "cs244b", "--name", "ada")

    games = wait_for_games(asker, lambda games: [game["players"] for game in games] == [None, 1])

    assert [(game["relay"], game["host_name"]) for game in games] == [
        (True, socket.gethostname()), (False, socket.gethostname())]


def test_an_empty_lan_is_no_failure_but_an_unknown_interface_is(lan):
    host = lan.host()

    run = host.mazewar.run("games")

    assert (run.result()["games"], run.stdout) == ([], "") and "no game was found" in run.stderr
    assert "does not exist" in complaint(host.mazewar.run("games", "--interface", "eth9"), 1)


@pytest.mark.parametrize("protocol", ["snaked", "bucket", "vap1"])
def test_three_who_start_at_the_same_moment_end_up_together(lan, protocol):
    hosts = [lan.host() for _ in range(2 if protocol == "bucket" else 3)]

    runs = [host.mazewar.start("play", "--protocol", protocol, "--name", host.port)
            for host in hosts]

    assert len({server_of(run) for run in runs}) == 1


@pytest.mark.parametrize("options", [["--new"], ["--port", 6000], ["--players", 3]])
def test_these_options_host_a_game_although_one_has_room(lan, options):
    first, second = lan.host(), lan.host()
    host_game(first, "bucket")

    assert server_of(host_game(second, "bucket", *options)) == second.address


def test_a_game_with_no_room_is_not_joined(lan):
    first, second = lan.host(), lan.host()
    host_game(first, "bucket", "--robots", 1)
    wait_for_games(second, lambda games: games and games[0]["free_seats"] == 0)

    assert server_of(host_game(second, "bucket")) == second.address


@pytest.mark.parametrize("protocol", ["bucket", "vap1"])
def test_a_host_waits_in_a_lobby_that_shows_who_is_in_and_starts_on_a_key(lan, protocol):
    host, *guests = [lan.host() for _ in range(5)]
    screen = host.screen().launch("play", "--protocol", protocol, "--name", "ada")
    screen.wait_for("ENTER starts the match. 1 in the lobby")
    runs = []
    for number, guest in enumerate(guests, 2):
        runs.append(host_game(guest, protocol, "--name", guest.port, "--duration", "500ms"))
        screen.wait_for(f"{number} in the lobby", guest.port)
    runs.pop(0).signal(15)
    screen.wait_for("4 in the lobby")

    screen.press("Enter")

    screen.wait_until_gone("in the lobby")
    assert all(run.result()["duration_s"] >= 0.5 for run in runs)


def test_a_private_game_shows_only_that_it_exists_and_is_joined_only_with_its_key(lan, tmp_path):
    host, friend, stranger = [lan.host() for _ in range(3)]
    (tmp_path / "key").write_bytes(PHRASE)
    key = "--key-file", tmp_path / "key"
    host_game(host, "vap1", *key)

    [seen] = wait_for_games(stranger, bool)
    [unlocked] = games_of(friend, *key)

    assert (seen["private"], seen["players"], seen["names"], seen["host_name"]) == (
        True, None, [], None)
    assert seen["command"].endswith("--key-file FILE")
    assert (unlocked["private"], unlocked["players"]) == (True, 1)
    assert server_of(host_game(stranger, "vap1")) == stranger.address
    assert server_of(host_game(friend, "vap1", *key)) == host.address


def test_invented_games_stay_text_are_bounded_and_hide_no_real_one(lan):
    liar, honest, asker = [lan.host() for _ in range(3)]
    host_game(honest, "snaked")
    with liar.entered():
        udp = liar.keep(open_socket(side_channel.GROUP, side_channel.PORT, liar.address))
    run = asker.mazewar.start("games")
    port = 0
    while run.status is None:
        for port in range(port + 1, port + 21):
            udp.sendto(side_channel.announcement("vap1", "8.8.8.8", port, [b"\x1b[2J\xff`id`"],
                                                 b"$(id)\n; rm"),
                       (side_channel.GROUP, side_channel.PORT))
        time.sleep(0.02)

    result = run.result()
    assert [game["host"] for game in result["games"]] == [honest.address] + [liar.address] * 8
    assert not result["complete"] and "more were announced" in run.stdout
    assert not re.search(r"[\x00-\x09\x0b-\x1f]", run.stdout)
    assert all(re.fullmatch(rf"mazewar play --protocol vap1 --server {liar.address}:\d+",
                            game["command"]) for game in result["games"][1:])


def test_a_flood_of_queries_draws_few_answers_and_they_go_to_the_group(lan):
    host, asker = lan.host(), lan.host()
    host_game(host, "snaked")
    with asker.entered():
        group = asker.keep(open_socket(side_channel.GROUP, side_channel.PORT, asker.address))
    own = asker.udp_socket()
    own.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(asker.address))
    answers, began = 0, time.monotonic()

    while answers < 4:
        own.sendto(side_channel.query(), (side_channel.GROUP, side_channel.PORT))
        answers += b"\x06snaked" in group.recv(2000)
        assert time.monotonic() < began + 30

    assert time.monotonic() - began >= 0.6
    with pytest.raises(BlockingIOError):
        own.recv(2000, socket.MSG_DONTWAIT)
