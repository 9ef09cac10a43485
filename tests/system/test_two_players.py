"""Two people play each other, each in a terminal."""

from cs244b_peer import EAST, NORTH, SOUTH, STATE, cell, position
from program import scores
from screen import score_row

# Wherever a rat respawns here, the other is in its line of fire.
CORRIDOR = "############\n" * 2 + "#..........#\n" + "############\n" * 2


def start_players(play, ada_at, bob_at, *options):
    """Returns the screens of two players who face and see each other."""
    ada, bob = play("ada", *options, at=ada_at), play("bob", *options, at=bob_at)
    for screen, other in (ada, "bob"), (bob, "ada"):
        screen.wait_for(f"{other} !", score_row(other, 0), r"\| 1 peer \|")
        screen.wait_until_gone("listening for a game")
    return ada, bob


def test_two_players_see_and_block_each_other(play, peer):
    ada, bob = start_players(play, "5,5,north", "7,5,south")

    ada.press("Up")
    peer.wait_for(STATE, lambda state: state.body.rat == position(6, 5, NORTH))
    ada.press("w", "d")

    # Keys act in order, so a turn in the same cell shows that the step was refused.
    peer.wait_for(STATE, lambda state: state.body.rat == position(6, 5, EAST))
    assert not peer.heard(STATE, lambda state: state.body.rat == position(7, 5, NORTH))
    assert {player["name"]: player["x"] for player in ada.quit()["players"]} == {"ada": 6, "bob": 7}
    bob.wait_for("ada left", r"\| 0 peers \|")


def test_two_players_tag_each_other_and_agree_on_scores(play, peer, tmp_path):
    (tmp_path / "corridor.txt").write_text(CORRIDOR)
    ada, bob = start_players(play, "1,2,north", "3,2,south", "--maze", "corridor.txt")

    ada.press("Space")
    for screen in ada, bob:
        screen.wait_for(score_row("ada", 10), score_row("bob", -5))

    respawned = state = peer.wait_for(STATE, lambda state: state.body.score == -5)
    while state.body.rat != position(*cell(respawned.body.rat), SOUTH):
        bob.press("Right")
        state = peer.wait_for(STATE, lambda new, old=state: new.guid == old.guid
                              and new.sequence > old.sequence and new.body.rat != old.body.rat)
    bob.press("Space")
    for screen in ada, bob:
        screen.wait_for(score_row("ada", 5), score_row("bob", 5))

    assert scores(ada.quit()) == {"ada": 5, "bob": 5}
    assert scores(bob.quit())["bob"] == 5
