"""Hosts with second addresses, other names for a device, a taken port, or something stuck."""

import fcntl
import json
import os
import signal
import subprocess

from lan import INTERFACE, command
from program import complaint
from test_games import wait_for_games
from waiting import TIMEOUT_S


def test_hosts_may_name_a_host_by_its_second_address(lan):
    first, second = lan.host(), lan.host()
    first.ip(f"address add 10.77.0.11/24 dev {INTERFACE}")
    swarm = "swarm", "--interface", INTERFACE, "--robots", 1, "--hosts"

    runs = [host.mazewar.start(*swarm, f"10.77.0.11,{second.address}") for host in (first, second)]

    for run in runs:
        run.wait_for_stderr("cs244b on eth0")
        assert "going on without" not in run.stderr
    assert "the same host" in complaint(first.mazewar.run(*swarm, f"10.77.0.11,{first.address}"), 1)


def test_a_taken_side_port_is_named_and_no_other_port_is_advised(lan):
    host = lan.host()
    host.udp_socket().bind(("", 5245))

    runs = [host.mazewar.start(name) for name in ("games", "doctor", "play")]

    assert runs[0].result()["complete"] is False
    for run in runs:
        run.wait_for_stderr("5245: Address already in use; the side channel's port is fixed")
        assert "--port" not in run.stderr and "no game was found" not in run.stderr


def test_a_silent_name_server_is_told_of_and_a_signal_ends_the_wait(lan, tmp_path):
    host = lan.host()
    host.udp_socket().bind(("127.0.0.1", 53))
    resolver = tmp_path / "resolv.conf"
    resolver.write_text("nameserver 127.0.0.1\noptions timeout:30 attempts:5\n")
    host.mazewar.prefix[len(host.prefix):len(host.prefix)] = [
        "unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc/resolv.conf && exec "$@"',
        str(resolver)]

    for run in (host.mazewar.start("play", "--server", "a.test"),
                host.mazewar.start("swarm", "--hosts", "a.test,b.test")):
        run.wait_for_stderr("still looking up the name 'a.test'")
        run.signal(signal.SIGINT)
        assert run.wait() == 1 and "stopped before the name server answered" in run.stderr


def test_a_leased_address_beats_a_self_assigned_one_and_no_route_is_named(lan):
    host = lan.host()
    guest = host.mazewar.start("play", "--protocol", "snaked", "--server", "192.168.77.1")
    host.ip(f"address add 169.254.3.3/16 dev {INTERFACE} scope link")

    server = host.mazewar.start("serve", "--protocol", "vap1")

    assert server.wait_for_stderr(r"--server (.*):")[1] == host.address
    assert guest.wait() == 1 and "192.168.77.1:5245: this machine has no route" in guest.stderr
    assert "firewall" not in guest.stderr


def test_a_loopback_that_is_down_is_named_by_a_hosting_player_and_by_doctor(lan):
    host = lan.host()
    host.ip("link set lo down")

    doctor = host.mazewar.start("doctor", "--duration", "1s")

    for protocol in "snaked", "vap1":
        assert "lo is down" in complaint(
            host.mazewar.run("play", "--protocol", protocol, "--new"), 1)
    assert doctor.wait() == 1 and "ip link set lo up" in doctor.stdout


def test_an_altname_is_found_and_a_network_without_multicast_is_not_called_down(lan):
    host = lan.host()
    host.ip(f"link property add dev {INTERFACE} altname enp3s0",
            f"link set {INTERFACE} multicast off")

    player = host.mazewar.start("play")
    server = host.mazewar.start("serve", "--protocol", "vap1", "--interface", "enp3s0")

    server.wait_for_stderr(f"on {INTERFACE}; players join")
    player.wait_for_stderr("no network can multicast")


def test_the_wait_for_a_fifos_reader_is_told_of_and_ends_at_a_signal_or_a_reader(lan, tmp_path):
    host, fifo = lan.host(), tmp_path / "fifo"
    os.mkfifo(fifo)
    stopped = host.mazewar.start("play", "--record", fifo)
    served = host.mazewar.start("serve", "--json", fifo, "--duration", "100ms")

    for run in stopped, served:
        run.wait_for_stderr("still waiting for a program to read the FIFO")
    stopped.signal(signal.SIGTERM)
    assert stopped.wait() == 1 and "stopped while waiting" in stopped.stderr
    assert json.loads(command("cat", fifo)) and served.wait() == 0


def test_a_server_whose_log_is_full_ends_and_keeps_its_result(lan):
    host = lan.host()
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
    folder, words = host.mazewar.prepare(["serve", "--protocol", "cs244b", "--duration", "100ms"])

    with open(reader, "rb"), open(writer, "wb") as log:
        done = subprocess.run(words, stdout=log, stderr=log, timeout=TIMEOUT_S)

    assert done.returncode == 1
    assert json.loads((folder / "result.json").read_text())["protocol"] == "relay"


def test_a_snaked_newcomer_names_the_player_that_it_cannot_reach(lan):
    host, walled, routeless = lan.host(), lan.host(), lan.host()
    routeless.ip(f"address add 10.78.0.3/24 dev {INTERFACE}",
                 f"address del {routeless.address}/24 dev {INTERFACE}")
    host.ip(f"address add 10.78.0.1/24 dev {INTERFACE}")
    host.drop(f"ip saddr {walled.address} tcp dport != 5245")
    play = "play", "--protocol", "snaked", "--name"
    host.mazewar.start(*play, "ada", "--new")
    wait_for_games(walled, lambda games: any(game["players"] for game in games))

    runs = {"no answer": walled.mazewar.start(*play, "bob", "--server", host.address),
            "there is no route": routeless.mazewar.start(*play, "cy", "--server", "10.78.0.1")}

    for cause, run in runs.items():
        run.wait_for_stderr(rf"cannot reach the player at {host.address}:\d+: {cause}")
