"""Names and mazes that come over the side channel, where a game's own wire has none."""

from cs244b_peer import NICKNAME
from program import scores


def test_grid_clash_has_names_in_its_lobby_on_every_screen_and_in_the_results(lan):
    first, second = lan.host(), lan.host()
    ada = first.screen().launch("play", "--protocol", "vap1", "--new", "--name", "ada",
                                "--robots", 1, "--players", 4)
    ada.wait_for("ENTER starts the match", "ada, robot-1")
    bob = second.screen().launch("play", "--protocol", "vap1", "--server", first.address,
                                 "--name", "bob")
    bob.wait_for("waiting for ada to start", "ada, bob, robot-1")

    ada.press("Enter")
    ada.press_until("Space", r"ada +\(you\) +1$")

    bob.wait_for(r"\d ada +1$", r"\d robot-1 +\d+$")
    assert set(scores(bob.run.stop())) == {"ada", "bob", "robot-1"}
    assert set(scores(ada.run.stop())) >= {"ada", "robot-1"}


def test_a_guest_in_a_bucket_lobby_is_told_the_hosts_name(lan):
    first, second = lan.host(), lan.host()
    ada = first.screen().launch("play", "--protocol", "bucket", "--new", "--name", "ada",
                                "--players", 4)
    ada.wait_for("ENTER starts the match")
    bob = second.screen().launch("play", "--protocol", "bucket", "--server", first.address,
                                 "--name", "bob")
    bob.wait_for("waiting for ada to start")


def test_a_spectator_never_sees_a_stand_in_name_for_our_players(lan, tmp_path):
    first, second = lan.host(), lan.host()
    listener = second.peer()
    first.mazewar.start("play", "--name", "ada", "--robots", 7, "--maze", "64x32:7")
    screen = second.screen()
    screen.record(tmp_path / "frames")
    listener.wait_for(NICKNAME, lambda nickname: nickname.body[0].startswith(b"robot-7"))

    screen.launch("watch").wait_for("ada", *(f"robot-{number}" for number in range(1, 8)))

    assert screen.run.stop()["maze"]["width"] == 64
    frames = (tmp_path / "frames").read_bytes()
    assert b"ada" in frames and b"rat-" not in frames and b"nobody is playing" not in frames
