"""Grid Clash against peers that were written from the protocol page."""

import contextlib
import json
import re
import signal
import subprocess
import zlib

import pytest

from program import ALL_PASSED, BINARY
from screen import score_row
from vap1_peer import (ACQUIRE_EVENT, CELLS, JOIN_ACK, JOIN_REQ, NUMBERINGS, READY_ACK, SIDE,
                       SNAPSHOT_ACK, SNAPSHOT_DELTA, SNAPSHOT_FULL, TERMINATE, Client, Server,
                       count_cells, empty_grid, encode)
from waiting import wait_until

VAP1 = "--protocol", "vap1"
JOINING = *VAP1, "--server", "127.0.0.1"
QUICKLY = "--tick", 500, "--rate", 400
OWN, PENDING, CURSOR, FREE = "\u2592\u2592", "??", "[]", " \u00b7"

BAD_INPUT = {
    "short": encode(JOIN_REQ)[:-1],
    "wrong_length": encode(ACQUIRE_EVENT, {"x": 0, "y": 0}) + b" ",
    "too_long": encode(ACQUIRE_EVENT, b'{"x": 0, "y": 0}'.ljust(4097 - 24)),
    "broken_json": encode(ACQUIRE_EVENT, b'{"x": 0, "y": 0'),
    "deep_json": encode(ACQUIRE_EVENT, b"[" * 4000),
    "outside": encode(ACQUIRE_EVENT, {"x": SIDE, "y": 0}),
    "negative": encode(ACQUIRE_EVENT, {"x": -1, "y": 1}),
    "inflates": encode(SNAPSHOT_FULL, zlib.compress(
        json.dumps({"grid": empty_grid()}).encode().ljust(1 << 20))),
    "future_ack": encode(SNAPSHOT_ACK, snapshot_id=1 << 30),
}


@pytest.fixture
def started():
    """Starts a peer, and closes it after the test."""
    with contextlib.ExitStack() as stack:
        yield lambda peer: stack.enter_context(contextlib.closing(peer.start()))


@pytest.fixture
def new_client(network, started):
    return lambda **options: started(Client(network.port, **options))


@pytest.fixture
def new_server(network, started):
    return lambda **options: started(Server(network.port, **options))


@pytest.fixture
def serve(mazewar):
    def start(players, *options):
        server = mazewar.start("serve", *VAP1, "--players", players, *options)
        server.wait_for_stderr("serving")
        return server
    return start


@pytest.fixture
def swarm(mazewar):
    return lambda robots, *options: mazewar.start("swarm", *JOINING, "--robots", robots, *options)


@pytest.fixture
def play_grid(new_screen):
    return lambda **env: new_screen().launch("play", *JOINING, "--ui", "terminal", "--name", "ann",
                                             env=env)


def final_scores(client):
    wait_until(lambda: client.results, "the leaderboard")
    return {line["player_id"]: line["score"] for line in client.results}


def grid_of(result):
    return result["nodes"][0]["board"]["rows"]


def wait_for_square(screen, x, y, square):
    screen.wait_for(rf"\A(.*\n){{{y}}}.{{{2 * x}}}{re.escape(square)}")


def wait_until_shown(recording, pattern):
    wait_until(lambda: re.search(pattern.encode(), recording.read_bytes(), re.DOTALL), pattern)


def click(screen, *places):
    """Reports presses and releases as a terminal does: in the encoding that was asked for."""
    report = ""
    for column, row in places:
        if screen.variable("mouse_sgr_flag") == "1":
            report += f"\033[<0;{column};{row}M\033[<0;{column};{row}m"
        else:
            place = chr(32 + column) + chr(32 + row)
            report += f"\033[M {place}\033[M#{place}"
    screen.press("-H", *(f"{byte:x}" for byte in report.encode()))


