"""What bucket, SnakeD and their directory do with bad frames, names and options."""

import socket

import pytest

from lockstep_peer import HOST, JOIN, LIST_GAMES, READY, Bystander, frame, new_card, pack_card
from program import ALL_PASSED, complaint

each_game = pytest.mark.parametrize("protocol", ["bucket", "snaked"])
BAD_STARTS = {
    "oversized": b"\x10\x01",
    "empty": b"\0\0",
    "another version": b"\0\2\2\3",
    "unknown type": frame(29),
    "cut short": frame(JOIN, bytes(5)),
    "too long": frame(LIST_GAMES, pack_card(new_card()) + b"!"),
    "out of turn": frame(READY),
    "never finished": b"\0\x20\1",
    "never begun": b"",
}


def misbehave(directory, port):
    """Returns a stream to `port` for each bad start."""
    streams = [directory.call(port) for _ in BAD_STARTS]
    for stream, start in zip(streams, BAD_STARTS.values()):
        stream.socket.sendall(start)
    return streams


def test_bad_frames_at_the_directory_and_a_player_close_only_their_connections(mazewar, serve):
    directory = serve()
    game = mazewar.start("swarm", "--protocol", "snaked", *directory.options, "--robots", 2)
    players, = directory.wait_for_games(2)

    for stream in misbehave(directory, directory.port) + misbehave(directory, players[0].port):
        stream.wait_until_closed()

    assert directory.games() == [players]
    directory.run.wait_for_stderr(rf"(?s)(bad or unfinished frame.*){{{len(BAD_STARTS)}}}")
    result = game.stop()
    assert (result["checks"], result["streams"]["cut"]) == (ALL_PASSED, len(BAD_STARTS))
    assert {player["id"] for player in result["players"]} == {f"{card.id:016x}" for card in players}


@pytest.mark.parametrize("fault", ["oversized", "unknown type"])
def test_a_bucket_game_goes_on_without_a_member_who_sends_one_player_a_bad_frame(mazewar, serve,
                                                                                 fault):
    directory = serve("--players", 3)
    game = mazewar.start("swarm", "--protocol", "bucket", *directory.options, "--robots", 2)
    directory.wait_for_lobby(2)
    bystander = Bystander(directory)
    bystander.play_round()

    bystander.streams[0].socket.sendall(BAD_STARTS[fault])

    bystander.streams[0].wait_until_closed()
    game.wait_for_stderr("playing")
    result = game.stop()
    assert (result["checks"], result["streams"]["cut"]) == (ALL_PASSED, 1)
    assert [len(node["players"]) for node in result["nodes"]] == [2, 2]


def last_words(run):
    assert run.wait() == 1, run.stderr
    return run.stderr.splitlines()[-1]


@each_game
def test_a_taken_name_is_refused(mazewar, serve, protocol):
    directory = serve()
    command = "play", "--protocol", protocol, *directory.options, "--name", "ada"
    first = mazewar.start(*command)
    directory.run.wait_for_stderr("ada came")

    assert last_words(mazewar.start(*command)) == \
        "mazewar: the name 'ada' is taken; choose another with --name"
    assert first.running()


def test_a_full_bucket_game_is_refused_and_the_next_is_open(mazewar, serve):
    directory = serve("--players", 1)
    command = "play", "--protocol", "bucket", *directory.options
    first = mazewar.start(*command, "--name", "ada")
    directory.run.wait_for_stderr("has started")

    assert "the game is full: it is for 1 player," in last_words(
        mazewar.start(*command, "--name", "bob"))

    first.stop()
    directory.run.wait_for_stderr("ada left")
    assert mazewar.run(*command, "--name", "bob", "--duration", "100ms").result()["rounds"]["count"]


@each_game
def test_an_unreachable_directory_is_named(mazewar, tcp_port, protocol):
    run = mazewar.start("play", "--protocol", protocol, "--server", HOST, "--port", tcp_port)

    assert f"cannot reach the directory at {HOST}:{tcp_port}: the connection was refused" \
        in last_words(run)


def test_a_directory_that_never_answers_is_given_up_on(mazewar, tcp_port):
    with socket.create_server((HOST, tcp_port)):
        runs = [mazewar.start("play", "--protocol", protocol, "--server", HOST, "--port", tcp_port)
                for protocol in ("bucket", "snaked")]

        for run in runs:
            assert f"directory at {HOST}:{tcp_port}: no answer in 5 s" in last_words(run)


@pytest.mark.parametrize("line, reason", [
    ("swarm --protocol snaked --maze 20x20", "--maze does not apply to --protocol snaked"),
    ("swarm --protocol snaked --players 3", "--players does not apply to --protocol snaked"),
    ("swarm --protocol bucket --max-players 9", "--max-players does not apply"),
    ("swarm --protocol bucket --duplicate 1%", "--duplicate does not apply"),
    ("swarm --protocol snaked --reorder 1%", "--reorder does not apply"),
    ("swarm --protocol bucket --key-file key", "--key-file does not apply"),
    ("swarm --protocol bucket --ttl 2", "--ttl does not apply"),
    ("swarm --protocol bucket --behaviour cheat-move", "no referee"),
    ("swarm --protocol bucket --robots 3 --players 2", "full at 2 players, and this makes 3"),
    ("swarm --protocol bucket --robots 65", "full at 64 players"),
    ("swarm --protocol bucket --server 127.0.0.1 --round 1s", "--round does not apply with"),
    ("swarm --protocol bucket --server 127.0.0.1:9", "names a port already"),
    ("swarm --protocol cs244b --round 50ms", "--round does not apply to --protocol cs244b"),
    ("swarm --protocol ratpack --server 127.0.0.1 --ttl 2", "--ttl does not apply"),
    ("watch --protocol snaked", "watch does not apply"),
    ("doctor --protocol bucket", "doctor does not apply"),
    ("serve --protocol cs244b --loss 5%", "does not apply to a relay"),
])
def test_what_does_not_apply_is_refused(mazewar, line, reason):
    assert reason in complaint(mazewar.run(*line.split()), 2)
