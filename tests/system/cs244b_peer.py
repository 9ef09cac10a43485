"""A CS244B peer written from docs/protocols/cs244b.md alone. It shares no code with mazewar.

It keeps the deadlines, reports tags on itself and acknowledges tags that it made. A test moves
its rat and its projectile. It joins at once, and does not contend for cells.
"""

import collections
import dataclasses
import secrets
import socket
import struct
import threading
import time
import zlib

from waiting import wait_until

GROUP = "239.255.24.4"
LOOPBACK = "127.0.0.1"
PACKET_BYTES = 64
NO_PROJECTILE = 0xFFFFFFFF
UNKNOWN_MAZE = (0, 0, 0, 0)
TAG_REWARD, TAG_PENALTY = 11, 5
HEARTBEAT_INTERVAL_S = 0.4

STATE, NICKNAME, TAGGED, TAGGED_ACK, LEAVING, REQUEST = range(6)
NORTH, SOUTH, EAST, WEST = range(4)

HEADER = struct.Struct(">B3xQQ")
BODIES = {
    STATE: (">IIiQQ", "rat projectile score game_time_ms crt"),
    NICKNAME: (">32sHHII", "name width height seed checksum"),
    TAGGED: (">Q", "shooter"),
    TAGGED_ACK: (">QQ", "victim tagged_sequence"),
    LEAVING: (">Q", "leaver"),
    REQUEST: (">QQ", "asked wanted_sequence"),
}
BODY_TYPES = {kind: collections.namedtuple("Body", names) for kind, (_, names) in BODIES.items()}
SHORTEST = {STATE: 48, NICKNAME: 52, TAGGED: 28, TAGGED_ACK: 36, LEAVING: 28, REQUEST: 36}


@dataclasses.dataclass(frozen=True)
class Packet:
    kind: int
    guid: int
    sequence: int
    body: tuple
    raw: bytes
    heard_at: float


def position(x, y, direction):
    return x | y << 15 | direction << 30


def cell(packed):
    return packed & 0x7FFF, packed >> 15 & 0x7FFF


def maze_checksum(rows):
    """The checksum of a maze drawn as strings, one for each y."""
    return zlib.crc32(bytes(character == "#" for row in rows for character in row))


def encode(kind, guid, sequence, *fields):
    packet = HEADER.pack(kind, guid, sequence) + struct.pack(BODIES[kind][0], *fields)
    return packet.ljust(PACKET_BYTES, b"\0")


def decode(raw):
    """Returns None for a malformed datagram."""
    if not raw or raw[0] not in SHORTEST or len(raw) < SHORTEST[raw[0]]:
        return None
    kind, guid, sequence = HEADER.unpack_from(raw)
    fields = struct.unpack_from(BODIES[kind][0], raw.ljust(PACKET_BYTES, b"\0"), HEADER.size)
    return Packet(kind, guid, sequence, BODY_TYPES[kind](*fields), raw, time.monotonic())


class Peer:
    """Listens from the start on the interface at `local`, and sends nothing until it is told to."""

    def __init__(self, port, group=GROUP, local=LOOPBACK):
        self.guid = secrets.randbits(64)
        self.score = 0
        self.acknowledges = True
        self.datagrams = []  # Everything that others sent, well formed or not.
        self._packets = []
        self._sent = set()
        self._credited = set()
        self._sequence = 0
        self._rat = self._nickname = self._respawn = None
        self._projectile = NO_PROJECTILE
        self._clock_origin = time.monotonic()
        self._heartbeat_due = 0
        self._lock = threading.RLock()
        self._closed = False
        self._address = (group, port)
        self._socket = open_socket(group, port, local)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self):
        self._closed = True
        self._thread.join()
        self._socket.close()

    def send_raw(self, raw):
        with self._lock:
            self._sent.add(raw)
            self._socket.sendto(raw, self._address)

    def send(self, kind, *fields, length=PACKET_BYTES):
        """Sends a new packet, and returns it."""
        with self._lock:
            raw = encode(kind, self.guid, self._sequence, *fields)[:length]
            self._sequence += 1
            self.send_raw(raw)
        return decode(raw)

    def join(self, name, at, respawn=None, maze=UNKNOWN_MAZE):
        """Enters the game. Given a `respawn` position, the rat can be tagged once."""
        with self._lock:
            self._rat, self._respawn, self._nickname = at, respawn, (name, *maze)
            self._send_heartbeat()
        return self

    def move(self, at):
        with self._lock:
            self._rat = at
            self._send_state()

    def place_projectile(self, at):
        with self._lock:
            self._projectile = at
            self._send_state()

    def acknowledge(self, tagged):
        with self._lock:
            if (tagged.guid, tagged.sequence) not in self._credited:
                self._credited.add((tagged.guid, tagged.sequence))
                self.score += TAG_REWARD
            self.send(TAGGED_ACK, tagged.guid, tagged.sequence)

    def heard(self, kind=None, where=lambda packet: True):
        """Others' packets so far, oldest first."""
        with self._lock:
            return [packet for packet in self._packets
                    if kind in (None, packet.kind) and where(packet)]

    def wait_for(self, kind, where=lambda packet: True, count=1):
        """Returns the `count`th such packet, counting from the peer's start."""
        __tracebackhide__ = True
        wait_until(lambda: len(self.heard(kind, where)) >= count,
                   lambda: f"{count} of type {kind}; the last were {self.heard()[-3:]}")
        return self.heard(kind, where)[count - 1]

    def wait_for_states(self, count):
        """Lets the other side's own heartbeat measure a span in which something must not happen."""
        return self.wait_for(STATE, count=len(self.heard(STATE)) + count)

    def drain(self):
        """Returns once all that was sent before the call has been heard."""
        marker = b"\xff" + secrets.token_bytes(8)
        self.send_raw(marker)
        wait_until(lambda: marker not in self._sent, "the peer's own datagram")

    def _send_state(self):
        game_time_ms = int((time.monotonic() - self._clock_origin) * 1000)
        self.send(STATE, self._rat, self._projectile, self.score, game_time_ms,
                  secrets.randbits(64))

    def _send_heartbeat(self):
        self._send_state()
        self.send(NICKNAME, *self._nickname)
        self._heartbeat_due = time.monotonic() + HEARTBEAT_INTERVAL_S

    def _serve(self):
        while not self._closed:
            try:
                raw = self._socket.recv(65536)
            except socket.timeout:
                raw = None
            with self._lock:
                if raw is not None:
                    self._receive(raw)
                if self._rat is not None and time.monotonic() >= self._heartbeat_due:
                    self._send_heartbeat()

    def _receive(self, raw):
        packet = decode(raw)
        if raw in self._sent or (packet and packet.guid == self.guid):
            self._sent.discard(raw)
            return
        self.datagrams.append(raw)
        if packet is None:
            return
        self._packets.append(packet)
        if packet.kind == STATE:
            self._on_state(packet)
        elif packet.kind == TAGGED and packet.body.shooter == self.guid and self.acknowledges:
            self.acknowledge(packet)

    def _on_state(self, state):
        older_origin = time.monotonic() - state.body.game_time_ms / 1000
        self._clock_origin = min(self._clock_origin, older_origin)
        if self._respawn is not None and cell(state.body.projectile) == cell(self._rat):
            self.score -= TAG_PENALTY
            self._rat, self._respawn = self._respawn, None
            self.send(TAGGED, state.guid)
            self._send_state()


def open_socket(group, port, local=LOOPBACK):
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    udp.bind((group, port))
    address = socket.inet_aton(local)
    udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, address)
    udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(group) + address)
    udp.settimeout(0.05)
    return udp
