"""What only a host's own kernel can tell: damaged frames, its queue's drops, and DSCP marks."""

import array
import fcntl
import json
import re
import socket
import struct

import pytest

from cs244b_peer import GROUP
from lan import GAME_PACKETS, INTERFACE, command
from sniffer import Sniffer
from test_paths import ends, paths_of, start_swarms
from test_relay import PORT, Member, start_relay
from waiting import wait_until

SIOCETHTOOL, ETHTOOL_STXCSUM = 0x8946, 0x17
IPV4_TTL, IPV4_PAYLOAD, IPV6_PAYLOAD = 22, 42, 62  # offsets in a frame
HEAD_DROP = "pfifo_head_drop limit 20"
SLOW = "tbf rate 300kbit burst 4kb limit 4kb"


def results_of(runs):
    for run in runs:
        run.wait()
    return [json.loads((run.folder / "result.json").read_text()) for run in runs]


def compute_checksums(host):
    """A veth leaves checksums to a card that is not there, and its peer then checks none."""
    setting = array.array("I", [ETHTOOL_STXCSUM, 0])
    fcntl.ioctl(host.udp_socket(), SIOCETHTOOL,
                struct.pack("16sP16x", INTERFACE.encode(), setting.buffer_info()[0]))


def switch_changes_one_in_five(sender, change):
    command("nft", "-f", "-", stdin=(
        "table bridge test {\nchain rules {\ntype filter hook forward priority 0\n"
        f"iifname {sender.port} {GAME_PACKETS} numgen inc mod 5 == 4 counter {change}\n}}\n}}\n"))


def frames_changed():
    return int(re.search(r"packets (\d+)", command("nft", "list", "table", "bridge", "test"))[1])


def tc(host, *lines):
    host.command("tc", "-batch", "-", stdin="\n".join(lines) + "\n")


def queue_drops(host):
    return json.loads(host.command("tc", "-s", "-j", "qdisc", "show", "dev", INTERFACE))[0]["drops"]


@pytest.mark.parametrize("offset, options", [
    (IPV4_PAYLOAD, ["--size", 1472]),
    (IPV4_PAYLOAD, ["--size", 1472, "--nodes", 3]),
    (IPV4_PAYLOAD, ["--nodes", 2]),
    (IPV6_PAYLOAD, ["--size", 1200, "--nodes", 2]),
    (IPV4_TTL, []),
], ids=["long", "long-nodes", "short-nodes", "ipv6", "ip-header"])
def test_damaged_frames_are_lost_as_corrupted_and_not_to_a_full_buffer(lan, offset, options):
    hosts = [lan.ipv6_host() if offset == IPV6_PAYLOAD else lan.host() for _ in range(2)]
    compute_checksums(hosts[0])
    if offset == IPV4_TTL:  # the bridge would check the header itself
        command("sysctl", "-e", "-w", "net.bridge.bridge-nf-call-iptables=0")
    switch_changes_one_in_five(hosts[0], f"@ll,{8 * offset},8 set 0xee")
    runs = start_swarms(hosts, "--robots", 30, *options, duration="1s")
    sender, receiver = results_of(runs)

    path, = (path for path in receiver["paths"] if path["to"].startswith(hosts[1].address))
    assert receiver["packets"]["dropped_socket"] == path["dropped_socket"] == 0
    assert "receive buffer" not in runs[1].stderr
    assert path["lost"] == path["corrupted"] == frames_changed() > 20
    back, = (path for path in sender["paths"] if path["to"].startswith(hosts[0].address))
    assert back["lost"] == back["corrupted"] == 0