def test_the_pages_client_plays_a_whole_match_at_20_percent_loss(serve, new_client):
    server = serve(4)
    clients = [new_client(loss=0.2, seed=seed) for seed in range(4)]
    boards = [final_scores(client) for client in clients]
    grid = grid_of(server.stop())

    assert sorted(client.player_id for client in clients) == [1, 2, 3, 4]
    assert sum(count_cells(grid).values()) == 400
    for client, board in zip(clients, boards):
        assert board == {player: count_cells(grid)[player] for player in (1, 2, 3, 4)}
        assert [line["rank"] for line in client.results] == [1, 2, 3, 4]
        assert list(board.values()) == sorted(board.values(), reverse=True)
        # It ends at the first leaderboard, whether or not the final snapshot got through.
        assert all(client.grid[y][x] in (0, grid[y][x]) for x, y in CELLS)
    assert len(re.findall(r"player \d joined from", server.stderr)) == 4
    assert all(f"player {player}: {score}\n" in server.stderr for player, score in board.items())


@pytest.mark.parametrize("compress, loss, faults", [
    (True, 0, ()), (False, 0.1, ()), (True, 0, ("--loss", "5%")),
], ids=["compressed", "uncompressed_and_lossy", "injected_loss"])
def test_our_client_plays_a_whole_match_against_the_pages_server(new_server, swarm, compress, loss,
                                                                 faults):
    server = new_server(players=2, compress=compress, loss=loss)
    result = swarm(2, *QUICKLY, *faults).result()
    assert {int(player["id"], 16): player["score"] for player in result["players"]} == \
        {line["player_id"]: line["score"] for line in server.results()}
    assert sum(player["score"] for player in result["players"]) == 400
    assert (result["checks"], result["packets"]["malformed"]) == (ALL_PASSED, 0)
    if not loss:
        wait_until(lambda: len(server.ended) == 2, "END_GAME from both")


@pytest.mark.parametrize("numbering", NUMBERINGS)
def test_our_client_and_replay_read_either_numbering(new_server, swarm, tmp_path, numbering):
    new_server(loss=0.1, leaderboard=NUMBERINGS[numbering])
    run = swarm(1, *QUICKLY, "--record", "match.pcap")
    result = run.result()
    assert (result["players"][0]["score"], result["checks"]) == (400, ALL_PASSED)
    dump = subprocess.run([BINARY, "replay", tmp_path / "match.pcap", "--dump"], check=True,
                          timeout=100, capture_output=True, text=True).stdout
    assert re.search(r"LEADERBOARD snapshot \d+ 1:400", dump) and "TERMINATE" not in dump


def test_a_swarm_serves_its_guests_of_both_numberings_to_the_end(mazewar, new_client):
    guests = [new_client(loss=0.1, leaderboard=number) for number in NUMBERINGS.values()]
    result = mazewar.start("swarm", *VAP1, "--robots", 1, "--players", 3, *QUICKLY).result()
    assert result["checks"] == ALL_PASSED
    assert [final_scores(guest) for guest in guests] == 2 * [
        {int(player["id"], 16): player["score"] for player in result["players"]}]


@pytest.mark.parametrize("command", [("serve", "--players", 1),
                                     ("swarm", "--players", 2, "--robots", 1)], ids=lambda c: c[0])
def test_a_run_fails_when_its_client_never_finished(mazewar, new_client, command):
    new_client(leaderboard=None)
    run = mazewar.start(*command, *VAP1)
    run.wait_for_stderr(r"player \d at 127.0.0.1:\d+ never finished match 1")
    if command[0] == "serve":
        run.signal(signal.SIGTERM)
    assert run.wait() == 1


def test_the_authors_repeated_sequence_numbers_are_no_duplicates(new_server, swarm):
    new_server().uses_unix_time = True
    run = swarm(1, *QUICKLY)
    assert run.result()["checks"] == ALL_PASSED
    assert "network " in run.stdout and "duplicates" not in run.stdout


def test_the_server_runs_match_after_match(serve, new_client):
    server = serve(2)
    for match, share in enumerate((100, 250, 399), 1):
        pair = new_client(wanted=CELLS[:share]), new_client(wanted=CELLS[share:])
        for client in pair:
            assert final_scores(client) == {pair[0].player_id: share,
                                            pair[1].player_id: 400 - share}
            assert count_cells(client.grid) == final_scores(client)
        server.wait_for_stderr(f"match {match} is over")


