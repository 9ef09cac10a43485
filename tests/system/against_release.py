"""Today's program and library, with each release's. `make compatibility` runs this."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import program
from lan import INTERFACE
from program import ALL_PASSED, BINARY, scores

RELEASES = os.environ["RELEASES"].split()
FIXTURES = Path(__file__).parents[1] / "fixtures/format-1"
PRIVATE = "--key-file", FIXTURES / "game.key"
# Wherever a robot wanders in this, it has the other in line.
ONE_CORRIDOR = "".join(("#####      " if y == 5 else "").ljust(32, "#") + "\n" for y in range(16))


def folder_of(release):
    return Path(__file__).resolve().parents[2] / f"build/release-{release}"


def binary_of(release):
    return BINARY if release == "today" else str(folder_of(release) / "build/mazewar")


def both_orders(releases):
    orders = [order for release in releases for order in [(release, "today"), ("today", release)]]
    return pytest.mark.parametrize("first, second", orders)


ORDERS = both_orders(RELEASES)
ORDERS_SINCE_0_2 = both_orders(release for release in RELEASES if release != "0.1")


@pytest.fixture
def start(mazewar, monkeypatch, own_namespace):
    def start_with(release, *arguments, omit=(), on=None):
        monkeypatch.setattr(program, "BINARY", binary_of(release))
        return (on.mazewar if on else mazewar).start(*arguments, omit=omit)
    return start_with


def own_player(result):
    player, = (player for player in result["players"] if player["local"])
    return player


def expect_one_game(start, first, second, *options, joiner_options=()):
    """Each sees the other's robots, and nothing that it sends is refused."""
    host = start(first, "swarm", "--robots", 3, "--name", "first", *options)
    host.wait_for_stderr("playing")
    joiner = start(second, "play", "--robots", 3, "--name", "second", "--duration", "8s",
                   *(joiner_options or options))
    result = joiner.result()
    players = result["players"]
    assert {f"first-{number}" for number in (1, 2, 3)} < set(scores(result))
    # Until a joiner has adopted a larger maze, it takes States from outside its own for malformed.
    assert result["packets"]["unauthentic"] == 0
    assert joiner_options or result["packets"]["malformed"] == 0
    assert not any("cheats" in player for player in players)
    ended = host.stop()
    assert ended["checks"] == ALL_PASSED and ended["maze"] == result["maze"]
    assert ended["packets"]["received"] > ended["packets"]["sent"]


@ORDERS
@pytest.mark.parametrize("protocol", ["cs244b", "cs244b-legacy", "ratpack"])
def test_a_group_game_is_shared(start, first, second, protocol):
    expect_one_game(start, first, second, "--protocol", protocol)


@ORDERS
@pytest.mark.parametrize("options", [("--protocol", "cs244b"), ("--protocol", "cs244b-legacy"),
                                     ("--protocol", "ratpack"), PRIVATE],
                         ids=["cs244b", "cs244b-legacy", "ratpack", "private"])
def test_each_tags_the_other_and_both_count_it(start, tmp_path, first, second, options):
    """Each side has one robot, and only one shoots, so every tag crosses between the versions."""
    (tmp_path / "corridor.maze").write_text(ONE_CORRIDOR)
    options = *options, "--maze", tmp_path / "corridor.maze"
    victim = start(first, "swarm", "--robots", 1, "--name", "victim", "--behaviour", "still",
                   "--at", "8,5,north", *options)
    victim.wait_for_stderr("playing")

    seen = start(second, "swarm", "--robots", 1, "--name", "shooter", "--at", "5,5,north",
                 "--rate", 20, "--duration", "4s", *options).result()

    shooter, tagged = own_player(seen), own_player(victim.stop())
    assert 0 < shooter["tags"] == tagged["tagged"]
    assert scores(seen) == {shooter["name"]: 11 * shooter["tags"] - shooter["shots"],
                            tagged["name"]: -5 * shooter["tags"]}
    assert tagged["score"] == -5 * shooter["tags"]


def as_0_2_has_it(match):
    """Without the names that have been added since."""
    def without(item, *names):
        return {name: value for name, value in item.items() if name not in names}

    return {**without(match, "winner"),
            "standings": [without(row, "left", "idle") for row in match["standings"]]}


