"""What is known before a run to be too large is refused, and the size that fits is named."""

import re

import pytest

from lan import INTERFACE, command
from program import complaint
from seal import PHRASE
from test_relay import start_relay

ON_LAN = "--interface", INTERFACE


def fragments_made(host):
    names, values = (line.split() for line in
                     host.command("cat", "/proc/net/snmp").splitlines()[:2])
    ipv6 = re.search(r"Ip6FragCreates\s+(\d+)", host.command("cat", "/proc/net/snmp6"))
    return int(values[names.index("FragCreates")]) + int(ipv6[1])


def key_options(tmp_path, is_private):
    (tmp_path / "game.key").write_bytes(PHRASE)
    return ["--key-file", tmp_path / "game.key"] * is_private


def refusal(host, size, *options):
    return complaint(host.mazewar.run("swarm", *ON_LAN, "--size", size, *options), 1)


def assert_is_sent_whole(host, size, *options):
    run = host.mazewar.run("play", *ON_LAN, "--robots", 1, "--duration", "100ms", "--size", size,
                           *options)
    packets = run.result()["packets"]
    assert packets["sent"] > 0 == packets["dropped_send"] == fragments_made(host)


@pytest.mark.parametrize("is_ipv6", [False, True])
@pytest.mark.parametrize("is_relayed", [False, True])
def test_the_size_in_every_hint_is_accepted_and_the_next_is_not(lan, tmp_path, is_ipv6, is_relayed):
    host, relay = (lan.ipv6_host() if is_ipv6 else lan.host() for _ in range(2))
    if is_relayed:
        start_relay(relay)
    command("ip", "link", "set", host.port, "mtu", 9100)
    for mtu, is_private in (1280, True), (1500, False), (1500, True), (9100, False):
        host.ip(f"link set {INTERFACE} mtu {mtu}")
        options = ["--server", relay.address] * is_relayed + key_options(tmp_path, is_private)

        most = int(re.search(r"at most --size (\d+)", refusal(host, 20000, *options))[1])
        least = int(re.search(r"the (\d+) bytes", refusal(host, 1, *options))[1])

        assert f"at most --size {most}" in refusal(host, most + 1, *options)
        assert_is_sent_whole(host, most, *options)
        if mtu == 1500:
            assert_is_sent_whole(host, least, *options)


def test_ipv6s_own_link_mtu_is_known_before_the_run(lan):
    host = lan.ipv6_host()
    host.command("sysctl", "-w", f"net.ipv6.conf.{INTERFACE}.mtu=1300")

    assert "IPv6 MTU of eth0, which is 1300; give at most --size 1252" in refusal(host, 1400)
    assert_is_sent_whole(host, 1252)


def test_a_routes_mtu_is_known_before_the_run_and_bundles_fit_it(lan):
    host = lan.host()
    host.ip(f"route add 239.0.0.0/8 dev {INTERFACE} mtu 1000")

    assert "route to 239.255.24.4, which is 1000; give at most --size 972" in refusal(host, 1400)
    assert_is_sent_whole(host, 972)
