"""Ratpack, the legacy wire and the referee, between real processes."""

import pytest

from program import ALL_PASSED, scores

RATPACK = "--protocol", "ratpack"


def test_a_ratpack_swarm_of_eight_nodes_passes_its_checks(mazewar):
    result = mazewar.run("swarm", *RATPACK, "--robots", 8, "--nodes", 8,
                         "--duration", "2s").result()

    assert (result["protocol"], result["checks"]) == ("ratpack", ALL_PASSED)
    assert [len(node["players"]) for node in result["nodes"]] == [8] * 8


def test_a_ninth_ratpack_player_is_told_that_the_game_is_full(mazewar):
    game = mazewar.start("swarm", *RATPACK, "--robots", 8, "--nodes", 1)
    game.wait_for_stderr("playing")

    ninth = mazewar.run("swarm", *RATPACK, "--robots", 1)

    assert ninth.status == 1
    assert "the game is full, with 8 players" in ninth.stderr.splitlines()[-1]
    assert len(scores(game.stop())) == 8


def test_a_private_ratpack_game_is_seen_only_with_its_key(mazewar, tmp_path):
    (tmp_path / "game.key").write_text("a phrase for the pack alone\n")
    key = "--key-file", "game.key"
    game = mazewar.start("swarm", *RATPACK, *key, "--robots", 3, "--nodes", 1)
    game.wait_for_stderr("playing")

    insider = mazewar.start("watch", *RATPACK, *key, "--duration", "3s")
    outsider = mazewar.start("watch", *RATPACK, "--duration", "3s")

    assert len(insider.result()["players"]) == 3
    outside = outsider.result()
    assert outside["players"] == [] and outside["packets"]["received"] > 0
    assert game.stop()["checks"] == ALL_PASSED


def test_a_legacy_swarm_passes_its_checks_with_72_byte_datagrams(mazewar):
    result = mazewar.run("swarm", "--protocol", "cs244b-legacy", "--robots", 6, "--nodes", 3,
                         "--duration", "2s").result()

    assert result["checks"] == ALL_PASSED
    assert [len(node["players"]) for node in result["nodes"]] == [6] * 3
    assert result["bytes"]["received"] == 72 * result["packets"]["received"]


@pytest.mark.parametrize("protocol", ["cs244b", "ratpack"])
@pytest.mark.parametrize("cheat", ["score", "missile", "move"])
def test_every_node_marks_the_cheat_and_nobody_else_in_the_json(mazewar, protocol, cheat):
    result = mazewar.run("sim", "--protocol", protocol, "--loss", "5%",
                         "--behaviour", f"cheat-{cheat}").result()

    marks = [{player["name"]: player["cheats"] for player in node["players"] if "cheats" in player}
             for node in result["nodes"]]
    assert marks == [{"robot-1": [cheat]}] * 4


def test_a_swarm_reports_its_cheats(mazewar):
    result = mazewar.run("swarm", *RATPACK, "--robots", 2, "--nodes", 1, "--rate", 20,
                         "--behaviour", "cheat-move", "--duration", "3s").result()

    assert [player.get("cheats") for player in result["players"]] == [["move"]] * 2