@pytest.mark.parametrize("kind", BAD_INPUT)
def test_bad_input_is_counted_and_dropped_while_the_match_goes_on(serve, new_client, kind):
    server = serve(2)
    idle, busy = new_client(wanted=[]), new_client(wanted=[])
    wait_until(lambda: idle.heard[SNAPSHOT_DELTA], "the match")
    idle.send_raw(BAD_INPUT[kind])
    busy.wanted = CELLS
    assert final_scores(idle) == {busy.player_id: 400, idle.player_id: 0}
    assert count_cells(idle.grid) == {busy.player_id: 400}
    packets = server.stop()["packets"]
    assert (packets["malformed"], packets["ignored"]) == (1, 0)


def test_an_unknown_sender_is_counted_and_dropped(serve, new_client, network):
    server = serve(1)
    client = new_client(wanted=[])
    wait_until(lambda: client.grid, "the match")
    with contextlib.closing(Client(network.port)) as stranger:
        stranger.send(ACQUIRE_EVENT, {"x": 0, "y": 0})
    client.wanted = CELLS
    assert final_scores(client) == {1: 400}
    packets = server.stop()["packets"]
    assert (packets["malformed"], packets["ignored"]) == (0, 1)


def test_our_client_drops_bad_input_and_plays_on(new_server, swarm):
    server = new_server()
    server.holding = True
    run = swarm(1, *QUICKLY)
    wait_until(lambda: server.held, "a claim")
    bad = [raw for kind, raw in BAD_INPUT.items() if kind != "future_ack"]
    for raw in bad:
        server.broadcast(raw)
    server.holding = False
    result = run.result()
    assert (result["players"][0]["score"], result["packets"]["malformed"]) == (400, len(bad))


def test_a_join_to_a_full_or_running_match_gets_terminate(serve, new_client, swarm):
    server = serve(1)
    seated = new_client(wanted=[], ready=False)
    wait_until(lambda: seated.player_id, "a seat")
    to_full = new_client()
    wait_until(lambda: to_full.heard[TERMINATE], "a refusal")
    seated.ready = True
    wait_until(lambda: seated.grid, "the match")
    to_running = new_client()
    wait_until(lambda: to_running.heard[TERMINATE], "a refusal")
    assert to_full.heard[JOIN_ACK] == to_running.heard[JOIN_ACK] == 0

    ours = swarm(1)
    assert ours.wait() == 1 and "its match is full or has started" in ours.stderr
    seated.wanted = CELLS
    assert final_scores(seated) == {1: 400}
    assert server.stop()["packets"]["refused"] >= 3


def test_a_silent_client_frees_its_seat_and_the_server_logs_its_load(serve, new_client):
    server = serve(3)
    silent = new_client()
    wait_until(lambda: silent.heard[READY_ACK], "a seat")
    silent.close()
    patient = new_client()
    server.wait_for_stderr("player 1 fell silent")
    server.wait_for_stderr(r"CPU [\d.]+%; in \d+ packets/s, [\d.]+ kbit/s; out \d+ packets/s")
    newcomers = new_client(), new_client()
    assert sum(final_scores(patient).values()) == 400
    wait_until(lambda: all(client.results for client in newcomers), "the leaderboard")
    assert (patient.player_id, {client.player_id for client in newcomers}) == (2, {1, 3})


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "stopped"])
def test_a_client_says_that_the_server_is_gone(serve, swarm, ending):
    server = serve(1)
    run = swarm(1)
    run.wait_for_stderr("playing")
    server.signal(ending)
    assert run.wait() == 1 and re.search(r"the server at 127.0.0.1:\d+ is gone", run.stderr)


def test_a_client_says_that_there_never_was_a_server(play_grid):
    run = play_grid().run
    assert run.wait() == 1 and "does not answer; start `mazewar serve" in run.stderr


@pytest.mark.parametrize("players", [32, 64])
def test_no_datagram_exceeds_1200_bytes_in_a_crowd(serve, new_client, swarm, players):
    server = serve(players)
    watcher = new_client(wanted=[])
    result = swarm(players - 1, "--rate", 10).result()
    assert final_scores(watcher)[watcher.player_id] == 0
    assert 1000 < watcher.largest_datagram <= 1200
    assert watcher.grid == grid_of(result) == grid_of(server.stop())
    assert result["checks"] == ALL_PASSED
    assert len(re.findall(r"\d+\. (?:player |robot-)\d+: \d+", server.stderr)) == players


