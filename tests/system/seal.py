"""The seal of a private game, made with Python's BLAKE2b. It shares no code with mazewar.

    | datagram | sealer 8 | counter 8 | wall clock, ms 8 | tag 16 | "MWs1" |
"""

import collections
import hashlib
import itertools
import secrets
import struct
import time

from cs244b_peer import Peer

PHRASE = "correct horse b\u00e4ttery staple".encode()
FIELDS = struct.Struct(">QQQ")
TAG_BYTES = 16
MARK = b"MWs1"
SEAL_BYTES = FIELDS.size + TAG_BYTES + len(MARK)

Opened = collections.namedtuple("Opened", "datagram sealer counter wall_ms")


def derive_key(secret, port):
    purpose = b"mazewar seal 1" + struct.pack(">H", port)
    return hashlib.blake2b(secret, digest_size=32, key=purpose).digest()


def seal(key, datagram, sealer, counter, wall_ms):
    covered = datagram + FIELDS.pack(sealer, counter, wall_ms)
    return covered + hashlib.blake2b(covered, digest_size=TAG_BYTES, key=key).digest() + MARK


def unseal(key, raw):
    """Returns None unless `raw` was sealed with this key."""
    if len(raw) <= SEAL_BYTES:
        return None
    opened = Opened(raw[:-SEAL_BYTES], *FIELDS.unpack_from(raw, len(raw) - SEAL_BYTES))
    return opened if seal(key, *opened) == raw else None


class SealedPeer(Peer):
    """A peer that seals what it sends, and hears only what is sealed with its secret."""

    def __init__(self, secret, port, **place):
        self.clock_error_ms = 0
        self._key = derive_key(secret, port)
        self._sealer = secrets.randbits(64)
        self._counter = itertools.count()
        super().__init__(port, **place)

    def send_raw(self, raw):
        wall_ms = time.time_ns() // 1_000_000 + self.clock_error_ms
        super().send_raw(seal(self._key, raw, self._sealer, next(self._counter), wall_ms))

    def _receive(self, raw):
        opened = unseal(self._key, raw)
        if opened:
            super()._receive(opened.datagram)
