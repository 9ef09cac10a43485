"""Addresses that come late, come in numbers, or change; and the kernel's refusals."""

import re
import signal
import socket
from pathlib import Path

import pytest

import vap1_peer
from lan import INTERFACE, command
from program import complaint
from test_games import wait_for_games
from test_paths import paths_of, start_swarms
from test_relay import CHALLENGE, Member, start_swarm
from waiting import TIMEOUT_S, wait_until

NAMED = "--interface", INTERFACE


@pytest.fixture
def preload(tmp_path):
    """Builds C source, and returns the environment in which it stands in for the C library."""
    def build(source):
        command("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-x", "c", "-", "-o",
                tmp_path / "shim.so", stdin=source)
        return {"LD_PRELOAD": str(tmp_path / "shim.so"),
                "ASAN_OPTIONS": "abort_on_error=1:verify_asan_link_order=0"}
    return build


def invitation(run, address):
    """Waits until a server gives that address, and returns its port."""
    return int(run.wait_for_stderr(rf"--server \[?{re.escape(address)}\]?:(\d+)")[1])


def with_names(host, folder, *addresses):
    """Gives `server` these addresses for the programs that the host starts."""
    names = folder / "hosts"
    names.write_text("".join(f"{address} server\n" for address in addresses))
    host.mazewar.prefix[len(host.prefix):len(host.prefix)] = [
        "unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc/hosts && exec "$@"', str(names)]
    return {"RESOLV_MULTI": "on"}


@pytest.mark.parametrize("options", [(), NAMED], ids=["any", "named"])
def test_a_relay_from_boot_moves_to_ipv6_then_ipv4_and_bridges_the_lan(lan, options):
    relay, local, member = lan.host(plugged_in=False), lan.host(), lan.host()
    member.drop("meta pkttype { multicast, broadcast }")
    run = relay.mazewar.start("serve", "--protocol", "cs244b", *options)
    run.wait_for_stderr("waiting for .* does not exist" if options else "on lo")
    leased, relay.address = relay.address, "fe80::1"
    relay.plug_in()
    invitation(run, relay.address)
    relay.ip(f"address add {leased}/24 dev {INTERFACE}")
    relay.address = leased
    invitation(run, leased)

    runs = [start_swarm(host, through, "--robots", 2, "--hosts", 2, duration="1s")
            for host, through in ((local, None), (member, relay))]

    paths = paths_of(*(each.result() for each in runs))
    assert set(paths) == {(local.address, member.address), (member.address, local.address)}
    assert all(path["lost"] == path["duplicated"] == 0 for path in paths.values())
    wait_for_games(local, lambda games: any(leased in game["command"] for game in games))


@pytest.mark.parametrize("protocol", ["vap1", "snaked"])
@pytest.mark.parametrize("options", [(), NAMED], ids=["any", "named"])
def test_a_server_from_boot_follows_its_address_and_is_found(lan, protocol, options):
    server, guest = lan.host(plugged_in=False), lan.host()
    run = server.mazewar.start("serve", "--protocol", protocol, *options)
    run.wait_for_stderr("waiting for the network" if options else "on lo")
    server.address = "fe80::1"
    server.plug_in()
    if protocol == "vap1":
        invitation(run, server.address)
    server.ip(f"address add 10.77.0.50/24 dev {INTERFACE}")
    invitation(run, "10.77.0.50")
    server.change_address("10.77.0.51")
    invitation(run, server.address)

    guest.mazewar.start("play", "--protocol", protocol, "--server", server.address)

    games = wait_for_games(guest, lambda games: any(game["players"] for game in games))
    assert all(game["address"].startswith(f"{server.address}:") for game in games)


def test_a_server_whose_interface_never_comes_fails_at_its_duration(lan):
    run = lan.host().mazewar.run("serve", "--protocol", "vap1", "--interface", "eth9",
                                 "--duration", "100ms")

    assert run.status == 1 and "'eth9' does not exist" in run.stderr.splitlines()[-1]


@pytest.mark.parametrize("protocol", ["cs244b", "vap1"])
def test_each_caller_is_answered_from_the_address_that_it_called(lan, protocol):
    server, guest = lan.host(), lan.host()
    server.ip(*(f"address add {address} dev {INTERFACE}"
                for address in ("10.77.0.99/24", "fd00::1/64 nodad", "fd00::99/64 nodad",
                                "fe80::98/64 nodad", "fe80::99/64 nodad")))
    guest.ip(f"address add fd00::2/64 nodad dev {INTERFACE}",
             f"address add fe80::2/64 nodad dev {INTERFACE}")
    port = invitation(server.mazewar.start("serve", "--protocol", protocol, *(
        ("--players", 20) if protocol == "vap1" else ())), server.address)
    question, answer_at, answer = ((vap1_peer.encode(vap1_peer.JOIN_REQ), 5, vap1_peer.JOIN_ACK)
                                   if protocol == "vap1" else
                                   (Member(guest, server).hello(), 0, CHALLENGE))

    for caller, address in [(server, "127.0.1.1"), (guest, "10.77.0.99"), (guest, server.address),
                            (guest, "fd00::1"), (guest, "fd00::99"), (guest, "fe80::98%eth0"),
                            (guest, "fe80::99%eth0")]:
        with caller.entered():
            family, *_, called = socket.getaddrinfo(address, port)[0]
            call = caller.keep(socket.socket(family, socket.SOCK_DGRAM))
        call.settimeout(TIMEOUT_S)
        call.sendto(question, called)
        reply, source = call.recvfrom(2000)
        assert (source, reply[answer_at]) == (called, answer)


@pytest.mark.parametrize("protocol", ["cs244b", "vap1", "snaked"])
def test_each_address_of_a_name_is_tried(lan, tmp_path, protocol):
    server, other, guest = lan.host(), lan.host(), lan.host()
    invitation(server.mazewar.start("serve", "--protocol", protocol), server.address)
    names = with_names(guest, tmp_path, other.address, "10.77.0.0", "fd00::9", server.address)

    run = guest.mazewar.start("play", "--protocol", protocol, "--server", "server", env=names)

    assert run.wait_for_stderr(r"on eth0, .*?([\d.]+):\d+")[1] == server.address


def test_a_host_stays_one_while_its_privacy_address_is_renewed(lan):
    a, b = hosts = [lan.ipv6_host() for _ in range(2)]
    for number, host in enumerate(hosts, 1):
        host.command("sysctl", *(f"net.ipv6.conf.{INTERFACE}.{setting}"
                                 for setting in ("use_tempaddr=2", "accept_dad=0")))
        host.ip(f"address add fd00::{number}/64 nodad mngtmpaddr dev {INTERFACE}")

    def privacy_address():
        return re.search(r"fd00\S+", a.command("ip", "-6", "address", "show", "temporary"))[0]

    runs = start_swarms(hosts, "--robots", 3, "--max-loss", "0%", duration="2s")
    wait_until(lambda: all("[ff15" in run.stderr for run in runs), "the swarms")
    first = privacy_address()
    a.ip(f"address delete {first} dev {INTERFACE}",
         f"address change fd00::1/64 nodad mngtmpaddr dev {INTERFACE}")
    assert privacy_address() != first

    assert set(paths_of(*(run.result() for run in runs))) == {("fd00::1", "fd00::2"),
                                                              ("fd00::2", "fd00::1")}


def test_a_kernel_that_allows_no_group_is_named_by_its_setting(lan):
    host = lan.host()
    host.command("sysctl", "net.ipv4.igmp_max_memberships=0")
    setting = "sysctl net.ipv4.igmp_max_memberships="

    for words in (["play"], ["serve", "--protocol", "cs244b"], ["doctor"],
                  ["swarm", *NAMED, "--group", "232.1.1.1", "--hosts", host.address]):
        run = host.mazewar.run(*words)
        assert run.status == 1 and setting in run.stderr, words
    assert setting in host.mazewar.run("serve", "--protocol", "vap1", "--duration", "50ms").stderr
    assert setting in host.mazewar.run("doctor", "--group", "255.255.255.255", "--duration",
                                       "50ms").stdout


@pytest.mark.parametrize("call, error, words", [
    ("getifaddrs", "EAFNOSUPPORT", "Address family not supported by protocol; .* AF_NETLINK"),
    ("getifaddrs", "EPERM", "cannot list the network interfaces: Operation not permitted\n"),
    ("bind", "EPERM", "cannot listen on .*: Operation not permitted\n")])
def test_a_call_that_fails_is_reported_with_its_own_error(mazewar, preload, call, error, words):
    shim = preload(f"#include <errno.h>\nint {call}(void) {{ errno = {error}; return -1; }}")

    for protocol in "cs244b", "snaked":
        run = mazewar.run("serve", "--protocol", protocol, env=shim)
        assert re.search(words, complaint(run, 1))


STEPPING_CLOCK = """
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int result = syscall(SYS_clock_gettime, clock, now);
    now->tv_sec += clock == CLOCK_REALTIME && access("stepped", F_OK) == 0 ? 3600 : 0;
    return result;
}
"""


def test_a_step_of_the_clock_is_not_added_to_the_latency_of_a_queued_packet(lan, preload):
    relay, guest = lan.host(), lan.host()
    run = relay.mazewar.start("serve", "--protocol", "cs244b", env=preload(STEPPING_CLOCK))
    invitation(run, relay.address)
    member = Member(guest, relay)
    run.signal(signal.SIGSTOP)
    wait_until(lambda: all(") T " in path.read_text()
                           for path in Path(f"/proc/{run.pid}/task").glob("*/stat")), "a stop")
    member.socket.send(member.hello())

    (relay.mazewar.folder / "stepped").touch()
    run.signal(signal.SIGCONT)

    assert member.socket.recv(2000)[0] == CHALLENGE
    assert 0 < run.stop()["latency_us"]["wire_to_applied"]["max"] < TIMEOUT_S * 1e6
