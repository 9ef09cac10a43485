"""Services that are stuck, gamepads that are faulty, and terminals and fonts unlike ours."""

import contextlib
import os
import re
import signal
import socket
import subprocess
from pathlib import Path

import pytest

import devices
from cs244b_peer import NORTH, SOUTH, STATE, WEST, position
from desktop import NO_BUS, Desktop
from program import BINARY
from vap1_peer import SNAPSHOT_ACK, Server
from waiting import wait_until

needs_sdl = pytest.mark.skipif(
    b"libSDL2" not in Path(BINARY).read_bytes(), reason="built with WINDOW=no")

UTF8 = {"LC_ALL": "C.UTF-8"}
STATUS_BAR = 0x05070e
FOCUS_IN, FOCUS_OUT = ("-H", "1b", "5b", "49"), ("-H", "1b", "5b", "4f")
REPORTS_ON, REPORTS_OFF = b"\x1b[?1004h", b"\x1b[?1004l"
FIRST_NAME, FIRST_SCORE = (1048, 45, 1200, 66), (1240, 45, 1262, 66)  # When watching.
WHITE = b"\xff\xff\xff"


@pytest.fixture
def silent_port(network):
    """The kernel accepts connections to it, and nobody answers."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


@pytest.fixture
def desktop(network, tmp_path):
    with contextlib.closing(Desktop(tmp_path)) as display:
        yield display


@pytest.fixture
def gamepad(tmp_path):
    with contextlib.closing(devices.Gamepad(tmp_path)) as pad:
        yield pad


def open_window(mazewar, desktop, *arguments, env=None):
    run = mazewar.start(*arguments, "--ui", "window", env={**desktop.env, **(env or {})})
    desktop.wait_for(lambda picture: picture.at(2, 717) == STATUS_BAR, lambda: run.stderr)
    return run


def stuck_sound(port, folder):
    return {"SDL_AUDIODRIVER": "pulseaudio", "PULSE_SERVER": f"tcp:127.0.0.1:{port}",
            "PULSE_COOKIE": str(folder / "cookie")}


def stuck_buses(port):
    return dict.fromkeys(NO_BUS, f"tcp:host=127.0.0.1,port={port}")


@needs_sdl
def test_the_terminal_game_goes_on_without_stuck_services(new_screen, silent_port, tmp_path):
    """An X display's port is its number plus 6000."""
    screen = new_screen(120, 30).launch("play", env={
        **stuck_sound(silent_port, tmp_path), **stuck_buses(silent_port),
        "DISPLAY": f"127.0.0.1:{silent_port - 6000}"})

    screen.wait_for("Q quit", r"D-Bus does not answer", r"has not\s+answered",
                    r"without\s+sound")
    screen.press("C-c")

    assert screen.run.result()["command"] == "play"


@needs_sdl
def test_the_window_opens_without_stuck_services(mazewar, desktop, silent_port, tmp_path):
    run = open_window(mazewar, desktop, "watch",
                      env={**stuck_sound(silent_port, tmp_path), **stuck_buses(silent_port)})

    run.wait_for_stderr("(?s)D-Bus does not answer.*sound server does not answer")

    assert run.stop(signal.SIGINT)["command"] == "watch"


@needs_sdl
def test_ctrl_c_is_heard_when_the_display_has_frozen(mazewar, desktop):
    run = open_window(mazewar, desktop, "watch")

    desktop.signal(signal.SIGSTOP)
    run.signal(signal.SIGINT)

    assert run.wait() == 1 and "the display has stopped answering" in run.stderr


@needs_sdl
def test_a_faulty_gamepad_and_a_noisy_library_leave_the_menu_alone(new_screen, gamepad):
    screen = new_screen().launch("play", env={**UTF8, **gamepad.env}, shows_stderr=True)
    screen.wait_for("► Play")
    screen.press("Down")
    screen.wait_for("► Fight robots")

    gamepad.order(b"EF")
    text = screen.wait_for("seems stuck")
    assert "► Fight robots" in text and "ALSA" not in text
    gamepad.press(devices.UP)
    screen.wait_for("► Play")
    gamepad.order(b"UN")
    screen.wait_for("no mapping")

    screen.press("q")
    assert screen.run.wait() == 0
    assert "ALSA" not in screen.wait_for("mazewar: the gamepad's '.*' seems stuck")


@needs_sdl
def test_a_gamepad_does_nothing_while_the_terminal_lacks_the_focus(play, gamepad, peer):
    screen = play("ada", env=gamepad.env)
    peer.wait_for(STATE)
    gamepad.plug_in()

    screen.press(*FOCUS_OUT)
    wait_until(lambda: screen.unread_bytes() == 0, "the report to be read")
    gamepad.press(devices.UP, devices.UP)
    gamepad.wait_until_read()
    screen.press(*FOCUS_IN)
    wait_until(lambda: screen.unread_bytes() == 0, "the report to be read")
    gamepad.press(devices.LEFT)

    assert peer.wait_for(STATE, lambda state: state.body.rat != position(5, 5, NORTH)
                         ).body.rat == position(5, 5, WEST)


