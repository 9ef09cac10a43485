"""bucket and SnakeD between real processes: agreement, joining, and the loss of a player."""

import signal
import threading

import pytest

from lockstep_peer import Bystander, Usher
from program import ALL_PASSED, scores

BUCKET = "--protocol", "bucket"
SNAKED = "--protocol", "snaked"
each_game = pytest.mark.parametrize("protocol", ["bucket", "snaked"])


def assert_agreement(result, players):
    assert result["checks"] == ALL_PASSED
    assert len({(node["game"], node["state_hash"]) for node in result["nodes"]}) == 1
    assert {len(node["players"]) for node in result["nodes"]} == {players}


@each_game
def test_eight_processes_play_with_identical_state_hashes(mazewar, tcp_port, protocol):
    run = mazewar.start("swarm", "--protocol", protocol, "--robots", 8, "--nodes", 8, "--rate", 50,
                        "--round", "20ms", "--port", tcp_port)
    run.wait_for_stderr(r"playing [^:]*: 8 players")
    assert len(run.child_pids()) == 7

    result = run.stop()

    assert_agreement(result, 8)
    assert len(result["nodes"]) == 8 and result["rounds"]["count"] > 8
    assert result["packets"]["malformed"] == result["streams"]["cut"] == 0


def test_bucket_sends_one_turn_a_round_to_each_player_with_one_hash(mazewar, serve):
    """One turn each way on each of players - 1 streams is the formula's 2 x (players - 1)."""
    directory = serve("--players", 8)
    mazewar.start("swarm", *BUCKET, *directory.options, "--robots", 7, "--nodes", 7, "--rate", 50)
    directory.wait_for_lobby(7)
    bystander = Bystander(directory)

    rounds = [bystander.play_round() for _ in range(50)]

    assert len(bystander.others) == 7
    for number, turns in enumerate(rounds, 1):
        assert turns == [(card.id, number, turns[0].hash) for card in bystander.others]
    assert len({turns[0].hash for turns in rounds}) > 10


def test_bucket_counts_the_messages_that_its_formula_predicts(mazewar, tcp_port):
    players = 4
    result = mazewar.run("swarm", *BUCKET, "--robots", players, "--round", "10ms",
                         "--duration", "1s", "--port", tcp_port).result()

    # Joining and leaving cost each pair a few messages, however many rounds are played.
    overhead = 8 * players * players
    predicted = 2 * (players - 1) * result["rounds"]["count"]
    assert abs(result["packets"]["sent"] + result["packets"]["received"] - predicted) <= overhead


def test_a_differing_state_hash_stops_the_game_and_names_round_and_player(mazewar, serve):
    directory = serve("--players", 2)
    player = mazewar.start("play", *BUCKET, *directory.options)
    directory.wait_for_lobby(1)
    bystander = Bystander(directory)
    for _ in range(3):
        bystander.play_round()

    turn, = bystander.hear_round()
    bystander.send_turn(turn.round, turn.hash ^ 1)

    assert player.wait() == 1
    assert f"after round 3 our state differs from that of {bystander.card.name}" in player.stderr


def test_snaked_survivors_agree_after_the_leader_is_killed(mazewar, serve):
    directory = serve()
    leader = mazewar.start("play", *SNAKED, *directory.options, "--name", "founder")
    directory.wait_for_games(1)
    survivors = mazewar.start("swarm", *SNAKED, *directory.options, "--robots", 3, "--nodes", 3)
    directory.wait_for_games(4)
    survivors.wait_for_stderr("playing")

    leader.signal(signal.SIGKILL)

    survivors.wait_for_stderr(r"robot-\d now leads the game")
    directory.wait_for_games(3)
    result = survivors.stop()
    assert_agreement(result, 3)
    assert "founder" not in scores(result)
    assert len({player["id"] for node in result["nodes"] for player in node["players"]
                if player["leads"]}) == 1


