"""A node at its edges: a full delay line, and a relay's own accounts."""

import socket
import time
from pathlib import Path

from cs244b_peer import GROUP, NO_PROJECTILE, SOUTH, STATE, encode, open_socket, position
from program import OUTCOMES
from test_relay import WELCOME, Member, start_relay
from waiting import TIMEOUT_S, wait_until

DELAY_LINE_MAX = 1 << 19
UDP_SEGMENT = 103


def state(sequence):
    return encode(STATE, 7, sequence, position(9, 5, SOUTH), NO_PROJECTILE, 0, 0, 1)


def unaccounted(packets):
    return (packets["received"] + packets["injected_copies"]
            - sum(packets[outcome] for outcome in OUTCOMES))


def sockets_are_read_dry(run):
    rows = Path(f"/proc/{run.pid}/net/udp").read_text().splitlines()[1:]
    return all(row.split()[4].endswith(":00000000") for row in rows)


def test_what_a_full_delay_line_turns_away_is_counted(own_namespace, mazewar, network):
    run = mazewar.start("watch", "--delay", "5s", "--duplicate", "100%")
    run.wait_for_stderr("this machine only")
    batch = b"".join(map(state, range(64)))
    deadline = time.monotonic() + TIMEOUT_S

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
        sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, len(state(0)))
        for _ in range(160):
            for _ in range(64):
                sender.sendto(batch, (GROUP, network.port))
            while not sockets_are_read_dry(run):  # wait_until() would outlast the delay
                assert time.monotonic() < deadline
                time.sleep(0.001)

    packets = run.stop()["packets"]
    assert packets["received"] + packets["injected_copies"] > DELAY_LINE_MAX
    assert packets["dropped_ring"] > 0 and unaccounted(packets) == 0


def test_a_relay_bridges_both_ways_and_accounts_for_every_datagram(lan):
    relay, far, near = (lan.host() for _ in range(3))
    serving = start_relay(relay)
    member = Member(far, relay)
    far.keep(member.socket)
    assert member.join() == WELCOME
    with near.entered():
        neighbour = near.keep(open_socket(GROUP, lan.network.port, near.address))
    neighbour.settimeout(30)

    member.socket.send(b"neither a member's nor a control message")
    member.socket.send(member.wrap(state(1)))
    assert neighbour.recv(2000).startswith(state(1))
    neighbour.sendto(state(2), (GROUP, lan.network.port))
    wait_until(lambda: member.socket.recv(2000).startswith(state(2)))

    packets = serving.stop()["packets"]
    assert packets["received"] > packets["applied"] >= 2 and unaccounted(packets) == 0