@needs_sdl
def test_a_gamepad_claims_cells_as_it_moves_with_a_held(new_screen, gamepad, network):
    with contextlib.closing(Server(network.port).start()) as server:
        screen = new_screen().launch("play", "--protocol", "vap1", "--server", "127.0.0.1",
                                     env={**UTF8, **gamepad.env})
        screen.wait_for("to claim cells")
        wait_until(lambda: server.heard[SNAPSHOT_ACK], "the match")
        gamepad.order(b"PA")
        gamepad.press(devices.LEFT, devices.LEFT)
        wait_until(lambda: server.grid[10][8:11] == [1, 1, 1], "three claims")


@needs_sdl
def test_a_gamepad_that_is_unplugged_lets_go(new_screen, gamepad):
    screen = new_screen().launch("play", env={**UTF8, **gamepad.env})
    screen.wait_for("► Play")
    gamepad.order(b"PH")
    screen.wait_for("► (Keys|Quit|Settings)")

    gamepad.order(b"UF")

    before = screen.wait_for("seems stuck")  # Any press since would have cleared this note.
    screen.press("Down")
    screen.wait_until_gone(re.escape(re.search(r"► \w+", before)[0]))


def test_focus_reports_are_off_whenever_the_shell_has_the_terminal(new_screen, tmp_path):
    screen, output = new_screen(), tmp_path / "output"
    screen.record(output)

    def expect(*codes):
        wait_until(lambda: tuple(re.findall(rb"\x1b\[\?1004.", output.read_bytes())) == codes,
                   f"{codes}")

    screen.launch("play").wait_for("Q quit")
    screen.suspend()
    expect(REPORTS_ON, REPORTS_OFF)
    screen.resume()
    expect(REPORTS_ON, REPORTS_OFF, REPORTS_ON)
    screen.run.signal(signal.SIGABRT)
    expect(REPORTS_ON, REPORTS_OFF, REPORTS_ON, REPORTS_OFF)


@pytest.mark.parametrize("term", ["xterm", "xterm-256color", "linux", "unheard-of"])
def test_colours_come_with_their_own_background(new_screen, term):
    screen = new_screen().launch("play", env={**UTF8, "TERM": term})
    screen.wait_for("Fight robots", "unknown here" if term == "unheard-of" else "")

    styled = screen.styled_text()

    assert re.search(r"\x1b\[(40|48;5;16)m", styled.partition("MAZEWAR")[0])
    for before in styled.split("\x1b[49m")[1:]:  # Nothing is written on the terminal's own.
        assert not re.sub(r"\x1b\[[\d;]*m", "", re.split(r"\x1b\[4[0-8]", before)[0]).strip()


def test_no_color_is_obeyed(new_screen):
    screen = new_screen().launch("play", env={"NO_COLOR": "1", "TERM": "xterm-256color"})
    screen.wait_for("Fight robots")

    assert not re.search(r"\x1b\[[34][0-8]", screen.styled_text())


def test_cyrillic_letters_and_either_form_of_arrow_steer_after_ctrl_s(play, peer):
    screen = play("ada", env={**UTF8, "TERM": "vt100"})
    peer.wait_for(STATE)

    screen.press("C-s", "ц")
    peer.wait_for(STATE, lambda state: state.body.rat == position(6, 5, NORTH))
    screen.press("-H", "1b", "5b", "44")
    peer.wait_for(STATE, lambda state: state.body.rat == position(6, 5, WEST))
    screen.press("Escape")
    screen.wait_for("Resume")


@needs_sdl
def test_without_any_font_the_terminal_is_used(new_screen, desktop, tmp_path):
    no_fonts = tmp_path / "fonts.conf"
    no_fonts.write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>")

    screen = new_screen().launch("play", env={**desktop.env, "FONTCONFIG_FILE": str(no_fonts)})

    screen.wait_for("Q quit", "there is no font")


@needs_sdl
def test_a_name_is_drawn_from_another_font_and_the_compositor_stays(mazewar, desktop, peer):
    peer.join("迷路".encode(), position(5, 5, SOUTH))

    def name_with(env):
        run = open_window(mazewar, desktop, "watch", env=env)
        name = desktop.wait_for(lambda picture: WHITE in picture.part(*FIRST_SCORE)
                                and picture.part(*FIRST_NAME), "the name")
        properties = subprocess.run(["xprop", "-id", desktop.window()], check=True, text=True,
                                    env={**os.environ, **desktop.env}, capture_output=True).stdout
        assert "WM_CLASS" in properties and "BYPASS_COMPOSITOR" not in properties
        run.stop()
        desktop.wait_for(lambda picture: picture.at(2, 717) != STATUS_BAR, "the window to go")
        return name

    latin_only = mazewar.folder / "fonts.conf"
    latin_only.write_text("<fontconfig><dir>/usr/share/fonts/truetype/dejavu</dir>"
                          f"<cachedir>{mazewar.folder}</cachedir></fontconfig>")

    assert name_with({}) != name_with({"FONTCONFIG_FILE": str(latin_only)})