@pytest.mark.parametrize("seats", [2, 1])
def test_two_newcomers_at_once_through_different_handlers_get_the_free_seats(mazewar, serve, seats):
    directory = serve()
    game = mazewar.start("swarm", *SNAKED, *directory.options, "--robots", 8 - seats)
    members, = directory.wait_for_games(8 - seats)
    together = threading.Barrier(2)

    newcomers = {name: mazewar.start("play", *SNAKED, "--name", name,
                                     *Usher(directory, handler, together).options)
                 for name, handler in zip(["ada", "bob"], members)}

    games = directory.wait_for_games(*([8] if seats == 2 else [8, 1]))
    admitted = {card.name for card in games[0]} & set(newcomers)
    assert len(admitted) == seats
    for name in set(newcomers) - admitted:
        newcomers[name].wait_for_stderr("the game is full at 8 players, so this is a new one")
    result = game.stop()
    assert_agreement(result, 8)
    for name, run in newcomers.items():
        assert (run.stop()["nodes"][0]["game"] == result["nodes"][0]["game"]) == (name in admitted)


def test_a_bucket_game_outlives_the_directory(mazewar, serve):
    directory = serve("--players", 3)
    mazewar.start("swarm", *BUCKET, *directory.options, "--robots", 2)
    directory.wait_for_lobby(2)
    bystander = Bystander(directory)
    bystander.play_round()

    directory.run.signal(signal.SIGKILL)
    directory.run.wait()

    assert [bystander.play_round()[1].round for _ in range(20)] == list(range(2, 22))


def test_a_snaked_game_outlives_the_directory(mazewar, serve, new_screen):
    directory = serve()
    screen = new_screen().launch("play", *SNAKED, *directory.options, "--name", "ada")
    mazewar.start("play", *SNAKED, *directory.options, "--name", "bob")
    screen.wait_for(r"\d bob .* 0$", "press an arrow key")

    directory.run.signal(signal.SIGKILL)
    directory.run.wait()

    screen.press("Up")
    screen.wait_for("crashed")
    assert set(scores(screen.quit())) == {"ada", "bob"}


@each_game
def test_a_stopped_player_is_named_in_the_pause_until_it_goes_on(mazewar, serve, new_screen,
                                                                 protocol):
    directory = serve("--players", 2)
    options = "--protocol", protocol, *directory.options
    screen = new_screen().launch("play", *options, "--name", "ada")
    bob = mazewar.start("play", *options, "--name", "bob")
    screen.wait_for(r"\d bob .* 0$", r"\d ada .* 0$")

    bob.signal(signal.SIGSTOP)
    screen.wait_for("paused: waiting for bob")
    bob.signal(signal.SIGCONT)

    screen.wait_until_gone("paused")
    assert set(scores(screen.quit())) == {"ada", "bob"}


def test_a_snaked_player_stopped_for_too_long_is_dropped_and_joins_again(mazewar, serve):
    directory = serve()
    game = mazewar.start("swarm", *SNAKED, *directory.options, "--robots", 2)
    directory.wait_for_games(2)
    sleeper = mazewar.start("swarm", *SNAKED, *directory.options, "--robots", 1,
                            "--behaviour", "still")
    sleeper.wait_for_stderr("playing")
    directory.wait_for_games(3)

    sleeper.signal(signal.SIGSTOP)
    directory.wait_for_games(2)
    sleeper.signal(signal.SIGCONT)

    sleeper.wait_for_stderr("went on without it; joining again")
    directory.wait_for_games(3)
    assert_agreement(game.stop(), 3)


def test_a_maze_file_reaches_bucket_players(mazewar, serve, tmp_path):
    side = 150  # more cells than one frame holds
    rows = ["".join("#" if {x, y} & {0, side - 1} or (x % 3, y % 7) == (0, 0) else "."
                    for x in range(side)) for y in range(side)]
    (tmp_path / "pillars").write_text("\n".join(rows) + "\n")
    directory = serve("--players", 2, "--maze", "pillars")

    game = mazewar.start("swarm", *BUCKET, *directory.options, "--robots", 2, "--duration", "200ms")

    from_file = mazewar.run("sim", "--maze", "pillars", "--robots", 4).result()["maze"]
    result = game.result()
    assert result["maze"] == from_file and from_file["width"] == side
    assert_agreement(result, 2)


@each_game
def test_bench_scenarios_sees_the_injected_delay(mazewar, own_namespace, protocol):
    run = mazewar.run("bench", "scenarios", "--protocol", protocol, "--robots", 3, "--round",
                      "50ms", "--scenario", "delay100", "--duration", "2s",
                      omit=["--interface", "--port"])

    row, = run.result()["scenarios"]
    assert (row["protocol"], row["scenario"]) == (protocol, "delay100")
    assert row["latency_ms"]["count"] > 0 and row["latency_ms"]["p50"] >= 100
