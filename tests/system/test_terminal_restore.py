"""However a game ends, the terminal is left as it was found."""

import json
import shlex
import signal
import sys

import pytest

import reporting_terminal
from cs244b_peer import LEAVING, STATE, cell
from waiting import wait_until


def start_game(new_screen, env=None):
    """Returns a screen that the game has taken over, and its modes from before."""
    screen = new_screen()
    before = screen.modes()
    screen.launch("play", env=env).wait_for("Q quit")
    assert screen.modes() != before
    return screen, before


def wait_for_modes(screen, modes):
    wait_until(lambda: screen.modes() == modes, lambda: f"{modes}, not {screen.modes()}")


@pytest.mark.parametrize("key", ["q", "C-c"])
def test_quitting_restores_the_terminal(new_screen, key):
    screen, before = start_game(new_screen)

    screen.press(key)

    assert screen.run.wait() == 0
    wait_for_modes(screen, before)


def test_ctrl_z_restores_the_terminal_and_fg_resumes_the_game(new_screen):
    screen, before = start_game(new_screen)
    in_game = screen.modes()

    screen.suspend()
    wait_for_modes(screen, before)
    screen.resume()
    screen.wait_for("Q quit", "0 peers")
    wait_for_modes(screen, in_game)

    assert screen.quit()["command"] == "play"
    wait_for_modes(screen, before)


@pytest.mark.parametrize("crash", [signal.SIGSEGV, signal.SIGABRT], ids=lambda crash: crash.name)
def test_a_crash_restores_the_terminal(new_screen, crash):
    # ASan would report the signal, and that would fail the test.
    screen, before = start_game(new_screen, env={"ASAN_OPTIONS": "handle_segv=0"})

    screen.run.signal(crash)

    assert screen.run.wait() == 128 + crash
    wait_for_modes(screen, before)


def test_closing_the_terminal_sends_leaving_and_exits(play, peer):
    screen = play("ada")
    ours = peer.wait_for(STATE)

    screen.close()

    assert peer.wait_for(LEAVING).guid == ours.guid
    wait_until(lambda: not screen.run.running(), "the player to exit")


def start_reporting_terminal(new_screen, path):
    """Returns a screen, and a function that waits for the keyboard modes that are pushed on it."""
    def wait_for_pushed(*flags):
        wait_until(lambda: json.loads(path.read_text()) == {"main": [], "alternate": [*flags]},
                   path.read_text)

    screen = new_screen()
    screen.type_line(shlex.join([sys.executable, reporting_terminal.__file__, "31", str(path),
                                 "env", "PS1=inner$ ", "dash", "-i"]))
    screen.wait_for(r"^inner\$$")
    return screen, wait_for_pushed


def test_reports_of_releases_hold_a_key_and_end_at_ctrl_z_and_ctrl_c(new_screen, peer, tmp_path):
    screen, wait_for_pushed = start_reporting_terminal(new_screen, tmp_path / "modes")
    screen.launch("play", "--at", "12,5,south").wait_for("Q quit")
    wait_for_pushed(31)

    screen.press("-l", "\x1b[A\x1b[32;;32u\x1b[32;1:3u")  # Up stays down, and Space is tapped
    peer.wait_for(STATE, lambda state: cell(state.body.rat) == (5, 5))  # the corridor's end

    screen.press("-l", "\x1b[122;5u\x1b[122;5:3u")
    assert screen.run.wait() == 128 + signal.SIGTSTP
    wait_for_pushed()
    screen.resume()
    wait_for_pushed(31)

    screen.press("-l", "\x1b[99;5u\x1b[99;5:3u")
    assert screen.run.wait() == 0
    wait_for_pushed()


def test_a_crash_ends_reports_of_releases(new_screen, tmp_path):
    screen, wait_for_pushed = start_reporting_terminal(new_screen, tmp_path / "modes")
    screen.launch("play", env={"ASAN_OPTIONS": "handle_segv=0"})
    wait_for_pushed(31)

    screen.run.signal(signal.SIGSEGV)

    assert screen.run.wait() == 128 + signal.SIGSEGV
    wait_for_pushed()
