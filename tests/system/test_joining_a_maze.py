"""A joiner plays in the running game's maze, or says why it cannot."""

from cs244b_peer import EAST, NICKNAME, maze_checksum, position
from program import scores

DRAWING = ["#######",
           "#.....#",
           "#.###.#",
           "#.....#",
           "#######"]
DRAWING_TAIL = (7, 5, 0, maze_checksum(DRAWING))


def test_a_joiner_adopts_a_generated_maze(mazewar, peer):
    host = mazewar.start("play", "--name", "host", "--maze", "64x32:7")
    announced = peer.wait_for(NICKNAME)
    joiner = mazewar.start("play", "--name", "joiner")

    adopted = peer.wait_for(NICKNAME, lambda nickname: nickname.guid != announced.guid)

    assert adopted.body[1:] == announced.body[1:] == (64, 32, 7, announced.body.checksum)
    result = joiner.stop()
    assert result["maze"] == host.stop()["maze"]
    assert set(scores(result)) == {"host", "joiner"}


def test_a_joiner_that_lacks_the_maze_file_stops_and_says_what_to_pass(mazewar, peer):
    peer.join(b"host", position(1, 1, EAST), maze=DRAWING_TAIL)

    run = mazewar.run("play")

    assert run.status == 1
    complaint = run.stderr.splitlines()[-1]
    assert "7x5" in complaint and "file" in complaint and "--maze" in complaint
    peer.drain()
    assert peer.datagrams == []


def test_a_joiner_that_has_the_maze_file_joins(mazewar, peer, tmp_path):
    (tmp_path / "ring.txt").write_text("\n".join(DRAWING) + "\n")
    peer.join(b"host", position(1, 1, EAST), maze=DRAWING_TAIL)

    run = mazewar.start("play", "--name", "joiner", "--maze", "ring.txt")

    assert peer.wait_for(NICKNAME).body[1:] == DRAWING_TAIL
    assert set(scores(run.stop())) == {"host", "joiner"}
