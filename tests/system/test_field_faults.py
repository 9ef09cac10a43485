"""Faults that users of other LAN software report: VPNs, switches, firewalls and buffers."""

import re
import signal
import socket
from pathlib import Path

import pytest

from cs244b_peer import GROUP, NICKNAME, SOUTH, STATE, position
from lan import BRIDGE, GAME_PACKETS, INTERFACE, command
from program import ALL_PASSED, scores
from screen import score_row
from waiting import wait_until

# Read before any test enters a namespace, in which older kernels hide it.
RMEM_MAX = int(Path("/proc/sys/net/core/rmem_max").read_text())
BUFFER_WANTED = 16 << 20
THEIR_PLACE = position(9, 5, SOUTH)


def test_the_real_interface_beats_a_vpn_with_the_default_route_and_docker0(lan):
    host = lan.host(plugged_in=False)
    host.add_vpn()
    host.add_docker_bridge()
    host.plug_in()
    peer = lan.host().peer().join(b"theirs", THEIR_PLACE)

    screen = host.play("ours")

    screen.wait_for(rf"{INTERFACE} \| 1 peer", score_row("theirs", 0))
    assert peer.wait_for(NICKNAME).body.name.rstrip(b"\0") == b"ours"


def test_a_node_on_loopback_for_want_of_a_network_moves_to_a_lan_that_appears(lan):
    host = lan.host(plugged_in=False)
    peer = lan.host().peer().join(b"theirs", THEIR_PLACE)
    screen = host.play("ours")
    screen.wait_for(r"lo \(this machine only\) \| 0 peers")

    host.plug_in()

    screen.wait_for(rf"{INTERFACE} \| 1 peer", score_row("theirs", 0))
    assert peer.wait_for(NICKNAME).body.name.rstrip(b"\0") == b"ours"


def test_a_node_that_was_told_to_use_loopback_sends_nothing_on_the_lan(lan):
    host = lan.host()
    inside, outside = host.peer(local="127.0.0.1"), lan.host().peer()

    host.mazewar.start("play", "--interface", "lo")

    inside.wait_for(STATE, count=3)
    outside.drain()
    assert outside.datagrams == []


@pytest.mark.parametrize("neighbours", [0, 2])
def test_membership_is_reported_again_when_a_snooping_switch_forgets_us(lan, neighbours):
    # The bridge forwards by membership only if it has a querier. The host never hears a query,
    # so only mazewar can make it report again.
    host, other = lan.host(), lan.host()
    host.drop("ip protocol igmp")
    command("ip", "link", "set", BRIDGE, "type", "bridge", "mcast_snooping", 1,
            "mcast_query_response_interval", 10)
    command("ip", "link", "set", BRIDGE, "type", "bridge", "mcast_querier", 1)
    peer = other.peer().join(b"theirs", THEIR_PLACE)
    screen = host.play("ours")
    if neighbours:
        host.mazewar.start("swarm", "--interface", INTERFACE, "--robots", neighbours,
                           "--nodes", neighbours, "--behaviour", "still").wait_for_stderr("playing")
    peer.wait_for(STATE)
    screen.wait_for(score_row("theirs", 0))

    command("bridge", "mdb", "del", "dev", BRIDGE, "port", host.port, "grp", GROUP)
    peer.score = 7

    # Sooner than the report that any lonely node makes every 30 s.
    wait_until(lambda: f"port {host.port} grp {GROUP}" in command("bridge", "mdb", "show"),
               "a new IGMP report", timeout_s=20)
    screen.wait_for(score_row("theirs", 7))


def test_a_swarm_converges_through_35_percent_loss_in_bursts(mazewar):
    result = mazewar.run("swarm", "--robots", 16, "--nodes", 2, "--maze", "24x12",
                         "--loss", "35%", "--burst", 8, "--duration", "3s").result()

    assert result["checks"] == ALL_PASSED
    assert result["packets"]["injected_loss"] > 0


