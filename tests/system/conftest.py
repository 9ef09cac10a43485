"""Fixtures: a private network for every test, and the things that run on it."""

import contextlib
import os
import socket

import pytest

pytest.register_assert_rewrite("program", "lockstep_peer")

import cs244b_peer  # noqa: E402
import isolation  # noqa: E402
from lan import Lan  # noqa: E402
from lockstep_peer import HOST, Directory  # noqa: E402
from program import Mazewar  # noqa: E402
from screen import Screen  # noqa: E402

pytest_plugins = ["scheduling", "skips"]

# No test opens a window on the desktop of whoever runs it.
for name in ("DISPLAY", "WAYLAND_DISPLAY"):
    os.environ.pop(name, None)

# Runs first in the xdist controller, which has no threads yet; the workers inherit the right.
CAN_ISOLATE = isolation.gain_right_to_isolate()


@pytest.fixture(autouse=True)
def network():
    with isolation.private_network(CAN_ISOLATE) as private:
        yield private


@pytest.fixture(autouse=True)
def settings_file(tmp_path, monkeypatch):
    """No test reads the settings of whoever runs it, or makes a noise."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("SDL_AUDIODRIVER", "none")
    monkeypatch.delenv("SSH_CONNECTION", raising=False)
    return tmp_path / "config/mazewar/settings.conf"


@pytest.fixture
def own_namespace(network):
    """For tests that let mazewar choose its interface or port."""
    if not network.isolated:
        pytest.skip("network namespaces are not permitted here")


@pytest.fixture
def lan(own_namespace, network, tmp_path):
    """A switch, to which `lan.host()` adds machines."""
    with contextlib.closing(Lan(network, tmp_path)) as switch:
        yield switch


@pytest.fixture
def mazewar(network, tmp_path):
    with contextlib.closing(Mazewar(network, tmp_path)) as launcher:
        yield launcher


@pytest.fixture
def new_screen(mazewar):
    """Makes terminals: `new_screen(columns=80, rows=24)`."""
    with contextlib.ExitStack() as stack:
        yield lambda *size: stack.enter_context(contextlib.closing(Screen(mazewar, *size)))


@pytest.fixture
def play(new_screen):
    """Starts a player in an 80x24 terminal, and returns its Screen once that is drawn."""
    def start(name, *options, at="5,5,north", env=None):
        screen = new_screen().launch("play", "--name", name, "--at", at, *options, env=env)
        screen.wait_for("Q quit")
        return screen
    return start


@pytest.fixture
def new_peer(network):
    """Makes independent CS244B peers: `new_peer(group=GROUP)`."""
    with contextlib.ExitStack() as stack:
        yield lambda *group: stack.enter_context(
            contextlib.closing(cs244b_peer.Peer(network.port, *group)))


@pytest.fixture
def peer(new_peer):
    return new_peer()


@pytest.fixture
def tcp_port(network):
    """A TCP port on which nothing listens. Outside a namespace, `network.port` is held."""
    if network.isolated:
        return network.port
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


@pytest.fixture
def serve(mazewar, tcp_port):
    """Starts a directory with short rounds: `serve("--players", 3)`."""
    with contextlib.ExitStack() as stack:
        yield lambda *options: Directory(
            mazewar.start("serve", "--port", tcp_port, "--round", "20ms", *options),
            tcp_port, stack)
