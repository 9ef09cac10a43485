"""A relay carries a group's game for hosts that multicast does not reach."""

import re
import signal
import socket
import struct

import pytest

from cs244b_peer import NICKNAME, STATE, TAGGED_ACK, cell, encode
from lan import INTERFACE
from program import ALL_PASSED, complaint, scores
from screen import score_row
from seal import PHRASE
from sniffer import Sniffer
from test_paths import paths_of, report
from test_two_players import CORRIDOR
from waiting import wait_until

PORT = 5244
HELLO, GOODBYE, CHALLENGE, WELCOME, FULL = range(1, 6)
CONTROL, FROM_MEMBER, FROM_IPV4 = b"\xf7MWc", b"\xf7MWm", b"\xf7MW4"


def start_relay(host, *options):
    run = host.mazewar.start("serve", "--protocol", "cs244b", *options)
    run.wait_for_stderr("serving a relay")
    return run


def without_multicast(host):
    host.drop("meta pkttype { multicast, broadcast }")
    return host


def start_swarm(host, relay, *options, duration="3s"):
    through = ["--server", relay.address] if relay else []
    return host.mazewar.start("swarm", "--interface", INTERFACE, *through, "--duration", duration,
                              *options)


class Member:
    """A member's socket, written from docs/protocols/wrappers.md alone."""

    def __init__(self, host, relay, number=1):
        self.id = number
        self.socket = host.udp_socket()
        self.socket.connect((relay.address, PORT))
        self.socket.settimeout(30)

    def hello(self, cookie=0):
        return struct.pack(">BQQBH16s16s16sH", HELLO, self.id, cookie, 0, 0, b"cs244b", b"", b"",
                           0) + CONTROL

    def ask(self, datagram):
        self.socket.send(datagram)
        return self.socket.recv(2000)

    def join(self):
        """Returns the type of the relay's answer."""
        challenge = self.ask(self.hello())
        assert challenge[0] == CHALLENGE
        return self.ask(self.hello(struct.unpack_from(">Q", challenge, 9)[0]))[0]

    def wrap(self, payload):
        return payload + struct.pack(">Q", self.id) + FROM_MEMBER


def test_two_swarms_of_50_one_behind_nat_pass_report_and_are_named_as_themselves(lan, mazewar):
    relay, direct = lan.host(), without_multicast(lan.host())
    router, inner = lan.host_behind_nat()
    router.drop(f"ip daddr {inner.address} udp length 80 numgen random mod 100 < 10",
                hook="forward")
    start_relay(relay)
    runs = [start_swarm(host, relay, "--robots", 50, "--hosts", 2, "--nodes", nodes)
            for host, nodes in ((direct, 2), (inner, 1))]
    results = [run.result() for run in runs]

    merged = report(mazewar, runs).result()

    assert merged["checks"] == ALL_PASSED and len(merged["players"]) == 100
    paths = paths_of(*results)
    assert set(paths) == {(direct.address, inner.address), (inner.address, direct.address)}
    assert paths[inner.address, direct.address]["lost"] == 0
    assert 0 < paths[direct.address, inner.address]["lost"] < router.dropped()
    assert all(path["loss_from"] == "count" and path["rtt_us"]["count"] for path in paths.values())


def test_a_player_on_the_relays_lan_tags_a_robot_behind_nat(lan, tmp_path):
    relay, local = lan.host(), lan.host()
    _, inner = lan.host_behind_nat()
    (tmp_path / "corridor.txt").write_text(CORRIDOR)
    maze = "--maze", tmp_path / "corridor.txt"
    start_relay(relay)
    swarm = start_swarm(inner, relay, "--robots", 1, "--behaviour", "still", "--at", "4,2,north",
                        *maze, duration="1m")
    watcher = inner.mazewar.start("watch", "--server", relay.address, *maze)
    screen = local.play("ada", *maze, at="1,2,north")
    screen.wait_for("robot-1 ↑")
    screen.wait_until_gone("listening for a game")

    screen.press("Space")

    screen.wait_for(score_row("ada", 10), score_row("robot-1", -5))
    assert scores(swarm.stop()) == {"ada": 10, "robot-1": -5}
    assert scores(watcher.stop())["ada"] == 10
    assert [path["from"] for path in screen.quit()["paths"]] == [inner.address]


