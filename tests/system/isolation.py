"""Keeps each test's packets away from other tests, and on this machine."""

import contextlib
import ctypes
import dataclasses
import fcntl
import getpass
import os
import socket
import struct
from pathlib import Path

CLONE_NEWUSER = 0x10000000
CLONE_NEWNET = 0x40000000
SIOCSIFFLAGS = 0x8914
IFF_UP = 1
DEFAULT_PORT = 5244

libc = ctypes.CDLL(None, use_errno=True)


@dataclasses.dataclass(frozen=True)
class Network:
    """Where a test may send. If `isolated`, it has a namespace that holds only loopback."""

    port: int
    isolated: bool


def unshare(flags):
    if libc.unshare(flags) != 0:
        raise OSError(ctypes.get_errno(), "unshare")


def enter_user_namespace():
    uid, gid = os.geteuid(), os.getegid()
    # Inside, we are root, and pytest would name its folder for that user.
    os.environ["LOGNAME"] = getpass.getuser()
    unshare(CLONE_NEWUSER)
    Path("/proc/self/setgroups").write_text("deny")
    Path("/proc/self/uid_map").write_text(f"0 {uid} 1")
    Path("/proc/self/gid_map").write_text(f"0 {gid} 1")


def enter_network_namespace():
    """Moves the calling thread, and all that it starts from now on, to a new namespace."""
    unshare(CLONE_NEWNET)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))


def works_in_a_child(*steps):
    """Rehearses steps that cannot be undone: some systems grant a namespace but no rights in it."""
    pid = os.fork()
    if pid == 0:
        status = 1
        try:
            for step in steps:
                step()
            status = 0
        finally:
            os._exit(status)
    return os.waitpid(pid, 0)[1] == 0


def gain_right_to_isolate():
    """Returns whether this process and its children can now make network namespaces.

    Call it before any thread starts: a threaded process cannot enter a user namespace.
    """
    if works_in_a_child(enter_network_namespace):
        return True
    if works_in_a_child(enter_user_namespace, enter_network_namespace):
        enter_user_namespace()
        return True
    return False


@contextlib.contextmanager
def private_network(can_isolate):
    """Yields a Network: a new namespace, or else a loopback port that no other test has."""
    if can_isolate:
        enter_network_namespace()
        yield Network(DEFAULT_PORT, isolated=True)
        return
    # Holding the TCP port reserves the number and leaves the UDP port free.
    with socket.socket(socket.AF_INET, socket.SOCK_STREAM) as reservation:
        reservation.bind(("127.0.0.1", 0))
        yield Network(reservation.getsockname()[1], isolated=False)
