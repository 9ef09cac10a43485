"""What the terminal view shows, at any size and in any locale."""

import re

from cs244b_peer import EAST, SOUTH, STATE, position
from screen import score_row

UTF8 = {"LC_ALL": "C.UTF-8"}
KEY_HELP = "arrows/WASD move +SPACE fire +X turn about +Z/C peek +ESC menu +Q quit"


def test_80x24_has_countdown_scoreboard_key_help_and_status(play, network):
    screen = play("ada", env=UTF8)

    screen.wait_for("you enter in [1-5]", "█►")
    screen.wait_until_gone("you enter in")

    text = screen.wait_for(score_row("ada", 0), KEY_HELP,
                           rf"^ lo .*\| 0 peers \| loss 0% \| cs244b 239.255.24.4:{network.port}")
    assert "0 peers" in text.splitlines()[23]


def test_peeking_shows_a_rat_round_the_corner_and_sends_no_move(play, peer):
    # One step ahead is the long corridor, whose north end is on the right.
    screen = play("ada", at="9,6,west")
    peer.join(b"lurker", position(12, 5, SOUTH))
    first = peer.wait_for(STATE)
    assert "lurker !" not in screen.wait_for(score_row("lurker", 0))

    screen.press_until("c", "peeking right", "lurker !")
    screen.press_until("z", "peeking left", r"(?s)\A(?!.*lurker !)")

    peer.wait_for_states(2)
    assert {state.body.rat for state in peer.heard(STATE)} == {first.body.rat}


def test_the_view_follows_a_resize_and_says_when_the_terminal_is_too_small(play):
    screen = play("ada")

    screen.resize(132, 43)
    screen.wait_for(r"\A(.*\n){42}.*0 peers", r"^(?=.{120}).*" + score_row("ada", 0))
    screen.resize(40, 10)
    screen.wait_for("too small", "80x24")
    screen.resize(1, 1)
    screen.resize(80, 24)
    screen.wait_for(r"\A(.*\n){23}.*0 peers", KEY_HELP, score_row("ada", 0))


def test_q_quits_from_a_terminal_that_starts_too_small(new_screen):
    screen = new_screen(40, 10).launch("play")
    screen.wait_for("too small")

    assert screen.quit()["command"] == "play"


def test_the_c_locale_draws_in_ascii(play):
    screen = play("adaé漢", env={"LC_ALL": "C"})

    assert screen.wait_for("#{32}", "#>", KEY_HELP, score_row("ada??", 0)).isascii()


def test_a_terminal_without_colour_still_shows_the_corridor(play):
    screen = play("ada", env={"LC_ALL": "C", "TERM": "vt100"})

    text = screen.wait_for("#>", KEY_HELP)

    view = [row[:47] for row in text.splitlines()[3:15]]
    assert text.isascii()
    assert all(re.search(r"\S", row) for row in view), text


def test_watch_shows_the_map_scores_and_network_figures(new_screen, peer):
    peer.join(b"theirs", position(1, 1, EAST))
    screen = new_screen().launch("watch", env=UTF8)

    screen.wait_for("█▼", score_row("theirs", 0), "packets a second +[1-9]", "malformed +0")

    assert screen.quit()["command"] == "watch"
