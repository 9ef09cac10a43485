"""Hosts with second addresses, other names for a device, a taken port, or something stuck."""

from lan import INTERFACE
from program import complaint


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

    runs[0].wait()
    for run in runs:
        run.wait_for_stderr("5245: Address already in use; the side channel's port is fixed")
        assert "--port" not in run.stderr and "no game was found" not in run.stderr