@pytest.mark.parametrize("upset", ["restart", "new address"])
def test_no_tag_is_lost_when_the_relay_restarts_or_an_address_changes(lan, mazewar, upset):
    relay, *hosts = [without_multicast(lan.host()) for _ in range(3)]
    serving = start_relay(relay)
    witness = lan.host().peer()
    runs = [start_swarm(host, relay, "--robots", 20, "--maze", "20x12", "--hosts", 2, duration="1m")
            for host in hosts]
    witness.wait_for(TAGGED_ACK, count=10)

    if upset == "restart":
        serving.signal(signal.SIGKILL)
        runs[0].wait_for_stderr("does not answer; still trying")
        start_relay(relay)
        runs[0].wait_for_stderr("answers again")
    else:
        hosts[0].change_address("10.77.0.99")
        serving.wait_for_stderr(r"at 10\.77\.0\.99:\d+\) has a new address")
    for run in runs:
        run.signal(signal.SIGTERM)

    assert all(run.result()["checks"] == ALL_PASSED for run in runs)
    merged = report(mazewar, runs).result()
    assert merged["checks"] == ALL_PASSED and len(merged["players"]) == 40
    assert any(player["score"] > 0 for player in merged["players"])


def test_two_relays_on_one_lan_join_their_members_and_make_no_loop(lan, mazewar):
    first, second, local = [lan.host() for _ in range(3)]
    members = [without_multicast(lan.host()) for _ in range(2)]
    start_relay(first)
    start_relay(second)

    runs = [start_swarm(host, relay, "--robots", 10, "--hosts", 3, duration="1s")
            for host, relay in ((members[0], first), (members[1], second), (local, None))]

    sent = {host.address: run.result()["packets"]["sent"]
            for host, run in zip((*members, local), runs)}
    paths = paths_of(*(run.result() for run in runs))
    assert len(paths) == 6 and report(mazewar, runs).result()["checks"] == ALL_PASSED
    assert all(path["received"] == sent[sender] for (sender, _), path in paths.items())


def test_two_hosts_with_one_private_address_get_different_names(lan):
    relay = lan.host()
    pairs = [lan.host_behind_nat() for _ in range(2)]
    start_relay(relay)

    runs = [start_swarm(inner, relay, "--robots", 3, "--hosts", 2, duration="1s")
            for _, inner in pairs]

    paths = paths_of(*(run.result() for run in runs))
    assert len(paths) == 2 and all(sender != to for sender, to in paths)


def test_a_relay_with_no_key_carries_a_private_game_in_bundles(lan, mazewar, tmp_path):
    relay, local, member = lan.host(), lan.host(), without_multicast(lan.host())
    (tmp_path / "key").write_bytes(PHRASE)
    start_relay(relay)

    runs = [start_swarm(host, through, "--robots", 30, "--hosts", 2, "--bundle", "--key-file",
                        tmp_path / "key", duration="1s")
            for host, through in ((member, relay), (local, None))]

    assert all(run.result()["packets"]["unauthentic"] == 0 for run in runs)
    merged = report(mazewar, runs).result()
    assert merged["checks"] == ALL_PASSED and len(merged["players"]) == 60


@pytest.mark.parametrize("protocol, options", [
    ("cs244b", []), ("cs244b", ["--bundle", "--key-file", "key"]), ("cs244b", ["--size", 200]),
    ("cs244b-legacy", []), ("ratpack", [])])
