"""With --independent each robot is a whole peer, on its node's one socket and four threads."""

import re
import signal
from pathlib import Path

import pytest

from cs244b_peer import LEAVING, NICKNAME, STATE, encode
from program import ALL_PASSED, OUTCOMES, complaint
from test_paths import start_swarms
from waiting import wait_until


def swarm(mazewar, *options):
    return mazewar.start("swarm", "--independent", *options)


def test_every_robot_has_its_own_view_and_losses_on_a_shared_socket(mazewar, network, peer):
    run = swarm(mazewar, "--robots", 24, "--nodes", 2, "--maze", "24x12", "--loss", "20%",
                "--duplicate", "5%", "--jitter", "5ms", "--duration", "2s")
    wait_until(lambda: len({state.guid for state in peer.heard(STATE)}) == 24, "every robot")
    peer.close()
    sockets = Path(f"/proc/{run.pid}/net/udp").read_text()
    assert len(re.findall(rf"^ *\d+: \w+:{network.port:04X} ", sockets, re.MULTILINE)) == 2
    assert len(list(Path(f"/proc/{run.pid}/task").iterdir())) == 4

    result = run.result()

    packets = result["packets"]
    assert result["checks"] == ALL_PASSED and result["views_compared"] == 24
    assert [player["local"] for player in result["players"]] == [True] * 24
    assert sum(player["tags"] for player in result["players"]) > 0
    assert 22 * packets["sent"] < packets["received"] <= 24 * packets["sent"]
    assert packets["injected_loss"] > 0
    assert sum(packets[name] for name in OUTCOMES) == (packets["received"]
                                                       + packets["injected_copies"])


@pytest.mark.parametrize("options", [
    ["--protocol", "ratpack", "--loss", "5%"],
    ["--protocol", "cs244b-legacy", "--idle", "batch"],
    ["--key-file", "key", "--bundle"],
], ids=lambda options: options[1])
def test_independent_robots_play_every_group_game_to_agreement(mazewar, options):
    (mazewar.folder / "key").write_text("a key that is long enough for a game")

    result = swarm(mazewar, "--robots", 6, "--duration", "1s", *options).result()

    assert result["checks"] == ALL_PASSED and result["views_compared"] == 6
    assert result["packets"]["unauthentic"] == result["packets"]["replayed"] == 0


def test_independent_ratpack_robots_join_in_turn_and_refuse_nobody(mazewar):
    run = swarm(mazewar, "--protocol", "ratpack", "--max-players", 30, "--robots", 30,
                "--duration", "100ms")

    assert run.result()["views_compared"] == 30
    assert not re.search("another (join|player)", run.stderr)


def test_views_disagree_when_only_the_last_robots_is_wrong(mazewar, peer):
    """The second robot believes a forged goodbye from the first, which itself knows better."""
    run = swarm(mazewar, "--robots", 2, "--behaviour", "still")
    first = peer.wait_for(NICKNAME, lambda packet: packet.body.name.startswith(b"robot-1\0"))
    run.wait_for_stderr("playing")

    peer.send_raw(encode(LEAVING, first.guid, 0, first.guid))
    run.signal(signal.SIGINT)

    result = run.result(1)
    assert result["checks"] == {**ALL_PASSED, "views_agree": False}
    assert re.search("robot-2.* does not see robot-1", result["check_failures"]["views_agree"])


def test_hosts_of_independent_robots_measure_their_paths_and_keep_a_match(lan):
    hosts = [lan.host() for _ in range(2)]

    runs = start_swarms(hosts, "--independent", "--robots", 5, "--match", "2s", duration="4s")

    for result in (run.result() for run in runs):
        assert result["checks"] == ALL_PASSED and result["views_compared"] == 5
        assert len(result["players"]) == len(result["matches"][0]["standings"]) == 10
        assert [path["lost"] for path in result["network"]["paths"]] == [0, 0]


def test_views_that_cannot_fit_in_memory_are_refused_at_once(mazewar):
    run = swarm(mazewar, "--robots", 65000, "--behaviour", "still")

    assert run.wait() == 1
    assert re.search(r"need about \d{7} MiB of memory, .* leave out --independent", run.stderr)


def test_games_with_a_server_have_whole_peers_already(mazewar):
    run = mazewar.run("swarm", "--independent", "--protocol", "vap1")

    assert "each player is a whole peer already" in complaint(run, 2)
