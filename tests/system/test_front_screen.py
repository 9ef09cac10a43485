"""The front screen, the settings file and following, in a terminal with real keys."""

import pytest

from cs244b_peer import NICKNAME, NORTH, SOUTH, STATE, position
from program import scores
from screen import score_row

IN_GAME = "ESC menu"


@pytest.fixture
def front(new_screen):
    def start(*options, omit=()):
        screen = new_screen().launch("play", *options, omit=omit)
        screen.wait_for("MAZEWAR", "Fight robots")
        return screen
    return start


def open_menu(screen):
    screen.press("Escape")
    screen.wait_for("MAZEWAR")


def close_menu(screen, *patterns):
    screen.press("Escape")
    screen.wait_for(*patterns)


def test_doing_nothing_enters_the_default_game_and_escape_brings_the_menu_back(front, peer):
    peer.join(b"bob", position(12, 5, SOUTH))
    screen = front("--name", "ada")
    screen.wait_for(r"Play: you enter in \d +with bob")
    screen.wait_for(IN_GAME, score_row("ada", 0), score_row("bob", 0))
    open_menu(screen)
    screen.wait_for("Resume +with bob")
    assert scores(screen.quit()) == {"ada": 0, "bob": 0}


def test_two_keys_start_a_match_against_robots_in_the_game_that_others_are_in(
        own_namespace, network, front, peer):
    peer.join(b"bob", position(12, 5, SOUTH))
    screen = front("--name", "ada")
    screen.wait_for("with bob")
    screen.press("Down", "Enter")
    screen.wait_for(r"match 1  [45]:\d\d", "robot-3", rf"^ lo .*:{network.port}$")
    result = screen.quit()
    assert set(scores(result)) == {"ada", "bob", "robot-1", "robot-2", "robot-3"}
    assert result["current_match"]["length_s"] == 300


def test_a_game_is_started_on_the_terms_that_were_chosen(own_namespace, front):
    screen = front()
    screen.press("Down", "Down", "Enter", "Down", "Down", "Left", "Down", "Left", "Down", "Right",
                 "Down", "Right")
    screen.wait_for("< small, 20x12 >", "< 2 >", "< hard >", "< 10 minutes >")
    screen.press("Enter")
    screen.wait_for(r"match 1  9:5\d")
    result = screen.quit()
    assert (result["maze"]["width"], len(result["players"])) == (20, 3)


@pytest.mark.parametrize("kind", ["bucket", "vap1"])
def test_a_game_with_a_lobby_can_be_started_too(own_namespace, front, kind):
    screen = front()
    screen.press("Down", "Down", "Enter", "Down", *["Left"] * {"vap1": 1, "bucket": 3}[kind])
    screen.wait_for(rf"\({kind}\)")
    screen.press("Enter")
    screen.wait_for(r"ENTER starts the\s+match. 4 in")
    screen.press("Enter")
    screen.wait_until_gone("ENTER starts")
    screen.wait_for("3 peers")


def test_a_private_game_is_never_swapped_for_one_that_cannot_be_private(own_namespace, front,
                                                                        tmp_path):
    (tmp_path / "key").write_text("a phrase that is long enough")
    screen = front("--key-file", tmp_path / "key")
    screen.press("Down", "Down", "Enter", "Down", "Left", "Left", "Enter")
    screen.wait_for("that game cannot be private")
    assert screen.quit()["protocol"] == "cs244b"


def test_a_private_game_on_another_port_is_joined_with_the_same_key(own_namespace, mazewar, front,
                                                                    tmp_path):
    (tmp_path / "key").write_text("a phrase that is long enough")
    mazewar.start("play", "--name", "bob", "--port", 6100, "--key-file", tmp_path / "key")
    screen = front("--name", "ada", "--key-file", tmp_path / "key")
    screen.press("Down")
    screen.wait_for(r"1 player \(bob\), private")
    screen.press("Down", "Enter")
    screen.wait_for(score_row("bob", 0), ":6100$")


def test_a_finished_match_stays_in_the_result_after_a_change_of_game(own_namespace, front):
    screen = front("--match", "1s")
    screen.wait_for("match 1 is over")
    open_menu(screen)
    screen.press("Down", "Down", "Enter", "Down", "Down", "Right", "Enter")
    screen.wait_for(r"match 1  [01]:\d\d")
    result = screen.quit()
    assert result["maze"]["width"] == 20
    assert result["matches"][0]["length_s"] == 1 and result["current_match"]["length_s"] == 60


def test_a_name_and_a_key_take_effect_at_once_and_are_kept(front, peer, settings_file):
    settings_file.parent.mkdir(parents=True)
    settings_file.write_bytes(b"\xef\xbb\xbf# mine\r\nVOLUME = 30\r\nvolme = 3\r\nName = Old\r\n")
    screen = front()
    screen.wait_for("Your name +Old", r"line\s+3", "'volme'")
    screen.press("Up", "Up", "Up", "Up", "Enter")
    screen.type_line("Zoë q")
    screen.press("Down", "Down", "Enter", *["Down"] * 5, "Enter", "k")
    screen.wait_for("Fire +K")
    close_menu(screen, "MAZEWAR")
    close_menu(screen, "K fire")
    assert peer.wait_for(NICKNAME).body.name.rstrip(b"\0").decode() == "Zoë q"
    screen.press("Space", "k")
    screen.wait_for(score_row("Zoë q", -1))
    assert "settings.conf, line 3, is skipped" in screen.run.stderr
    assert settings_file.read_text() == (
        "# mine\nVOLUME = 30\nvolme = 3\nname = Zoë q\nkey.fire = K\n")
    assert list(settings_file.parent.iterdir()) == [settings_file]

    front().wait_for("Your name +Zoë q")
    front("--name", "ada").wait_for("Your name +ada")


def test_a_file_that_is_not_text_is_named_and_never_replaced(front, settings_file):
    settings_file.parent.mkdir(parents=True)
    settings_file.write_bytes(original := b"name = ada\n" + bytes(range(256)))
    screen = front()
    screen.press("Up", "Up", "Up", "Enter", "Left")
    screen.wait_for("< 60 >", r"not\s+saved")
    assert "is not used" in screen.run.stderr and settings_file.read_bytes() == original


def test_commands_without_a_display_ignore_the_settings(mazewar, settings_file):
    settings_file.parent.mkdir(parents=True)
    settings_file.write_text("name = kept\nnonsense\n")
    for run in [mazewar.run("sim", "--loss", "0%"),
                mazewar.run("swarm", "--robots", 2, "--duration", "100ms")]:
        assert "settings" not in run.stderr and "robot-1" in scores(run.result())


def test_a_watcher_follows_each_player_in_turn_and_then_the_action(new_screen, new_peer):
    ada = new_peer().join(b"ada", position(10, 5, NORTH))
    bob = new_peer().join(b"bob", position(14, 5, NORTH))
    screen = new_screen().launch("watch")
    screen.wait_for("TAB follow a player", score_row("ada", 0), score_row("bob", 0))
    for name in ["ada", "bob"] if ada.guid < bob.guid else ["bob", "ada"]:
        screen.press("Tab")
        screen.wait_for(f"following {name}")
    screen.press("v")
    screen.wait_for("following the action: ada", "[A-P] bob ↑")
    close_menu(screen, "TAB follow a player")
    assert not ada.heard(STATE, lambda packet: packet.guid != bob.guid)