def test_a_private_game_admits_only_those_with_the_key(serve, new_client, swarm, tmp_path):
    (tmp_path / "game.key").write_text("correct horse battery staple\n")
    server = serve(2, "--key-file", "game.key")
    outsider = new_client()
    result = swarm(2, *QUICKLY, "--key-file", "game.key").result()
    served = server.stop()
    assert result["checks"] == ALL_PASSED and grid_of(result) == grid_of(served)
    assert sum(count_cells(grid_of(served)).values()) == 400
    assert not outsider.heard and served["packets"]["unauthentic"] > 0


def test_the_screen_follows_a_match_from_the_lobby_to_the_next(serve, new_client, play_grid,
                                                               tmp_path):
    serve(2)
    screen = play_grid()
    screen.record(tmp_path / "shown")
    screen.wait_for("lobby: ann")
    rival = new_client(wanted=[(0, 0)])
    wait_for_square(screen, 0, 0, " 2")
    wait_for_square(screen, 10, 10, CURSOR)

    screen.press("Left", "Up", "w", "Enter", "d")
    wait_for_square(screen, 9, 8, OWN)
    wait_for_square(screen, 10, 8, CURSOR)
    screen.wait_for(score_row("ann", 1), score_row("player 2", 1))
    rival.wanted = CELLS
    wait_until_shown(tmp_path / "shown", "Claim.*wins.*399")

    screen.press("r")
    screen.wait_for("lobby: ann")
    wait_for_square(screen, 9, 8, FREE)
    new_client(wanted=[(1, 0)])
    wait_for_square(screen, 1, 0, " 2")
    assert count_cells(grid_of(screen.quit())) == {2: 1}


def test_a_claim_is_pending_until_a_snapshot_settles_it(new_server, play_grid):
    server = new_server()
    server.holding = True
    screen = play_grid()
    wait_until(lambda: server.heard[SNAPSHOT_ACK], "the match")
    wait_for_square(screen, 10, 10, CURSOR)
    screen.press("Space", "Right", "Enter", "Down")
    wait_for_square(screen, 10, 10, PENDING * 2)
    server.grid[10][11] = 7
    wait_for_square(screen, 10, 10, PENDING + " 7")
    server.holding = False
    wait_for_square(screen, 10, 10, OWN + " 7")


@pytest.mark.parametrize("term", ["xterm-256color", "tmux-256color"])
def test_a_click_claims_the_cell_under_it(new_server, play_grid, term):
    server = new_server()
    screen = play_grid(TERM=term)
    wait_until(lambda: server.heard[SNAPSHOT_ACK], "the match")
    wait_until(lambda: screen.variable("mouse_standard_flag") == "1", "mouse reporting")
    for column, row, x, y in (1, 1, 0, 0), (8, 5, 3, 4), (40, 20, 19, 19):
        click(screen, (column, row))
        wait_until(lambda: server.grid[y][x], f"a claim on {x},{y}")
    assert count_cells(server.grid) == {1: 3}
    wait_for_square(screen, 3, 4, OWN)
    screen.quit()
    assert screen.variable("mouse_any_flag") == screen.variable("mouse_sgr_flag") == "0"


def test_play_starts_its_own_server_and_robots_stay_for_the_next_match(new_screen, tmp_path):
    screen = new_screen()
    screen.record(tmp_path / "shown")
    screen.launch("play", *VAP1, "--ui", "terminal", "--name", "ann", "--robots", 3, "--rate", 400,
                  "--tick", 500)
    wait_until_shown(tmp_path / "shown", "(Claim.*(wins|tie).*){2}")