def test_damage_counts_once_for_all_nodes_and_other_loss_is_not_called_damage(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    compute_checksums(a)
    switch_changes_one_in_five(a, f"@ll,{8 * IPV4_PAYLOAD},8 set 0xee")
    b.drop(f"ip saddr {a.address} {GAME_PACKETS} @th,64,8 != 0xee numgen inc mod 2 == 0")
    runs = start_swarms(hosts, "--robots", 30, "--size", 1000, "--nodes", 3, duration="1s")

    path = paths_of(results_of(runs)[1])[ends(a, b)]
    assert path["lost"] == frames_changed() + b.dropped()
    assert path["corrupted"] == pytest.approx(frames_changed(), abs=2)


@pytest.mark.parametrize("queues, options", [
    ([f"qdisc add dev {INTERFACE} root handle 1: {SLOW}"], []),
    ([f"qdisc add dev {INTERFACE} root handle 1: htb default 1",
      f"class add dev {INTERFACE} parent 1: classid 1:1 htb rate 300kbit"], ["--nodes", 2]),
], ids=["tbf", "htb-nodes"])
def test_what_our_queue_drops_at_its_head_is_ours_and_the_networks_loss_is_not(
        lan, queues, options):
    a, b = hosts = [lan.host() for _ in range(2)]
    tc(a, *queues, f"qdisc add dev {INTERFACE} parent 1:1 {HEAD_DROP}")
    b.drop(f"ip saddr {a.address} {GAME_PACKETS} numgen inc mod 5 == 0")
    wire = b.keep(Sniffer(b, INTERFACE))
    runs = start_swarms(hosts, "--robots", 5, duration="2s", each={a: ("--robots", 150, *options)})
    sender, receiver = results_of(runs)

    left = sum(frame.source == a.address for frame in wire.udp(PORT))
    dropped = sender["packets"]["dropped_send"]
    error = 0.03 * queue_drops(a)  # the side channel's datagrams share the queue
    path = paths_of(receiver)[ends(a, b)]
    assert 300 < dropped <= queue_drops(a)
    assert sender["packets"]["sent"] == pytest.approx(left, abs=error)
    assert path["dropped_send"] == pytest.approx(dropped, abs=1)
    assert path["lost"] == pytest.approx(b.dropped(), abs=error)


def test_another_programs_drops_in_another_class_are_not_ours(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    tc(a, f"qdisc add dev {INTERFACE} root handle 1: htb default 1",
       *(line for number, rate in ((1, "100mbit"), (2, "100kbit")) for line in (
           f"class add dev {INTERFACE} parent 1: classid 1:{number} htb rate {rate}",
           f"qdisc add dev {INTERFACE} parent 1:{number} pfifo_head_drop limit 200")),
       f"filter add dev {INTERFACE} parent 1: protocol ip u32 match ip dport 9 0xffff flowid 1:2")
    other = a.udp_socket()
    other.setblocking(False)
    runs = start_swarms(hosts, "--robots", 30, duration="1s")

    def flood_until_the_end():
        for _ in range(100):
            other.sendto(b"x", (b.address, 9))
        return all(run.status is not None for run in runs)

    wait_until(flood_until_the_end, "the swarms to end")
    sender, receiver = results_of(runs)
    assert queue_drops(a) > 500
    assert sender["packets"]["dropped_send"] == paths_of(receiver)[ends(a, b)]["lost"] == 0


@pytest.mark.parametrize("family, mark", [("ip", 0), ("ip6", 48)])
def test_a_switch_that_remarks_some_datagrams_shows(lan, family, mark):
    a, b = hosts = [lan.host() if family == "ip" else lan.ipv6_host() for _ in range(2)]
    switch_changes_one_in_five(a, f"{family} dscp set {mark}")
    runs = start_swarms(hosts, "--robots", 10, duration="1s", each={a: ("--dscp", 46)})

    marks = [(path["dscp_sent"], path["dscp_seen"])
             for host, result in zip(hosts, results_of(runs)) for path in result["paths"]
             if path["to"].startswith(host.address)]
    assert frames_changed() > 0
    assert marks == [(0, 0), (46, mark)]


@pytest.mark.parametrize("options, forced", [([], None), (["--dscp", 10], 10), (["--dscp", 0], 0)])
def test_a_relay_keeps_each_datagrams_mark_unless_it_is_given_one(lan, options, forced):
    relay, remote, local = (lan.host() for _ in range(3))
    start_relay(relay, *options)
    wire = relay.keep(Sniffer(relay, INTERFACE))
    member, neighbour = Member(remote, relay), local.udp_socket()
    neighbour.bind((local.address, 0))  # which chooses the interface for multicast
    member.join()
    sent = {b"first 46": 46, b"plain 00": 0, b"third 34": 34, b"local 26": 26}

    for payload, mark in sent.items():
        is_local = payload.startswith(b"local")
        source = neighbour if is_local else member.socket
        source.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, mark << 2)
        if is_local:
            source.sendto(payload, (GROUP, PORT))
        else:
            source.send(member.wrap(payload))
    assert {member.socket.recv(2000)[:8] for _ in sent} == set(sent)

    forwarded = [(frame.payload[:8], frame.bytes[15] >> 2) for frame in wire.udp()
                 if frame.is_outgoing and frame.payload[:8] in sent]
    assert len(forwarded) == 7  # all go to the member, and the member's also to the LAN
    assert set(forwarded) == {(payload, mark if forced is None else forced)
                              for payload, mark in sent.items()}
