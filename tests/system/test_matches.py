"""Timed matches, between real processes."""

import json
import re

import pytest

from cs244b_peer import NORTH, SOUTH, STATE, position
from program import ALL_PASSED, complaint
from screen import score_row

CROWDED = "--maze", "13x9", "--rate", 20


def report(mazewar, *files):
    return mazewar.run("report", *files, omit=["--interface", "--port", "--duration"])


@pytest.mark.parametrize("options", [("--loss", "10%"), ("--protocol", "ratpack")])
def test_a_swarms_matches_add_up_to_its_scores_on_the_wire(mazewar, options):
    result = mazewar.run("swarm", "--robots", 6, "--nodes", 2, "--match", "2s", "--duration", "6s",
                         *CROWDED, *options).result()

    assert result["checks"] == ALL_PASSED and result["matches"][0]["number"] == 1
    matches = result["matches"] + ([result["current_match"]] if "current_match" in result else [])
    assert sum(line["tags"] for line in matches[0]["standings"]) > 0
    for player in result["players"]:
        lines = [line for match in matches for line in match["standings"]
                 if line["id"] == player["id"]]
        assert [sum(line[name] for line in lines) for name in ("score", "shots", "deaths")] == [
            player["score"], player["shots"], player["tagged"]]


def test_a_host_with_no_flag_adopts_the_match_and_report_compares_their_standings(lan, mazewar):
    runs = [lan.host().mazewar.start("swarm", "--interface", "eth0", "--hosts", 2, "--robots", 4,
                                     "--duration", "6s", "--loss", "10%", *CROWDED, *flag)
            for flag in (["--match", "2s"], [])]
    first, second = [run.result() for run in runs]
    files = [run.folder / "result.json" for run in runs]

    assert first["matches"][0] == second["matches"][0]
    assert len(first["matches"][0]["standings"]) == 8
    assert report(mazewar, *files).result()["checks"] == ALL_PASSED
    second["matches"][0]["standings"][0]["tags"] += 1
    files[1].write_text(json.dumps(second))
    failed = report(mazewar, *files).result(1)
    assert "ended match 1 with different standings" in failed["check_failures"]["views_agree"]


def test_two_games_that_meet_settle_on_the_older_schedule(lan):
    older, younger = lan.host(), lan.host()
    younger.set_partitioned(True)
    first = older.mazewar.start("play", "--match", "1m")
    first.wait_for_stderr("timed matches are on")
    second = younger.mazewar.start("play", "--match", "2m")
    second.wait_for_stderr("timed matches are on: match 1, of 2:00")

    younger.set_partitioned(False)

    second.wait_for_stderr("met an older game.*of 1:00")
    assert second.stop()["current_match"]["schedule"] == first.stop()["current_match"]["schedule"]


def test_a_watcher_follows_the_next_games_matches_once_the_last_has_gone(mazewar):
    watcher = mazewar.start("watch")
    for length in "1m", "2m":
        player = mazewar.start("play", "--match", length)
        watcher.wait_for_stderr(f"timed matches are on: match 1, of {length[0]}:00")
        player.stop()


def test_a_terminal_goes_from_the_front_screen_to_the_podium_with_a_second_node(
        mazewar, new_screen):
    other = mazewar.start("play", "--name", "bob", "--match", "3s")
    screen = new_screen().launch("play", "--name", "ada")
    screen.wait_for("MAZEWAR")
    screen.press("Enter")
    screen.wait_for(r"match \d+  0:0[23]", score_row("ada", 0), score_row("bob", 0))
    screen.press("Space")
    podium = screen.wait_for("wins?", "tags +deaths +accuracy",
                             r"ada \(you\) +(-1|10) +[01] +0 +\d")
    number = int(re.search(r"match (\d+) is over", podium)[1])
    screen.wait_for(f"match {number + 1} starts in")

    ours, theirs = [[match for match in result["matches"] if match["number"] == number]
                    for result in (screen.quit(), other.stop())]
    assert ours == theirs and sorted(line["shots"] for line in ours[0]["standings"]) == [0, 1]


def test_a_program_that_keeps_no_matches_plays_along(play, peer):
    peer.score = 100
    peer.join(b"old", position(7, 5, SOUTH), respawn=position(1, 14, NORTH))
    screen = play("ada", "--match", "5s")
    screen.wait_for(r"match 1  0:0")
    peer.wait_for_states(1)
    screen.press("Space")
    screen.wait_for("You win!", r"ada \(you\) +10 +1 +0 +100%", r"old \(idle\) +-5 +\? +\? +\?")

    assert peer.heard(STATE)[-1].body.score == 10
    assert screen.quit()["matches"][0]["standings"][1]["tags"] is None


def test_the_simulator_lists_matches_and_compares_them(mazewar):
    result = mazewar.run("sim", "--match", "4s", "--loss", "10%", "--skill", "hard").result()
    assert [match["number"] for match in result["matches"]] == [1, 2, 3]
    assert result["sim"]["standings_compared"] > 0


@pytest.mark.parametrize("options, words", [
    (["--match", "0"], "at least 1s"),
    (["--match", "5m", "--protocol", "bucket"], "timed matches are for cs244b"),
    (["--match", "5m", "--robots", 5000], "a match holds 4096 players"),
    (["--skill", "brutal"], "easy|normal|hard"),
    (["--skill", "hard", "--behaviour", "still"], "robots that hunt")])
def test_bad_terms_are_refused(mazewar, options, words):
    assert words in complaint(mazewar.run("swarm", *options), 2)
