"""The one-way delay of a swarm's own datagrams, against captures at both ends of the path.

Namespaces share a clock, which the captures use and the swarms do not know.
"""

import bisect
import collections
import contextlib
import json
import math
import threading

import pytest

from lan import INTERFACE, command
from side_channel import PLAYING, stage_of
from sniffer import Sniffer

GAME_PORT = 5244
DISCARD_PORT = 9


def start_swarms(hosts, *options, duration, each=None):
    return [host.mazewar.start("swarm", "--interface", INTERFACE, "--hosts", len(hosts),
                               "--duration", duration, *options, *(each or {}).get(host, ()))
            for host in hosts]


def paths_of(runs):
    """Whatever the verdict: a game on a slow network may not settle."""
    for run in runs:
        run.wait()
    results = [json.loads((run.folder / "result.json").read_text()) for run in runs]
    return {(path["from"], path["to"]): path for result in results for path in result["paths"]}


class Capture:
    """The delays of one path, of the datagrams that were sent once and in play."""

    def __init__(self, sender, receiver):
        self.ends = sender.address, receiver.address
        self.sniffers = [host.keep(Sniffer(host, INTERFACE)) for host in (sender, receiver)]

    def frames(self, end, port):
        return [frame for frame in self.sniffers[end].udp(port) if frame.source == self.ends[0]]

    def delays_us(self):
        reports = [(frame.at_ns, stage_of(frame.payload)) for frame in self.frames(0, 5245)]
        began = min(at for at, stage in reports if stage == PLAYING)
        ended = min(at for at, stage in reports if stage is not None and stage > PLAYING)
        sent = self.frames(0, GAME_PORT)
        copies = collections.Counter(frame.payload for frame in sent)
        arrived = {frame.payload: frame.at_ns for frame in self.frames(1, GAME_PORT)}
        return sorted((arrived[frame.payload] - frame.at_ns) / 1000 for frame in sent
                      if began <= frame.at_ns < ended and copies[frame.payload] == 1
                      and frame.payload in arrived)


def assert_agrees(delay, captured_us):
    """Each percentile is the capture's, within the stated error and the luck of sampling.

    A datagram is timed before the system call that sends it, so on a busy machine some samples
    are longer than the capture shows. None is shorter.
    """
    for name, share in ("p50", 0.5), ("p99", 0.99):
        luck = 5 * math.sqrt(share * (1 - share) / delay["count"]) + 0.01
        at_most = bisect.bisect_right(captured_us, delay[name] + delay["error"])
        assert at_most / len(captured_us) >= share - luck, (name, delay)
    median_at_most = captured_us[int(len(captured_us) * (0.5 + 2.5 / math.sqrt(delay["count"])))]
    assert delay["p50"] - delay["error"] <= median_at_most + 5_000, delay
    assert delay["max"] - delay["error"] <= captured_us[-1] + 100_000, delay


@contextlib.contextmanager
def cross_traffic(host, target, datagrams, every_s, port=DISCARD_PORT):
    """Bursts of 1,250-byte frames, of which each takes a millisecond at 10 Mb/s."""
    udp, done = host.udp_socket(), threading.Event()
    target.udp_socket().bind((target.address, port))

    def send():
        while not done.wait(every_s):
            for _ in range(datagrams):
                udp.sendto(bytes(1208), (target.address, port))

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def tc(*lines):
    command("tc", "-batch", "-", stdin="\n".join(lines) + "\n")


