"""A source-specific group is joined for each named host."""

import sys

import pytest

from lan import INTERFACE
from waiting import wait_until

ON_GROUP = "--interface", INTERFACE, "--group", "232.1.2.3"


def test_without_named_hosts_any_source_is_heard_after_a_warning(lan):
    runs = [lan.host().mazewar.start("swarm", *ON_GROUP, "--hosts", 2, "--robots", 2,
                                     "--duration", "300ms") for _ in range(2)]

    for run in runs:
        assert run.result()["paths"][0]["received"] > 0
        assert run.stderr.count("a router or snooping switch may deliver nothing") == 1


# The kernel lists no sources of a device whose newest group has none, so this joins one that has.
LIST_SOURCES = """
import socket as s, struct, sys
table, interface = sys.argv[1:]
family, level, gap, group, source = (
    (s.AF_INET6, s.IPPROTO_IPV6, 6, "ff32::8000:9", "fe80::ff") if table == "mcfilter6"
    else (s.AF_INET, s.IPPROTO_IP, 2, "232.9.9.9", "10.77.9.255"))
addresses = [struct.pack(f"H{gap}x{126 - gap}s", family, s.inet_pton(family, address))
             for address in (group, source)]
MCAST_JOIN_SOURCE_GROUP = 46
member = s.socket(family, s.SOCK_DGRAM)
member.setsockopt(level, MCAST_JOIN_SOURCE_GROUP,
                  struct.pack("I0L128s128s", s.if_nametoindex(interface), *addresses))
print(open("/proc/net/" + table).read(), end="")
"""


def joined_sources(host, table):
    """The last bytes of the sources that the kernel includes, but for that of LIST_SOURCES."""
    listing = host.command(sys.executable, "-c", LIST_SOURCES, table, INTERFACE)
    rows = [line.split() for line in listing.splitlines()[1:]]
    return {int(row[3], 16) & 0xff for row in rows if row[4] != "0"} - {0xff}


@pytest.mark.parametrize("group, table", [("232.1.2.3", "mcfilter"), ("ff32::8000:1", "mcfilter6")])
def test_each_named_host_is_joined_and_again_when_the_link_returns(lan, group, table):
    host, other = (lan.ipv6_host() if ":" in group else lan.host() for _ in range(2))
    runs = [each.mazewar.start("swarm", "--interface", INTERFACE, "--group", group, "--robots", 2,
                               "--hosts", f"{host.address},{other.address}")
            for each in (host, other)]
    wait_until(lambda: joined_sources(host, table) == {1, 2}, "both sources")

    host.set_cable(False)
    runs[0].wait_for_stderr("offline")
    host.set_cable(True)
    runs[0].wait_for_stderr("online")

    # After 3 s of silence a node leaves for a moment, to make the kernel report again.
    wait_until(lambda: joined_sources(host, table) == {1, 2}, "both sources again")
    assert "may deliver nothing" not in runs[0].stderr


def test_the_kernels_limit_on_sources_is_named(lan):
    host, other = lan.host(), lan.host()
    host.command("sysctl", "-w", "net.ipv4.igmp_max_msf=1")
    run, _ = (each.mazewar.start("swarm", *ON_GROUP, "--hosts", f"{host.address},{other.address}")
              for each in (host, other))

    assert run.wait() == 1
    assert "sysctl net.ipv4.igmp_max_msf=2" in run.stderr