@ORDERS_SINCE_0_2
@pytest.mark.parametrize("way", ["multicast", "bundled", "private", "relayed"])
def test_two_hosts_measure_their_paths_and_end_a_match_alike(start, lan, first, second, way):
    options = {"bundled": ["--bundle"], "private": PRIVATE}.get(way, ())
    if way == "relayed":
        relay = lan.host()
        start(first, "serve", "--protocol", "cs244b", on=relay).wait_for_stderr("serving a relay")
        options = "--server", relay.address
    hosts = lan.host(), lan.host()

    runs = [start(release, "swarm", "--interface", INTERFACE, "--hosts", 2, "--robots", 2,
                  "--match", "2s", "--duration", "9s", *options, on=host)
            for release, host in zip((first, second), hosts)]

    results = [run.result() for run in runs]
    assert as_0_2_has_it(results[0]["matches"][0]) == as_0_2_has_it(results[1]["matches"][0])
    assert len(results[0]["matches"][0]["standings"]) == 4
    for result, other in zip(results, reversed(hosts)):
        path, = result["paths"]
        assert (path["from"], path["lost"], path["loss_from"]) == (other.address, 0, "count")
        assert path["rtt_us"]["count"] > 0 and result["checks"] == ALL_PASSED


@ORDERS
def test_a_stored_maze_and_key_make_one_private_game(start, first, second):
    expect_one_game(start, first, second, "--maze", FIXTURES / "table.maze", *PRIVATE)


@ORDERS
def test_a_generated_maze_is_adopted(start, first, second):
    expect_one_game(start, first, second, "--maze", "40x20:9", joiner_options=("--seed", 3))


@ORDERS
@pytest.mark.parametrize("protocol", ["bucket", "snaked", "vap1"])
def test_players_of_both_meet_at_the_server_of_either(start, first, second, protocol, tcp_port):
    server = start(first, "serve", "--protocol", protocol, "--port", tcp_port,
                   *(() if protocol == "snaked" else ("--players", 4)))
    server.wait_for_stderr("serving")
    where = "--protocol", protocol, "--server", f"127.0.0.1:{tcp_port}", "--robots", 2
    stayer = start(first, "swarm", *where, "--name", "first", omit=["--port"])
    if protocol == "snaked":
        stayer.wait_for_stderr("playing")
    result = start(second, "swarm", *where, "--name", "second", "--duration", "4s",
                   omit=["--port"]).result()

    assert result["checks"] == ALL_PASSED and len(result["players"]) == 4
    assert result["packets"]["malformed"] == stayer.stop()["packets"]["malformed"] == 0


@ORDERS
def test_both_reach_the_vap1_leaderboard_at_10_percent_loss(start, first, second, tcp_port):
    server = start(first, "serve", "--protocol", "vap1", "--port", tcp_port, "--players", 2)
    server.wait_for_stderr("serving")
    runs = [start(which, "swarm", "--protocol", "vap1", "--server", f"127.0.0.1:{tcp_port}",
                  "--robots", 1, "--rate", 100, "--loss", "10%", omit=["--port"])
            for which in (first, second)]
    for result in [run.result() for run in runs]:
        assert result["checks"] == ALL_PASSED
        assert sum(player["score"] for player in result["players"]) == 400


@pytest.mark.parametrize("release", RELEASES)
def test_a_robot_linked_against_the_release_runs_on_todays_library(own_namespace, tmp_path,
                                                                   release):
    old, today = folder_of(release), Path(BINARY).parent
    subprocess.run(["cc", "-I", old / "include", old / "tests/system/robot_probe.c",
                    old / "build/libmazewar.so.0", "-o", tmp_path / "robot"], check=True)

    done = subprocess.run(
        [tmp_path / "robot", "pilgrim", tmp_path / "result.json", "--robots", "1", "--at",
         "5,5,north"], env={"LD_LIBRARY_PATH": str(today), "LD_BIND_NOW": "1"}, text=True,
        capture_output=True, timeout=60)

    assert (done.returncode, done.stderr) == (0, "")
    output = done.stdout
    assert "player robot-1 local=1" in output and "robot 0 began 5,5,0 open=25" in output


def output_of(*command):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout


@pytest.mark.parametrize("release", RELEASES)
def test_every_function_of_the_release_is_still_exported(release):
    def functions(build):
        return set(re.findall(r" T (\w+)", output_of("nm", "--dynamic", build / "libmazewar.so.0")))

    assert set() < functions(folder_of(release) / "build") <= functions(Path(BINARY).parent)


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_and_option_of_the_release_is_still_there(release):
    def options(binary, command):
        return set(re.findall(r"(?m)^ +(--[a-z-]+)", output_of(binary, command, "--help")))

    old = binary_of(release)
    listing = output_of(old, "--help").split("commands:\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  ([a-z]+)  ", listing, re.MULTILINE)

    assert len(commands) >= 9
    for command in commands:
        assert set() < options(old, command) <= options(BINARY, command)
