"""The window, on a private X server, with real keys and clicks."""

import contextlib
from pathlib import Path

import pytest

import devices
from cs244b_peer import NORTH, SOUTH, STATE, TAGGED_ACK, WEST, cell, position
from desktop import NO_BUS, Desktop
from program import BINARY, scores
from vap1_peer import SIDE, SNAPSHOT_ACK, Server, count_cells
from waiting import wait_until

pytestmark = pytest.mark.skipif(
    b"libSDL2" not in Path(BINARY).read_bytes(), reason="built with WINDOW=no")

STATUS_BAR, ARMED, FLOOR = 0x05070e, 0xffd75f, 0x0e1220
SQUARES = 0x171c2e, 0x131828
WINNERS_STEP = 0xffd75f
FIRST_PIECE = 0x00afff
SNAKE_HEAD = 0x25baff
PLACE_OF_Q, PLACE_OF_W, PLACE_OF_A = 24, 25, 38  # X's key codes
PANELS_LEFT = 985  # At 1280x720, maps and boards end before this.
VIEW = 200, 150, 900, 450  # Clear of every panel and of the feed.


@pytest.fixture
def new_desktop(network, tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda *size: stack.enter_context(contextlib.closing(Desktop(tmp_path, *size)))


@pytest.fixture
def desktop(new_desktop):
    return new_desktop()


@pytest.fixture
def gamepad(tmp_path):
    with contextlib.closing(devices.Gamepad(tmp_path)) as pad:
        yield pad


@pytest.fixture
def speaker(tmp_path):
    return devices.Speaker(tmp_path)


def wait_for_window(desktop):
    desktop.wait_for(lambda picture: picture.bounds(STATUS_BAR), "the window's first frame")


def open_window(mazewar, desktop, *arguments, omit=(), env=None):
    run = mazewar.start(*arguments, "--ui", "window", omit=omit, env={**desktop.env, **(env or {})})
    wait_for_window(desktop)
    return run


def quit_window(desktop, run):
    """Enter answers the question that Q asks while others are in the game."""
    desktop.xdotool("key", "q", "Return", check=False)
    return run.result()


def still_view(desktop, unlike=None):
    """The middle of the picture, once it has changed and come to rest."""
    seen = []

    def has_settled(picture):
        seen[:] = [*seen[-3:], picture.part(*VIEW)]
        return len(seen) == 4 and len(set(seen)) == 1 and seen[0] != unlike and seen[0]

    return desktop.wait_for(has_settled, "a new view")


def wait_for_view(desktop, view):
    desktop.wait_for(lambda picture: picture.part(*VIEW) == view, "an earlier view")


def test_keys_and_mouse_move_turn_and_fire(mazewar, desktop, peer):
    run = open_window(mazewar, desktop, "play", "--name", "ours", "--at", "5,5,north")
    peer.join(b"theirs", position(12, 5, SOUTH), respawn=position(1, 14, NORTH))
    peer.wait_for(STATE)
    view = still_view(desktop)

    def expect(x, facing):
        nonlocal view
        wait_until(lambda: peer.heard(STATE)[-1].body.rat == position(x, 5, facing),
                   f"the rat at {x},5, facing {facing}")
        view = still_view(desktop, unlike=view)

    for key, x, facing in ("Up", 6, NORTH), ("a", 6, WEST), ("Right", 6, NORTH), ("s", 5, NORTH):
        desktop.press(key)
        expect(x, facing)
    desktop.click(600, 300, button=4)
    expect(6, NORTH)
    desktop.drag(600, 300, 480, 300, button=3)
    expect(6, WEST)
    desktop.press("d")
    expect(6, NORTH)
    assert desktop.picture().at(649, 360) == ARMED

    desktop.press("space")

    peer.wait_for(TAGGED_ACK)
    still_view(desktop, unlike=view)
    assert scores(quit_window(desktop, run)) == {"ours": 10, "theirs": -5}


def test_a_held_key_keeps_running_after_a_turn(mazewar, desktop, peer):
    run = open_window(mazewar, desktop, "play", "--at", "5,5,west")
    peer.join(b"theirs", position(1, 14, NORTH))
    peer.wait_for(STATE)

    desktop.xdotool("keydown", "w")
    desktop.press("d")

    peer.wait_for(STATE, lambda state: cell(state.body.rat) == (9, 5))
    desktop.xdotool("keyup", "w")
    run.stop()


def test_the_picture_fills_the_window_at_every_size(mazewar, new_desktop):
    """The largest is painted at half its size, and enlarged."""
    desktop = new_desktop(4200, 1500)
    run = open_window(mazewar, desktop, "watch", "--maze", "32x16")

    for width, height in (640, 400), (4200, 1500), (901, 777):
        desktop.resize(width, height)
        desktop.wait_for(
            lambda picture: picture.at(2, height - 3) == picture.at(width - 3, height - 3)
            == STATUS_BAR and picture.bounds(FLOOR), f"a picture of {width}x{height}")
    assert quit_window(desktop, run)["players"] == []


def test_a_dense_screen_gets_a_larger_window_and_every_pixel(mazewar, new_desktop):
    desktop = new_desktop(3840, 2160)
    run = open_window(mazewar, desktop, "watch")
    assert "2560x1440" in desktop.xdotool("getwindowgeometry", desktop.window())

    desktop.resize(3840, 2160)

    def is_sharp(picture):
        text = [picture.row(y, 0, 800) for y in range(2100, 2140)]
        return picture.at(3837, 2157) == STATUS_BAR and len(set(text)) > len(text) // 2

    desktop.wait_for(is_sharp, "a help line whose rows are not doubled")
    quit_window(desktop, run)


def test_full_screen_is_asked_for_and_left(mazewar, new_desktop):
    """With no window manager to grant it, only SDL's idea of the size changes."""
    desktop = new_desktop(1600, 900)
    run = open_window(mazewar, desktop, "watch")
    desktop.resize(800, 600)
    desktop.wait_for(lambda picture: picture.at(2, 597) == STATUS_BAR, "the small window")

    desktop.press("F11")
    desktop.wait_for(lambda picture: picture.at(2, 597) != STATUS_BAR, "a larger picture")
    desktop.press("Escape")
    desktop.wait_for(lambda picture: picture.at(2, 597) == STATUS_BAR, "the small window again")

    quit_window(desktop, run)


def test_clicks_drags_and_a_held_key_claim_cells_even_after_a_resize(mazewar, desktop, network):
    with contextlib.closing(Server(network.port).start()) as server:
        run = open_window(mazewar, desktop, "play", "--protocol", "vap1", "--server", "127.0.0.1")
        wait_until(lambda: server.heard[SNAPSHOT_ACK], "the match")

        for width, height, panels_left, cells in [(1280, 720, PANELS_LEFT, [(3, 4), (19, 19)]),
                                                  (700, 500, 500, [(0, 17)])]:
            desktop.resize(width, height)

            def find_board(picture):
                board = picture.bounds(*SQUARES, right=panels_left)
                is_square = board and board[2] - board[0] == board[3] - board[1]
                return is_square and picture.at(2, height - 3) == STATUS_BAR and board

            left, top, right, _ = desktop.wait_for(find_board, "the board")
            size = (right - left) // SIDE
            desktop.click(left - 3, top + size)
            for x, y in cells:
                desktop.click(left + x * size + 1, top + (y + 1) * size - 2)
                wait_until(lambda: server.grid[y][x], f"a claim on {x},{y}")
                desktop.wait_for(lambda picture: FIRST_PIECE == picture.at(
                    left + x * size + size // 4, top + y * size + size // 2), "the claimed cell")
        assert count_cells(server.grid) == {1: 3}

        desktop.drag(left + 1, top + 1, left + 5 * size + 1, top + 5 * size + 1)
        # SDL takes two presses of one key in the same millisecond for a repeat.
        desktop.xdotool("keydown", "space", "key", "--delay", 0, "Right", "d", "keyup", "space",
                        "key", "--delay", 0, "Down", "s", "Return")
        wait_until(lambda: server.grid[7][7], lambda: f"the last claim, in {server.grid[:9]}")
        assert all(server.grid[i][i] for i in range(6)) and server.grid[5][6:8] == [1, 1]
        assert count_cells(server.grid) == {1: 12}
        quit_window(desktop, run)


def test_a_snake_goes_where_it_is_steered(mazewar, desktop, tcp_port):
    """A key is pressed until it tells, because a snake that crashes starts again elsewhere."""
    run = open_window(mazewar, desktop, "play", "--protocol", "snaked", "--port", tcp_port,
                      "--round", "150ms")

    def head_after(key):
        desktop.press(key)
        return desktop.picture().bounds(SNAKE_HEAD, right=PANELS_LEFT)

    for key, along, sign in ("Up", 1, -1), ("Right", 0, 1), ("s", 1, 1), ("a", 0, -1):
        heads = [None]

        def has_advanced():
            heads.append(head_after(key))
            before, now = heads[-2:]
            return (before and now and now[1 - along] == before[1 - along]
                    and sign * (now[along] - before[along]) > 20)

        wait_until(has_advanced, f"the snake to obey {key}")
    assert len(quit_window(desktop, run)["players"]) == 1


def test_watch_zooms_and_pans(mazewar, desktop):
    run = open_window(mazewar, desktop, "watch", "--maze", "192x128")
    desktop.wait_for(lambda picture: picture.bounds(FLOOR), "the maze")
    whole = still_view(desktop)

    desktop.click(500, 340, button=4)
    zoomed = still_view(desktop, unlike=whole)
    shifted = desktop.picture().part(VIEW[0] + 40, VIEW[1] + 20, VIEW[2] + 40, VIEW[3] + 20)
    desktop.drag(500, 340, 460, 320)
    wait_for_view(desktop, shifted)
    desktop.press("Left")
    assert still_view(desktop, unlike=shifted) != zoomed
    desktop.xdotool("key", "--delay", 20, "KP_Subtract", "KP_Subtract")
    wait_for_view(desktop, whole)
    quit_window(desktop, run)


def test_replay_seeks_in_a_window(own_namespace, mazewar, desktop, tmp_path):
    capture = tmp_path / "game.pcap"
    mazewar.run("swarm", "--protocol", "vap1", "--robots", 2, "--rate", 100, "--duration", "1s",
                "--record", capture).result()
    run = open_window(mazewar, desktop, "replay", capture,
                      omit=["--json", "--duration", "--interface", "--port"])

    def has_claims(picture):
        return picture.bounds(FIRST_PIECE, right=PANELS_LEFT)

    desktop.wait_for(has_claims, "claimed cells")
    desktop.press("space", "0")
    desktop.wait_for(lambda picture: not has_claims(picture), "the start")
    desktop.press("9")
    desktop.wait_for(has_claims, "the end")
    desktop.press("q")
    assert run.wait() == 0, run.stderr


def test_awkward_names_stay_inside_their_panels(mazewar, desktop, new_peer):
    run = open_window(mazewar, desktop, "watch")
    names = [b"\x1b[2J\xff\xed\xa0\x80%s%n", "\u202e漢\U0001f400\u0301\u0301".encode(),
             "\u200b".encode(), "\ufdfd".encode() * 10, b"W" * 32]
    last_score, end_of_feed_lines = (1215, 140, 1255, 160), (1225, 215, 1255, 470)
    between_names_and_scores, beside_the_panels = (1203, 45, 1209, 160), (1269, 0, 1280, 690)

    for index, name in enumerate(names):
        peer = new_peer()
        peer.score = 8888
        peer.join(name, position(4 + 5 * index, 5, SOUTH))

    def shows_all(picture):
        feed_title = 1000, 190, 1060, 206  # It is here only below five scores.
        return not any(picture.is_plain(*area)
                       for area in (last_score, feed_title, end_of_feed_lines)) and picture

    picture = desktop.wait_for(shows_all, "five scores, and a long name in the feed")
    assert picture.is_plain(*between_names_and_scores) and picture.is_plain(*beside_the_panels)
    assert len(quit_window(desktop, run)["players"]) == len(names)


def test_the_window_is_the_default_with_a_display_and_a_terminal(new_screen, desktop):
    screen = new_screen().launch("play", env=desktop.env)

    wait_for_window(desktop)

    assert screen.variable("alternate_on") == "0"
    quit_window(desktop, screen.run)


def test_a_script_gets_no_window_unasked(mazewar):
    run = mazewar.run("watch", "--duration", "100ms", env={"DISPLAY": "no display at all"})

    assert run.status == 0 and "window" not in run.stderr


def test_without_a_display_the_terminal_is_used_with_a_note(new_screen):
    screen = new_screen(120, 30).launch("play", "--ui", "window")

    screen.wait_for("Q quit", "no display")

    screen.quit()
    assert "mazewar: there is no display for a window; using the terminal\n" in screen.run.stderr


def test_a_display_that_does_not_answer_leaves_the_terminal(own_namespace, new_screen):
    """As when ssh no longer forwards X: nothing listens in this test's network."""
    screen = new_screen(120, 30).launch("play", env={"DISPLAY": "127.0.0.1:10", **NO_BUS})

    screen.wait_for("Q quit", "cannot open the display")

    screen.quit()
    note = screen.run.stderr.splitlines()[0]
    assert note.startswith("mazewar: cannot open the display") and note.endswith("the terminal")


def test_the_window_benchmark_times_every_picture_without_a_display(own_namespace, mazewar):
    run = mazewar.run("bench", "window", "--duration", "50ms", omit=["--port", "--interface"],
                      env=NO_BUS)

    assert [row["frame_ms"]["count"] > 0 for row in run.result()["window"]] == [True] * 5


@pytest.mark.parametrize("layout", ["fr", "ru"])
def test_keys_go_by_place_and_the_help_shows_the_layouts_letters(mazewar, desktop, peer, layout):
    def help_line():
        return desktop.picture().part(0, 700, 500, 720)

    run = open_window(mazewar, desktop, "play", "--at", "5,5,north")
    peer.wait_for(STATE)
    still_view(desktop)
    us_help = help_line()
    quit_window(desktop, run)
    desktop.set_layout(layout)
    # In a UTF-8 locale, SDL 2.26 itself reads past a string when a Cyrillic key is let go.
    run = open_window(mazewar, desktop, "play", "--at", "7,5,north", env={"LC_ALL": "C"})
    peer.wait_for(STATE, lambda state: state.body.rat == position(7, 5, NORTH))

    desktop.press(PLACE_OF_W, PLACE_OF_A)

    peer.wait_for(STATE, lambda state: state.body.rat == position(8, 5, WEST))
    assert help_line() != us_help
    desktop.press(PLACE_OF_Q)
    assert run.wait() == 0


def test_a_gamepad_goes_from_the_front_screen_to_the_podium_with_sound(mazewar, desktop, peer,
                                                                       gamepad, speaker):
    def has_podium(picture):
        return any(picture.at(590, y) == picture.at(690, y) == WINNERS_STEP
                   for y in range(330, 420, 10))

    def is_armed(picture):
        return picture.at(649, 360) == ARMED

    run = open_window(mazewar, desktop, "play", "--name", "ada", "--match", "4s",
                      env={**gamepad.env, **speaker.env})
    other = mazewar.start("play", "--name", "bob")
    gamepad.plug_in()
    gamepad.press(devices.DOWN, devices.UP)
    peer.wait_for(STATE)
    speaker.wait_for_sound()  # The countdown, behind a menu that stays open once it is touched.
    assert not is_armed(desktop.picture())
    gamepad.press(devices.A)
    desktop.wait_for(is_armed, "the game")
    gamepad.unplug()
    gamepad.plug_in()
    wait_until(lambda: gamepad.press(devices.A)
               or peer.heard(STATE, lambda state: state.body.score), "a shot")
    desktop.wait_for(has_podium, "the podium")
    desktop.wait_for(lambda picture: not has_podium(picture), "the next match")

    ours, theirs = quit_window(desktop, run)["matches"][-1], other.stop()["matches"][-1]
    assert ours == theirs
    assert {line["name"]: line["shots"] > 0 for line in ours["standings"]} == {
        "ada": True, "bob": False}


def test_a_rat_out_of_sight_on_the_left_is_heard_there_until_m_mutes(
        mazewar, desktop, peer, speaker):
    open_window(mazewar, desktop, "play", "--at", "5,5,east", env=speaker.env)
    peer.join(b"theirs", position(9, 5, SOUTH)).wait_for_states(2)
    speaker.forget()
    peer.move(position(8, 5, SOUTH))
    left, right = speaker.wait_for_sound()
    assert left > 3 * right > 0

    desktop.press("m", "space")
    peer.wait_for(STATE, lambda state: state.body.score == -1)
    speaker.wait_for_silence()
    speaker.forget()
    peer.move(position(7, 5, SOUTH))
    peer.wait_for_states(2)
    speaker.wait_for_silence()
    assert speaker.peaks() == (0, 0)


def test_a_name_is_typed_and_a_row_is_clicked_on_the_front_screen(mazewar, desktop, settings_file):
    run = open_window(mazewar, desktop, "play")
    for key in ["Up"] * 4 + ["Return", "Z", "o", "w", "BackSpace", "e", "Return"]:
        desktop.press(key)  # SDL takes one key twice within 2 ms for a repeat.
    wait_until(lambda: settings_file.exists() and settings_file.read_text() == "name = Zoe\n",
               "the name")
    desktop.click(400, 190)
    desktop.wait_for(lambda picture: picture.at(649, 360) == ARMED, "the game")
    assert scores(quit_window(desktop, run)) == {"Zoe": 0}