def test_a_capture_from_anywhere_replays_a_relayed_game(lan, mazewar, tmp_path, protocol, options):
    relay, member, bystander = lan.host(), without_multicast(lan.host()), lan.host()
    (tmp_path / "key").write_bytes(PHRASE)
    options = [tmp_path / "key" if word == "key" else word for word in options]
    sniffers = [host.keep(Sniffer(host, INTERFACE)) for host in (relay, member, bystander)]
    relay.mazewar.start("serve", "--protocol", protocol).wait_for_stderr("serving a relay")

    played = start_swarm(member, relay, "--protocol", protocol, "--robots", 6, "--maze", "12x8:1",
                         *options, duration="1s").result()

    for number, sniffer in enumerate(sniffers):
        replayed = mazewar.run("replay", sniffer.save(tmp_path / f"{number}.pcap"), "--maze",
                               "12x8:1", omit=["--interface", "--port", "--duration"]).result()
        assert (replayed["protocol"], scores(replayed)) == (protocol, scores(played)), number
        assert replayed["packets"]["malformed"] == 0


def test_an_address_that_has_not_returned_its_cookie_gets_no_more_than_it_sent(lan):
    relay, host, local = [lan.host() for _ in range(3)]
    start_relay(relay)
    peer = local.peer()
    stranger, member = Member(host, relay, 1), Member(host, relay, 2)
    assert member.join() == WELCOME
    packet = encode(NICKNAME, 7, 0, b"eve", 0, 0, 0, 0)
    members_cookie = struct.unpack_from(">Q", member.ask(member.hello()), 9)[0]

    for question in (stranger.hello(), stranger.hello(members_cookie), stranger.wrap(packet),
                     member.wrap(packet)):
        answer = stranger.ask(question)
        assert answer[0] == CHALLENGE and len(answer) <= len(question)
    for unanswered in packet, stranger.wrap(b"x"), b"":
        stranger.socket.send(unanswered)

    state = encode(STATE, 9, 0, 5, 5, 0, 0, 0)
    assert member.ask(member.wrap(state)) == state + socket.inet_aton(host.address) + FROM_IPV4
    assert cell(peer.wait_for(STATE).body.rat) == (5, 0) and not peer.heard(NICKNAME)
    stranger.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        stranger.socket.recv(2000)


def test_a_relay_that_is_absent_full_or_of_another_protocol_is_named(lan):
    relay, host = lan.host(), lan.host()

    def refusal(*options):
        run = host.mazewar.run("play", "--server", f"{relay.address}:{PORT}", *options)
        return complaint(run, 1)

    assert f"no relay answers at {relay.address}:{PORT}" in refusal()
    start_relay(relay)
    assert "carries cs244b, not ratpack" in refusal("--protocol", "ratpack")
    [game] = wait_until(lambda: host.mazewar.run("games").result()["games"])
    assert game["relay"] and game["command"].endswith(f"--server {relay.address}:{PORT}")
    assert [Member(host, relay, number).join() for number in range(129)] == [WELCOME] * 128 + [FULL]
    assert re.search("is full.*128 for one address", refusal())


def test_a_ramp_through_a_relay_finds_the_slow_link(lan):
    relay, *hosts = [without_multicast(lan.host().hurry()) for _ in range(3)]
    relay.command("tc", "qdisc", "add", "dev", INTERFACE,
                  *"root tbf rate 6mbit burst 16kb latency 50ms".split())
    start_relay(relay)

    runs = [host.mazewar.start("swarm", "--interface", INTERFACE, "--server", relay.address,
                               "--robots", 10, "--hosts", 2, "--ramp", omit=["--duration"])
            for host in hosts]

    wait_until(lambda: all(run.status is not None for run in runs), "the ramp", timeout_s=150)
    capacity = runs[0].result()["capacity"]
    # Each host's datagrams go to both members and to the LAN, and a capacity is one host's.
    frames_per_s = 6e6 / 8 / (14 + 28 + 72) / 3 / 2
    assert capacity["limited_by"] == "network"
    assert 0.7 * frames_per_s < capacity["packets_per_s"] < 1.15 * frames_per_s