def test_a_queue_on_the_games_port_alone_shows_in_delay_and_not_in_round_trips(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    tc(f"qdisc add dev {b.port} root handle 1: htb",
       f"class add dev {b.port} parent 1: classid 1:1 htb rate 400kbit",
       f"qdisc add dev {b.port} parent 1:1 bfifo limit 35000",
       f"filter add dev {b.port} parent 1: protocol ip u32 match ip dport {GAME_PORT} 0xffff "
       "flowid 1:1")
    capture = Capture(a, b)

    paths = paths_of(start_swarms(hosts, "--robots", 2, duration="4s", each={a: ("--robots", 100)}))

    path, captured_us = paths[capture.ends], capture.delays_us()
    assert captured_us[len(captured_us) // 2] > 10 * path["rtt_us"]["p50"]
    assert path["delay_us"]["count"] > 100
    assert_agrees(path["delay_us"], captured_us)
    assert paths[b.address, a.address]["delay_us"]["p50"] < path["delay_us"]["p50"] / 10


def test_a_spike_every_two_seconds_shows_in_the_99th_percentile(lan):
    a, b, other = [lan.host() for _ in range(3)]
    tc(f"qdisc add dev {b.port} root tbf rate 10mbit burst 3kb limit 200kb")
    capture = Capture(a, b)

    with cross_traffic(other, b, datagrams=52, every_s=2):
        path = paths_of(start_swarms([a, b], "--robots", 20, duration="8s"))[capture.ends]

    captured_us = capture.delays_us()
    assert captured_us[-1] > 30_000 and path["delay_us"]["count"] > 700
    assert_agrees(path["delay_us"], captured_us)
    longest_us = path["delay_us"]["max"] + path["delay_us"]["error"]
    assert longest_us >= captured_us[-len(captured_us) // 75]


def test_a_shared_queue_that_is_full_all_through_play_reads_as_its_delay(lan):
    a, b = hosts = [lan.host() for _ in range(2)]
    tc(f"qdisc add dev {b.port} root handle 1: tbf rate 4mbit burst 3kb limit 50kb",
       f"qdisc add dev {b.port} parent 1: pfifo limit 50")
    capture = Capture(a, b)

    paths = paths_of(start_swarms(hosts, "--robots", 2, duration="5s",
                                  each={a: ("--robots", 110, "--size", 1000)}))

    delay, captured_us = paths[capture.ends]["delay_us"], capture.delays_us()
    assert captured_us[len(captured_us) // 2] > max(50_000, 10 * delay["error"])
    assert_agrees(delay, captured_us)


def test_eight_hosts_have_a_thousand_samples_on_every_path_in_ten_seconds(lan):
    hosts = [lan.host().hurry() for _ in range(8)]

    paths = paths_of(start_swarms(hosts, "--robots", 25, duration="10s"))

    assert len(paths) == 56
    assert min(path["delay_us"]["count"] for path in paths.values()) >= 1000


@pytest.mark.parametrize("options", [("--protocol", "cs244b-legacy"),
                                     ("--protocol", "ratpack", "--robots", 6),
                                     ("--nodes", 2, "--bundle", "--key-file", "KEY")],
                         ids=["legacy", "ratpack", "sealed-bundles"])
def test_a_lone_swarm_measures_injected_delay_and_jitter(mazewar, tmp_path, options):
    (tmp_path / "key").write_text("a pass phrase that is long enough")
    options = [tmp_path / "key" if word == "KEY" else word for word in options]

    run = mazewar.start("swarm", "--robots", 20, "--duration", "1s", "--delay", "40ms", "--jitter",
                        "20ms", *options)

    (path,) = paths_of([run]).values()
    assert path["delay_us"]["count"] > 20
    assert 20_000 <= path["delay_us"]["p50"] < 65_000 and path["jitter_us"] > 3_000


@pytest.mark.parametrize("is_relayed", [False, True], ids=["ipv6", "relayed"])
def test_delay_injected_on_one_host_shows_in_one_direction(lan, is_relayed):
    a, b = hosts = [(lan.host() if is_relayed else lan.ipv6_host()).hurry() for _ in range(2)]
    options = []
    if is_relayed:
        relay = lan.host().hurry()
        relay.mazewar.start("serve", "--protocol", "cs244b").wait_for_stderr("serving a relay")
        options = ["--server", relay.address]

    paths = paths_of(start_swarms(hosts, "--robots", 20, *options, duration="1s",
                                  each={b: ("--delay", "60ms")}))

    by_source = {source.split("%")[0]: path["delay_us"] for (source, _), path in paths.items()}
    slow, fast = by_source[a.address], by_source[b.address]
    assert slow["p50"] + slow["error"] >= 60_000 > 3 * max(fast["p50"], slow["error"])
