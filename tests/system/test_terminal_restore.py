"""However a game ends, the terminal is left as it was found."""

import signal

import pytest

from cs244b_peer import LEAVING, STATE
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
