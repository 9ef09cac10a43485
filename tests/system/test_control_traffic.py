"""The side channel's own count of what it sent, which the benchmark relies on."""

from lan import INTERFACE
from sniffer import Sniffer


def test_the_side_channels_datagrams_and_bytes_are_those_of_a_capture(lan):
    hosts = [lan.host() for _ in range(2)]
    wire = hosts[0].keep(Sniffer(hosts[0], INTERFACE))
    runs = [host.mazewar.start("swarm", "--interface", INTERFACE, "--robots", 2, "--duration",
                               "300ms", "--hosts", ",".join(each.address for each in hosts))
            for host in hosts]

    network, _ = [run.result()["network"] for run in runs]

    sent = [frame for frame in wire.udp(5245) if frame.is_outgoing]
    assert any(frame.destination == hosts[1].address for frame in sent)
    assert network["side_channel_sent"] == len(sent)
    assert network["side_channel_bytes"] == sum(len(frame.payload) for frame in sent)
