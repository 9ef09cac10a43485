"""Today's program and library, with the release's. `make compatibility` runs this."""

import os
import subprocess
from pathlib import Path

import pytest

import program
from program import ALL_PASSED, BINARY, scores

RELEASE = Path(os.environ["RELEASE"])
OLD = str(RELEASE / "build/mazewar")
FIXTURES = Path(__file__).parents[1] / "fixtures/format-1"
ORDERS = pytest.mark.parametrize("first, second", [(OLD, BINARY), (BINARY, OLD)],
                                 ids=["release_first", "release_second"])


@pytest.fixture
def start(mazewar, monkeypatch, own_namespace):
    def start_with(binary, *arguments, omit=()):
        monkeypatch.setattr(program, "BINARY", binary)
        return mazewar.start(*arguments, omit=omit)
    return start_with


def expect_one_game(start, first, second, *options, joiner_options=()):
    """Each sees the other's robots, and the tags between them are paid for."""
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
def test_a_stored_maze_and_key_make_one_private_game(start, first, second):
    expect_one_game(start, first, second, "--maze", FIXTURES / "table.maze",
                    "--key-file", FIXTURES / "game.key")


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


def test_a_robot_built_against_the_release_runs_on_todays_library(own_namespace, tmp_path):
    build = Path(BINARY).parent
    subprocess.run(["cc", "-I", RELEASE / "include", RELEASE / "tests/system/robot_probe.c",
                    build / "libmazewar.so.0", "-o", tmp_path / "robot"], check=True)

    output = subprocess.run(
        [tmp_path / "robot", "pilgrim", tmp_path / "result.json", "--robots", "1", "--at",
         "5,5,north"], env={"LD_LIBRARY_PATH": str(build)}, check=True, text=True,
        stdout=subprocess.PIPE, timeout=60).stdout

    assert "player robot-1 local=1" in output and "robot 0 began 5,5,0 open=25" in output


def test_every_command_and_option_of_the_release_is_still_there():
    def words(binary, *command):
        text = subprocess.run([binary, *command, "--help"], check=True, text=True,
                              stdout=subprocess.PIPE).stdout
        return {line.split()[0] for line in text.splitlines() if line.startswith("  --")}

    for command in "play watch swarm serve bench sim replay report doctor".split():
        assert set() < words(OLD, command) <= words(BINARY, command)
