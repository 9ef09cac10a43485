"""A LAN for tests: hosts in network namespaces, on a bridge in the test's own namespace.

The namespaces have no names. Each is held by a file descriptor and by what runs in it, so nothing
outlives a test, and nothing here can reach the machine's real network.
"""

import contextlib
import ctypes
import fcntl
import json
import os
import socket
import struct
import subprocess

import isolation
from cs244b_peer import GROUP, Peer
from program import Mazewar
from screen import Screen
from waiting import TIMEOUT_S, wait_until

BRIDGE = "switch0"
INTERFACE = "eth0"
SUBNET = "10.77.0"
BROADCAST = f"{SUBNET}.255"
GAME_PACKETS = f"udp dport {isolation.DEFAULT_PORT}"

UNPRIVILEGED = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]

TUNSETIFF = 0x400454CA
IFF_TUN = 1


def command(*words, stdin=""):
    """Runs a command to its end and returns its output. It must succeed."""
    path = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    done = subprocess.run(list(map(str, words)), input=stdin, capture_output=True, text=True,
                          timeout=TIMEOUT_S, env={**os.environ, "PATH": path})
    assert done.returncode == 0, f"{words} {stdin}: {done.stderr}"
    return done.stdout


def open_namespace():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


def set_namespace(descriptor):
    if isolation.libc.setns(descriptor, isolation.CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns")


@contextlib.contextmanager
def returning_to_this_namespace():
    home = open_namespace()
    try:
        yield
    finally:
        set_namespace(home)
        os.close(home)


class Lan:
    """The switch. `command(...)` runs beside it, and `host.command(...)` on a host."""

    def __init__(self, network, folder):
        assert network.isolated, "a LAN may be built only in the test's own namespace"
        self.network = network
        self.folder = folder
        self.hosts = []
        self._stack = contextlib.ExitStack()
        command("ip", "link", "add", "name", BRIDGE, "up", "type", "bridge", "mcast_snooping", 0)

    def ipv6_host(self):
        """Adds a machine that has a link-local IPv6 address and nothing else."""
        host = self.host(plugged_in=False)
        host.address = f"fe80::{len(self.hosts)}"
        host.plug_in()
        return host

    def host_behind_nat(self):
        """Adds a router, and a machine at 192.168.9.2 behind it. Returns both."""
        router, inner = self.host(), self.host(plugged_in=False)
        inner.address = "192.168.9.2"
        router.ip(f"link add name inside type veth peer name {INTERFACE} netns {inner.path}",
                  "address add 192.168.9.1/24 dev inside", "link set inside gso_max_segs 1 up")
        inner.ip(f"address add {inner.address}/24 dev {INTERFACE}",
                 f"link set {INTERFACE} gso_max_segs 1 up", "route add default via 192.168.9.1")
        router.command("sysctl", "-w", "net.ipv4.ip_forward=1")
        router.command("nft", "-f", "-", stdin=(
            "table ip nat {\nchain out {\ntype nat hook postrouting priority 100\n"
            f"oifname {INTERFACE} masquerade random\n}}\n}}\n"))
        inner.wait_for_link(INTERFACE)
        return router, inner

    def host(self, plugged_in=True):
        """Adds a machine. One that is not plugged in has only loopback."""
        host = self._stack.enter_context(contextlib.closing(Host(self, len(self.hosts) + 1)))
        self.hosts.append(host)
        if plugged_in:
            host.plug_in()
        return host

    def cut(self, sender, receiver):
        """The switch drops all that `sender` sends to `receiver`, so no capture there shows it."""
        command("nft", "-f", "-", stdin=(
            "table bridge cut {\nchain rules {\ntype filter hook forward priority 0\n"
            f"oifname {receiver.port} ip saddr {sender.address} drop\n}}\n}}\n"))

    def mend(self):
        command("nft", "delete", "table", "bridge", "cut")

    def close(self):
        self._stack.close()


class HostMazewar(Mazewar):
    """Starts mazewar on a host, unprivileged. It picks its interface and port."""

    def __init__(self, network, folder, prefix):
        super().__init__(network, folder)
        self.prefix = [*prefix, *UNPRIVILEGED]

    def prepare(self, arguments, omit=()):
        folder, words = super().prepare(arguments, [*omit, "--interface", "--port"])
        return folder, [*self.prefix, *words]


class Host:
    """A machine with `address` on eth0, and no default route.

    `prefix` is the words that run any command on it. `port` is its port on the switch.
    """

    def __init__(self, lan, number):
        self.address = f"{SUBNET}.{number}"
        self.port = f"port{number}"
        self._game_port = lan.network.port
        self._stack = contextlib.ExitStack()
        with returning_to_this_namespace():
            isolation.enter_network_namespace()
            self._namespace = open_namespace()
        self._stack.callback(os.close, self._namespace)
        self.path = f"/proc/{os.getpid()}/fd/{self._namespace}"
        self.prefix = ["nsenter", f"--net={self.path}"]
        folder = lan.folder / f"host-{number}"
        folder.mkdir()
        self.mazewar = self.keep(HostMazewar(lan.network, folder, self.prefix))

    def keep(self, thing):
        """Has `thing` closed with the host."""
        return self._stack.enter_context(contextlib.closing(thing))

    def close(self):
        self._stack.close()

    @contextlib.contextmanager
    def entered(self):
        """Sockets and processes that are made in this block belong to the host."""
        with returning_to_this_namespace():
            set_namespace(self._namespace)
            yield

    def command(self, *words, stdin=""):
        return command(*self.prefix, *words, stdin=stdin)

    def ip(self, *lines):
        self.command("ip", "-batch", "-", stdin="\n".join(lines) + "\n")

    def hurry(self):
        """Puts its mazewar before the other tests, whose load would pass for the network's."""
        if not subprocess.run(["nice", "-n", "-1", "true"], capture_output=True).stderr:
            self.mazewar.prefix = ["nice", "-n", "-15", *self.mazewar.prefix]
        return self

    def screen(self, *size):
        return self.keep(Screen(self.mazewar, *size))

    def play(self, name, *options, at="5,5,north"):
        """Starts a player in an 80x24 terminal, and returns its Screen once that is drawn."""
        screen = self.screen().launch("play", "--name", name, "--at", at, *options)
        screen.wait_for("Q quit")
        return screen

    def udp_socket(self):
        with self.entered():
            return self.keep(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))

    def peer(self, group=GROUP, local=None):
        """An independent CS244B peer, on eth0 unless `local` is another interface's address."""
        with self.entered():
            return self.keep(Peer(self._game_port, group, local or self.address))

    def plug_in(self, interface=INTERFACE):
        command("ip", "link", "add", "name", self.port, "master", BRIDGE, "up", "type", "veth",
                "peer", "name", interface, "netns", self.path)
        # A veth would carry an offloaded batch whole, where a wire carries single packets.
        is_ipv6 = ":" in self.address
        self.ip(f"link set {interface} gso_max_segs 1{' addrgenmode none' * is_ipv6}",
                f"address add {self.address}{'/64 nodad' if is_ipv6 else '/24 broadcast +'} "
                f"dev {interface}",
                f"link set {interface} up")
        self.wait_for_link(interface)
        wait_until(lambda: "forwarding" in command("bridge", "link", "show", "dev", self.port),
                   f"{self.port} to forward")

    def wait_for_link(self, name):
        """The kernel takes up to a second to report a carrier."""
        wait_until(lambda: "state UP" in self.command("ip", "link", "show", "dev", name),
                   f"a link on {name}")

    def set_cable(self, connected):
        """The host sees its link drop or return."""
        command("ip", "link", "set", self.port, "up" if connected else "down")

    def set_partitioned(self, partitioned):
        """The host keeps its link, but nothing passes either way."""
        command("ip", "link", "set", self.port,
                *(["nomaster"] if partitioned else ["master", BRIDGE]))

    def change_address(self, address):
        self.ip(f"address flush dev {INTERFACE}",
                f"address add {address}/24 broadcast + dev {INTERFACE}")
        self.address = address

    def drop(self, *matches, hook="input"):
        """Replaces the firewall with one that drops what any of these nftables matches select."""
        rules = "".join(f"{match} counter drop\n" for match in matches)
        self.command("nft", "-f", "-", stdin=(
            "add table ip test\ndelete table ip test\n"
            f"table ip test {{\nchain rules {{\ntype filter hook {hook} priority 0\n{rules}}}\n}}\n"
        ))

    def dropped(self):
        """How many packets the present firewall has dropped."""
        items = json.loads(self.command("nft", "-j", "list", "table", "ip", "test"))["nftables"]
        return sum(part["counter"]["packets"] for item in items if "rule" in item
                   for part in item["rule"]["expr"] if "counter" in part)

    def add_stub(self, name, address):
        """Adds a working interface that leads nowhere."""
        self.ip(f"link add name {name} type veth peer name {name}-end",
                f"address add {address}/24 dev {name}",
                f"link set {name}-end up", f"link set {name} up")
        self.wait_for_link(name)

    def add_docker_bridge(self):
        """Adds docker0, at 172.17.0.1, with a container's veth on it."""
        self.ip("link add name docker0 type bridge", "address add 172.17.0.1/16 dev docker0",
                "link add name veth0 master docker0 type veth peer name veth1",
                "link set veth0 up", "link set veth1 up", "link set docker0 up")
        self.wait_for_link("docker0")

    def add_vpn(self):
        """Adds tun0, which holds the default route. It is a veth where /dev/net/tun is closed."""
        if os.access("/dev/net/tun", os.R_OK | os.W_OK):
            self.ip("tuntap add name tun0 mode tun", "address add 10.8.0.2/24 dev tun0",
                    "link set tun0 up")
            # A tun device has a link only while a program holds it.
            with self.entered():
                device = self.keep(open("/dev/net/tun", "r+b", buffering=0))
                fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", b"tun0", IFF_TUN))
            self.wait_for_link("tun0")
        else:
            self.add_stub("tun0", "10.8.0.2")
        self.ip("route add default dev tun0")
