"""Friends on a LAN stay together while they change the game, with real key presses."""

import re

import pytest

from cs244b_peer import SOUTH, position
from lan import INTERFACE
from screen import score_row
from test_relay import start_relay, without_multicast
from waiting import wait_until

PORTS = "5244-5259"
IN_GAME = "ESC menu"


def behind_the_rule(host):
    """Lets in the one range of ports, answers to what it sent, and nothing else."""
    host.command("nft", "-f", "-", stdin=(
        "table inet firewall {\nchain input {\ntype filter hook input priority 0; policy drop\n"
        "iif lo accept\nct state established,related accept\nmeta l4proto igmp accept\n"
        f"meta l4proto {{ tcp, udp }} th dport {PORTS} accept\n}}\n}}\n"))
    return host


def arrive(host, name, *options):
    """The name comes from the login, so that the command is as bare as a newcomer's."""
    screen = host.screen(120, 36).launch("play", "--duration", "5m", *options, env={"USER": name})
    screen.name = name
    return screen


def shown(screen, pattern):
    return re.search(pattern, screen.wait_for(pattern), re.MULTILINE)[1]


def step_until(screen, key, pattern, wanted):
    """Presses a key until the pattern's group begins with `wanted`."""
    for _ in range(20):
        before = shown(screen, pattern)
        if before.startswith(wanted):
            return
        screen.press(key)
        wait_until(lambda: shown(screen, pattern) != before, screen.text)
    pytest.fail(f"no {wanted}:\n{screen.text()}")


def select(screen, label):
    step_until(screen, "Down", r"► (\w+(?: \w+)*)", label)


def set_row(screen, label, value):
    select(screen, label)
    step_until(screen, "Right", f"► {label}[a-z ]*< (.*?) >", value)


def fill_in(screen, **rows):
    screen.press("Escape")
    select(screen, "Start a game")
    screen.press("Enter")
    screen.wait_for("left/right change")
    for label, value in rows.items():
        set_row(screen, label, value)


def change(screen, **rows):
    fill_in(screen, **rows)
    screen.press("Enter")


def together(screens, *patterns):
    """Each screen shows the patterns, and lists everyone among its players."""
    for screen in screens:
        screen.wait_for(IN_GAME, *patterns, *(rf"\d+ {other.name}\b" for other in screens))


def maze_of(host):
    games = host.mazewar.run("games", "--json", "-", omit=["--duration"]).stdout
    return re.findall(r'"maze": "([^"]*)"', games)


def in_maze(host, size):
    wait_until(lambda: [maze.split(":")[0] for maze in maze_of(host)] == [size], f"one {size} maze")


def test_a_whole_evening_behind_one_firewall_rule(lan):
    hosts = [behind_the_rule(lan.host()) for _ in range(3)]
    ada, bob = arrive(hosts[0], "ada"), arrive(hosts[1], "bob")
    together([ada, bob])

    ada.press("Escape")
    select(ada, "Fight robots")
    ada.press("Enter")
    together([ada, bob], r"match 1  [45]:\d\d", "robot-1", "robot-3")

    change(bob, Maze="large")
    in_maze(hosts[2], "48x24")
    together([ada, bob], "robot-3", r"match 1  [45]:\d\d")

    change(ada, Game="Snake", Robots="1")
    together([ada, bob], "snaked", "robot-")
    cy = arrive(hosts[2], "cy")
    together([ada, bob, cy], "snaked")

    change(ada, Game="Grid Clash", Robots="0")
    together([ada, bob, cy], "vap1")
    assert "is waiting" not in ada.text()
    ada.press("q")
    ada.wait_for("Leave the game?")
    ada.press("Enter")
    assert ada.run.wait() == 0
    together([bob, cy], f"vap1 ({hosts[1].address}|{hosts[2].address}):")

    change(cy, Game="Mazewar (cs244b)")
    together([bob, cy], rf"^ {INTERFACE} .*:5244$")
    assert {player["name"] for player in bob.quit()["players"]} == {"bob", "cy"}


def test_robots_a_match_and_a_new_maze_through_a_relay(lan):
    relay, near, far = (behind_the_rule(lan.host()) for _ in range(3))
    start_relay(relay)
    ada = arrive(near, "ada")
    bob = arrive(without_multicast(far), "bob", "--server", relay.address)
    together([ada, bob])
    change(bob, Robots="2", Match="2 minutes")
    together([ada, bob], "robot-2", r"match 1  [12]:\d\d")

    change(ada, Game="Snake")
    ada.wait_for("someone plays through a relay")
    set_row(ada, "Game", "Mazewar (cs244b)")
    set_row(ada, "Maze", "small")
    ada.press("Enter")
    in_maze(near, "20x12")
    together([ada, bob], "robot-2", r"match 1  [12]:\d\d")
    bob.wait_for(f"{relay.address}:5244$")


def test_who_declines_or_cannot_follow_keeps_the_old_game(lan):
    hosts = [lan.host() for _ in range(3)]
    old = hosts[2].peer()
    old.join(b"old", position(12, 5, SOUTH))
    ada, bob, cy = (arrive(host, name) for host, name in zip(hosts, ("ada", "bob", "cy")))
    together([ada, bob, cy], r"\d+ old\b")
    fill_in(ada, Maze="small")
    ada.wait_for("1 player +cannot follow")
    ada.press("Enter")
    cy.wait_for(r"ada takes everyone to a new maze \(20x12\)")
    cy.press("Escape")
    together([ada, bob], ":5246$")
    cy.wait_for(":5244$", score_row("old", 0))
    cy.wait_until_gone(r"\d+ (ada|bob)\b")

    bob.press("q")
    bob.wait_for("Leave the game?")
    bob.press("w")
    bob.wait_until_gone("Leave the game?")
    assert {player["name"] for player in bob.quit()["players"]} == {"ada", "bob"}


def test_a_latecomer_to_grid_clash_is_announced_and_can_have_it_restarted(lan):
    hosts = [lan.host() for _ in range(2)]
    ada = arrive(hosts[0], "ada", "--protocol", "vap1", "--players", 1)
    ada.wait_for("─ scores", r"\d+ ada\b")
    ada.wait_until_gone("Go in|lobby")
    ada.press("Enter")
    ada.wait_for(score_row("ada", 1))
    bob = arrive(hosts[1], "bob")
    ada.wait_for("bob is waiting for the next")
    change(bob)
    together([ada, bob], score_row("ada", 0), f"vap1 {hosts[1].address}:")


def test_a_restart_for_one_who_waits_has_seats_for_all(lan):
    hosts = [lan.host() for _ in range(3)]
    ada = arrive(hosts[0], "ada", "--protocol", "bucket", "--players", 2)
    ada.wait_for(IN_GAME)
    bob = arrive(hosts[1], "bob")
    together([ada, bob])
    cy = arrive(hosts[2], "cy")
    cy.wait_for("you join when it has room")
    change(ada, Robots="2")
    together([ada, bob], "robot-2", "bucket")
