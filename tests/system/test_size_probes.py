"""A hop with a small MTU loses large datagrams whole, and the run finds the size that fits."""

import pytest

from lan import INTERFACE, command
from sniffer import Sniffer
from test_paths import paths_of
from test_relay import start_relay, start_swarm, without_multicast
from test_sizes import ON_LAN, fragments_made, key_options


def run_swarms(hosts, *options):
    runs = [host.mazewar.start("swarm", *ON_LAN, "--hosts", 2, "--duration", "3s", *options)
            for host in hosts]
    return [run.result(run.wait()) for run in runs]


@pytest.mark.parametrize("options, is_private", [
    (["--size", 1472, "--robots", 5], True), (["--bundle", "--robots", 500], False)])
def test_a_switch_port_that_drops_silently_is_measured_to_the_byte(lan, tmp_path, options,
                                                                   is_private):
    hosts = lan.host(), lan.host()
    command("ip", "link", "set", hosts[1].port, "mtu", 601)
    sniffer = hosts[1].keep(Sniffer(hosts[1], INTERFACE))

    results = run_swarms(hosts, *options, *key_options(tmp_path, is_private))

    arrived = {len(frame.payload) for frame in sniffer.udp() if not frame.is_outgoing}
    assert results[1]["paths"][0]["fitting_bytes"] == max(arrived) == 601 - 28


def test_a_router_on_the_way_to_a_relay_makes_nobody_fragment(lan):
    relay = lan.host()
    router, member = lan.host_behind_nat()
    router.ip(f"link set {INTERFACE} mtu 1001")
    start_relay(relay)
    near = lan.host()
    runs = [host.mazewar.start("swarm", *ON_LAN, "--server", relay.address, "--hosts", 2,
                               "--robots", 5, "--duration", "3s", "--size", 1300)
            for host in (member, near)]

    paths = runs[1].result(runs[1].wait())["paths"]

    assert paths[0]["fitting_bytes"] == 1001 - 28 - 12
    assert fragments_made(member) == fragments_made(router) == 0


def test_a_relay_does_not_fragment_what_its_trailer_makes_too_large(lan):
    relay, local, member = lan.host(), lan.host(), without_multicast(lan.host())
    sniffer = member.keep(Sniffer(member, INTERFACE))
    start_relay(relay)

    runs = [start_swarm(local, None, "--robots", 3, "--hosts", 2, "--size", 1472, duration="5s"),
            start_swarm(member, relay, "--robots", 3, "--hosts", 2, duration="5s")]

    path = paths_of(runs[1].result(1))[local.address, member.address]
    assert (path["received"], path["fitting_bytes"]) == (0, 1464)
    assert not [frame for frame in sniffer.udp() if frame.bytes[20] & 0x20], "more fragments"
