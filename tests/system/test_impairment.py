"""Each impairment shows in the counters of a swarm on real sockets, which still passes."""

from cs244b_peer import SOUTH, position
from program import ALL_PASSED, OUTCOMES


def impaired_swarm(mazewar, *options):
    """Returns the packet counters, and the time from the wire to the game."""
    result = mazewar.run("swarm", "--robots", 16, "--nodes", 2, "--maze", "24x12", "--rate", 10,
                         "--duration", "2s", *options).result()
    assert result["checks"] == ALL_PASSED
    return result["packets"], result["latency_us"]["wire_to_applied"]


def unaccounted(packets):
    return (packets["received"] + packets["injected_copies"]
            - sum(packets[outcome] for outcome in OUTCOMES))


def test_loss_drops_a_share_of_the_packets(mazewar):
    packets, _ = impaired_swarm(mazewar, "--loss", "20%")

    assert 0.03 < packets["injected_loss"] / packets["received"] < 0.3
    assert packets["injected_copies"] == unaccounted(packets) == 0


def test_duplicates_arrive_and_are_stale(mazewar):
    packets, _ = impaired_swarm(mazewar, "--duplicate", "20%")

    assert 0.03 < packets["injected_copies"] / packets["received"] < 0.3
    assert packets["stale"] > 0
    assert packets["injected_loss"] == unaccounted(packets) == 0


def test_delay_holds_packets_back(mazewar):
    packets, held_us = impaired_swarm(mazewar, "--delay", "100ms")

    assert held_us["p95"] >= 100_000
    assert packets["injected_loss"] == 0


def test_jitter_varies_the_delay_and_so_the_order(mazewar):
    packets, held_us = impaired_swarm(mazewar, "--delay", "100ms", "--jitter", "100ms")

    assert held_us["max"] >= 180_000
    assert packets["stale"] > 0


def test_reordering_lets_later_packets_pass(mazewar):
    packets, held_us = impaired_swarm(mazewar, "--reorder", "30%")

    assert held_us["max"] >= 200_000
    assert packets["stale"] > 0


def test_packets_that_are_still_held_at_the_end_are_counted(mazewar, peer):
    peer.join(b"theirs", position(9, 5, SOUTH))

    packets = mazewar.run("watch", "--delay", "5s", "--duration", "2s").result()["packets"]

    assert packets["received"] > 0
    assert unaccounted(packets) == 0, packets