def test_a_host_at_a_screen_keeps_to_the_published_wire(new_screen, new_client):
    host = new_screen().launch("play", *VAP1, "--ui", "terminal", "--players", 2)
    host.wait_for("ENTER starts the match")
    player = new_client(wanted=[])
    wait_until(lambda: player.grid is not None, "the match")
    latecomer = new_client()
    wait_until(lambda: latecomer.heard[TERMINATE], "a refusal")
    host.run.signal(signal.SIGTERM)
    wait_until(lambda: player.heard[TERMINATE], "a goodbye")

    assert set(latecomer.heard) == {TERMINATE}
    assert set(player.heard) <= {JOIN_ACK, READY_ACK, SNAPSHOT_FULL, SNAPSHOT_DELTA, TERMINATE}
    assert player.snapshot_ids[JOIN_ACK] == {0}
    assert player.snapshot_ids[TERMINATE] == {player.snapshot_id}
    assert max(latecomer.snapshot_ids[TERMINATE]) <= player.snapshot_id


def test_a_leader_who_left_wins_on_no_screen(new_screen, new_client, play_grid, tmp_path):
    host = new_screen().launch("play", *VAP1, "--ui", "terminal", "--players", 4)
    host.wait_for("ENTER starts the match")
    guest = play_grid()
    guest.wait_for("to start")
    host.record(tmp_path / "host")
    guest.record(tmp_path / "guest")
    leader = new_client(wanted=CELLS[:300], window=100)
    wait_until(lambda: leader.player_id, "a seat")
    stayer = new_client(wanted=[], window=100)
    wait_until(lambda: count_cells(leader.grid or [])[leader.player_id] == 300,
               "the leader's cells")
    leader.send(TERMINATE)
    stayer.wanted = CELLS

    assert final_scores(stayer) == {1: 0, 2: 0, 3: 300, 4: 100}
    for shown in tmp_path / "host", tmp_path / "guest":
        wait_until_shown(shown, r"Claim.*\(left\)")
        wait_until_shown(shown, "Wins: player 4 1")


def test_a_latecomer_watches_and_is_told_when_the_host_leaves(new_screen, play_grid):
    host = new_screen().launch("play", *VAP1, "--ui", "terminal", "--players", 1)
    wait_for_square(host, 10, 10, CURSOR)
    host.press_until("Enter", r"\(you\) +1$")
    host.press("Space", "Right", "Right", "Enter", "Up")
    guest = play_grid()
    guest.wait_for("you are watching")
    wait_for_square(guest, 11, 10, " 1 1")
    host.run.signal(signal.SIGTERM)
    assert guest.run.wait() == 1 and "its host has left" in guest.run.stderr


def test_scenarios_time_actions_until_seen_and_report_sets_them_side_by_side(mazewar,
                                                                             own_namespace):
    run = mazewar.run("bench", "scenarios", *VAP1, "--robots", 2, "--duration", "2s",
                      omit=["--port"])
    rows = {row["scenario"]: row for row in run.result()["scenarios"]}
    assert list(rows) == ["baseline", "loss2", "loss5", "delay100"]
    for row in rows.values():
        assert row["action_to_seen_ms"]["count"] > 0 and row["position_error_cells"]["count"] > 0
        assert 0 < row["largest_packet_bytes"] <= 1200
    # A claim crosses the delayed network twice.
    assert rows["delay100"]["action_to_seen_ms"]["p50"] >= 200

    text = subprocess.run([BINARY, "report", run.folder / "result.json"], check=True, timeout=100,
                          capture_output=True, text=True).stdout
    table = text.partition("Protocols side by side")[2].partition("Scenarios: delay")[0]
    assert "action to seen" in table
    for scenario, row in rows.items():
        shown = float(re.search(rf"vap1, {scenario} +([\d.]+)", table)[1])
        assert shown == pytest.approx(row["action_to_seen_ms"]["mean"], rel=0.01)


@pytest.mark.parametrize("term", ["xterm-256color", "tmux-256color"])
def test_clicks_that_arrive_together_all_claim(new_server, play_grid, term):
    server = new_server()
    screen = play_grid(TERM=term)
    wait_until(lambda: server.heard[SNAPSHOT_ACK], "the match")
    wait_until(lambda: screen.variable("mouse_standard_flag") == "1", "mouse reporting")
    click(screen, (1, 5), (41, 3), (3, 5))
    wait_until(lambda: count_cells(server.grid) == {1: 2}, "both claims")
    assert server.grid[4][:2] == [1, 1]
