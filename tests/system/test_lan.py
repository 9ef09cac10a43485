"""Play between hosts, through loss, a partition, a crash and a link that drops."""

import signal

import pytest

from cs244b_peer import LEAVING, NICKNAME, SOUTH, TAGGED_ACK, position
from lan import BROADCAST, GAME_PACKETS, INTERFACE, SUBNET
from program import ALL_PASSED, scores
from screen import score_row
from waiting import wait_until


def start_pair(first, second, *options):
    """Returns the screens of ann and bob, who face each other, once both are in play."""
    ann = first.play("ann", *options, at="5,5,north")
    bob = second.play("bob", *options, at="9,5,south")
    for screen in ann, bob:
        screen.wait_for(score_row("ann", 0), score_row("bob", 0), r"\| 1 peer \|")
    return ann, bob


def tag_and_agree(ann, bob, ann_score=10):
    ann.press("Space")
    for screen in ann, bob:
        screen.wait_for(score_row("ann", ann_score), score_row("bob", -5))


def standings(result):
    return {player["id"]: (player["x"], player["y"], player["facing"], player["score"])
            for player in result["players"]}


def test_hosts_play_with_no_configuration_and_no_route(lan):
    first, second = lan.host(), lan.host()
    for host in first, second:
        host.ip("route flush table main")

    ann, bob = start_pair(first, second)

    tag_and_agree(ann, bob)
    ann.wait_for(rf"{INTERFACE} \| 1 peer .* 239\.255\.24\.4:5244")
    assert scores(ann.quit()) == {"ann": 10, "bob": -5}


def test_swarms_on_two_hosts_agree_after_30_percent_loss(lan):
    hosts = lan.host(), lan.host()
    witness = lan.host().peer()
    # The swarms end apart. Without Leaving, the later one still lists the robots of the earlier.
    leaving = f"{GAME_PACKETS} @th,64,8 {LEAVING}"
    for host in hosts:
        host.drop(leaving, f"{GAME_PACKETS} ip saddr != {host.address} numgen random mod 100 < 30")
    runs = [host.mazewar.start("swarm", "--interface", INTERFACE, "--robots", 8, "--maze", "24x12")
            for host in hosts]
    witness.wait_for(TAGGED_ACK, count=25)
    wait_until(lambda: all(host.dropped() >= 60 for host in hosts), "loss on both hosts")

    for host in hosts:
        host.drop(leaving)
    for run in runs:
        run.signal(signal.SIGINT)

    first, second = (run.result() for run in runs)
    assert first["checks"] == second["checks"] == ALL_PASSED
    assert len(standings(first)) == 16
    assert standings(first) == standings(second)
    robots = [player for player in first["players"] + second["players"] if player["local"]]
    assert sum(robot["tags"] for robot in robots) == sum(robot["tagged"] for robot in robots) > 0


def test_a_partition_longer_than_the_timeout_heals_with_scores_kept(lan):
    first, second = lan.host(), lan.host()
    ann, bob = start_pair(first, second)
    tag_and_agree(ann, bob)

    second.set_partitioned(True)
    for screen in ann, bob:
        screen.wait_for(r"\| 0 peers \|")
    ann.press("Space")
    ann.wait_for(score_row("ann", 9))
    second.set_partitioned(False)

    for screen in ann, bob:
        screen.wait_for(r"\| 1 peer \|", score_row("ann", 9), score_row("bob", -5))


def test_a_killed_node_is_dropped_and_its_host_can_play_again(lan):
    first, second = lan.host(), lan.host()
    ann, bob = start_pair(first, second)

    bob.run.signal(signal.SIGKILL)
    second.play("cat", at="1,1,east")

    ann.wait_for(score_row("cat", 0), r"\| 1 peer \|")
    ann.wait_until_gone(score_row("bob", 0))
    assert scores(ann.quit()) == {"ann": 0, "cat": 0}


@pytest.mark.parametrize("address", [None, f"{SUBNET}.99"], ids=["same_address", "new_address"])
def test_a_link_that_drops_shows_offline_and_is_rejoined(lan, address):
    first, second = lan.host(), lan.host()
    ann, bob = start_pair(first, second)

    first.set_cable(False)
    ann.wait_for(rf"{INTERFACE} offline \|")
    if address:
        first.change_address(address)
    first.set_cable(True)

    for screen in ann, bob:
        screen.wait_for(rf"{INTERFACE} \| 1 peer \|")
    ann.wait_for(f"online on {INTERFACE} as {first.address}")
    tag_and_agree(ann, bob)


def test_an_adapter_that_is_unplugged_and_replaced_is_rejoined(lan):
    host, peer = lan.host(), lan.host().peer()
    run = host.mazewar.start("play", "--name", "ours")
    peer.wait_for(NICKNAME)

    host.ip(f"link delete {INTERFACE}")
    run.wait_for_stderr("offline")
    host.plug_in()

    run.wait_for_stderr(f"online on {INTERFACE}")
    peer.join(b"theirs", position(9, 5, SOUTH)).wait_for_states(3)
    assert set(scores(run.stop())) == {"ours", "theirs"}


@pytest.mark.parametrize("group", [BROADCAST, "255.255.255.255"])
def test_a_broadcast_group_works_where_multicast_is_filtered(lan, group):
    first, second = lan.host(), lan.host()
    first.add_vpn()
    for host in first, second:
        host.drop("ip daddr 224.0.0.0/4")

    ann, bob = start_pair(first, second, "--group", group)

    tag_and_agree(ann, bob)
    assert scores(ann.quit()) == {"ann": 10, "bob": -5}


def test_a_subnet_broadcast_follows_a_move_to_another_subnet_or_says_that_it_cannot(lan):
    host = lan.host()
    run = host.mazewar.start("watch", "--group", BROADCAST)
    run.wait_for_stderr("0 packets received")

    host.change_address("10.78.0.1")

    wait_until(lambda: "10.78.0.255" in run.stderr or "--group" in run.stderr,
               lambda: f"the new broadcast address, or advice, in:\n{run.stderr}", timeout_s=10)