def test_the_status_line_shows_loss_in_bursts(mazewar, play):
    mazewar.start("swarm", "--robots", 12, "--behaviour", "wander")

    screen = play("ours", "--loss", "35%", "--burst", 8)

    screen.wait_for(r"\| 12 peers \| loss [2-5]\d% \|")


def test_only_a_node_behind_a_firewall_names_the_rule_to_add(lan):
    host, watcher, other = lan.host(), lan.host(), lan.host()
    host.drop(GAME_PACKETS)
    watcher.drop(GAME_PACKETS)
    unhindered = other.mazewar.start("play", "--port", 5250, "--duration", "5s")
    run = watcher.mazewar.start("watch", "--protocol", "cs244b")
    screen = host.play("ours")

    run.wait_for_stderr(f"firewall .* 5244 on {INTERFACE}.*ufw allow 5244:5259/udp.*mazewar doctor")
    assert run.stop()["packets"]["received"] == 0
    screen.wait_for(r"ufw\b[\s\S]*\ballow\b[\s\S]*\b5244:5259/udp")
    assert unhindered.wait() == 0 and "firewall" not in unhindered.stderr


def kernel_drops(host):
    """The kernel's own count, for the only UDP socket on the host."""
    return int(host.command("cat", "/proc/net/udp").splitlines()[1].split()[-1])


def test_kernel_drops_are_counted_and_a_capped_buffer_names_rmem_max(lan, network):
    host = lan.host(plugged_in=False)
    run = host.mazewar.start("watch", "--protocol", "cs244b")  # It looks for no other game.
    run.wait_for_stderr("0 packets received")
    run.signal(signal.SIGSTOP)

    def overflow():
        with host.entered(), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as flood:
            flood.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, bytes([127, 0, 0, 1]))
            for _ in range(200):
                flood.sendto(b"\xff" * 60000, (GROUP, network.port))
        return kernel_drops(host)

    wait_until(overflow, "the receive buffer to fill")
    run.signal(signal.SIGCONT)
    drops = kernel_drops(host)

    assert run.stop()["packets"]["dropped_socket"] >= drops > 0
    advice = re.search(rf"buffer of (\d+) KiB.*net\.core\.rmem_max={BUFFER_WANTED}", run.stderr)
    assert (advice and int(advice[1])) == (RMEM_MAX // 1024 if RMEM_MAX < BUFFER_WANTED else None)


@pytest.mark.parametrize("cause", ["firewall", "interface_down"])
def test_send_errors_are_counted_and_survived(lan, cause):
    host, peer = lan.host(), lan.host().peer()
    screen = host.play("ours")
    peer.wait_for(STATE)
    screen.wait_for(score_row("ours", 0))

    if cause == "firewall":
        host.drop(GAME_PACKETS, hook="output")
    else:
        host.ip(f"link set {INTERFACE} down")
        screen.wait_for("offline")
    screen.press("Space")
    screen.wait_for(score_row("ours", -1))
    if cause == "firewall":
        wait_until(host.dropped, "a refused packet")
        host.drop()
    else:
        host.ip(f"link set {INTERFACE} up")

    peer.wait_for(STATE, lambda state: state.body.score == -1)
    result = screen.quit()
    assert result["packets"]["dropped_send"] > 0
    assert scores(result) == {"ours": -1}


def test_a_device_that_refuses_offload_gets_every_packet_singly(lan):
    host, peer = lan.host(), lan.host().peer()
    # UDP_SEGMENT is refused for a datagram that needs fragments.
    host.ip(f"link set {INTERFACE} mtu 80")

    result = host.mazewar.run("swarm", "--interface", INTERFACE, "--robots", 8,
                              "--behaviour", "still", "--duration", "100ms").result()

    assert result["checks"] == ALL_PASSED
    assert result["packets"]["dropped_send"] == 0
    wait_until(lambda: len(peer.datagrams) == result["packets"]["sent"], "all that was sent")
