"""A VAP-1 client and server, written from the protocol page. They share no code with mazewar."""

import collections
import json
import random
import select
import socket
import struct
import threading
import time
import zlib

HEADER = struct.Struct("!4sBBIIdH")
(JOIN_REQ, JOIN_ACK, READY_REQ, READY_ACK, START_GAME, SNAPSHOT_FULL, SNAPSHOT_DELTA, SNAPSHOT_ACK,
 ACQUIRE_EVENT, END_GAME, TERMINATE, LEADERBOARD, ACQUIRE_ACK) = range(1, 14)
# Each numbering's LEADERBOARD.
NUMBERINGS = {"paper": LEADERBOARD, "authors": TERMINATE}
SIDE = 20
CELLS = [(x, y) for y in range(SIDE) for x in range(SIDE)]

HANDSHAKE_RESEND_S = 0.25
WAITING_RESEND_S = 2
ACQUIRE_RESEND_S = 0.06
SNAPSHOT_INTERVAL_S = 0.05
LEADERBOARD_RESEND_S = 0.1
LEADERBOARD_LIMIT_S = 3
FAR_BEHIND_SNAPSHOTS = 10

Message = collections.namedtuple("Message", "type snapshot_id sequence timestamp payload")


def encode(kind, payload=b"", snapshot_id=0, sequence=0):
    """`payload` is bytes, or a value to be written as JSON."""
    if not isinstance(payload, bytes):
        payload = json.dumps(payload).encode()
    return HEADER.pack(b"VAP1", 1, kind, snapshot_id, sequence, time.monotonic(),
                       len(payload)) + payload


def decode(raw):
    magic, version, *fields, length = HEADER.unpack_from(raw)
    assert (magic, version, length) == (b"VAP1", 1, len(raw) - HEADER.size), raw
    return Message(*fields, raw[HEADER.size:])


def empty_grid():
    return [[0] * SIDE for _ in range(SIDE)]


def count_cells(grid):
    """How many cells each player holds."""
    return collections.Counter(owner for row in grid for owner in row if owner)


class Endpoint:
    """A loopback socket and a thread that serves it, losing a share of packets each way."""

    uses_unix_time = False  # in its headers, as the authors' programs do

    def __init__(self, port, loss, seed):
        self.heard = collections.Counter()
        self.snapshot_ids = collections.defaultdict(set)  # in the headers of each type
        self.largest_datagram = 0
        self._loss = loss
        self._random = random.Random(seed)
        self._due = {}
        self._failure = None
        self._closing = False
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", port))
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def start(self):
        self._thread.start()
        return self

    def close(self):
        """Falls silent, and raises whatever went wrong in the thread."""
        self._closing = True
        if self._thread.is_alive():
            self._thread.join()
        self._socket.close()
        if self._failure:
            raise self._failure

    def _serve(self):
        try:
            while not self._closing:
                self._act()
                if select.select([self._socket], [], [], 0.01)[0]:
                    raw, address = self._socket.recvfrom(65536)
                    self.largest_datagram = max(self.largest_datagram, len(raw))
                    if not self._loses():
                        message = decode(raw)
                        self._receive(message, address)
                        self.snapshot_ids[message.type].add(message.snapshot_id)
                        self.heard[message.type] += 1
        except Exception as failure:
            self._failure = failure

    def _loses(self):
        return self._random.random() < self._loss

    def _transmit(self, raw, address):
        if self.uses_unix_time:
            raw = raw[:14] + struct.pack("!d", time.time()) + raw[22:]
        if not self._loses():
            self._socket.sendto(raw, address)

    def _is_due(self, what, interval_s):
        now = time.monotonic()
        if what in self._due and now - self._due[what] < interval_s:
            return False
        self._due[what] = now
        return True


class Client(Endpoint):
    """Joins, readies if `ready`, and claims the free cells of `wanted`, `window` at a time.

    It takes the type `leaderboard` for the leaderboard. With the paper's number it stops at any
    TERMINATE; otherwise it passes over what it does not know, as the authors' client does.
    """

    def __init__(self, port, wanted=CELLS, ready=True, window=16, loss=0, seed=0,
                 leaderboard=LEADERBOARD):
        super().__init__(0, loss, seed)
        self.player_id = self.grid = self.results = None
        self.snapshot_id = -1
        self.acknowledged = set()
        self.ready = ready
        self.wanted = self._random.sample(wanted, len(wanted))
        self._server = ("127.0.0.1", port)
        self._window = window
        self._leaderboard = leaderboard

    def send(self, *message, **fields):
        self.send_raw(encode(*message, **fields))

    def send_raw(self, raw):
        self._transmit(raw, self._server)

    def _act(self):
        if self.results is not None or (self._leaderboard == LEADERBOARD and self.heard[TERMINATE]):
            return
        if self.player_id is None:
            if self._is_due(JOIN_REQ, HANDSHAKE_RESEND_S):
                self.send(JOIN_REQ)
        elif self.grid is None:
            interval_s = WAITING_RESEND_S if self.heard[READY_ACK] else HANDSHAKE_RESEND_S
            if self.ready and self._is_due(READY_REQ, interval_s):
                self.send(READY_REQ)
        else:
            free = [(x, y) for x, y in self.wanted
                    if not self.grid[y][x] and (x, y) not in self.acknowledged]
            for x, y in free[:self._window]:
                if self._is_due((x, y), ACQUIRE_RESEND_S):
                    self.send(ACQUIRE_EVENT, {"x": x, "y": y})

    def _receive(self, message, address):
        assert address == self._server
        if message.type == JOIN_ACK:
            player_id = json.loads(message.payload)["player_id"]
            assert player_id >= 1 and self.player_id in (None, player_id)
            self.player_id = player_id
        elif message.type in (SNAPSHOT_FULL, SNAPSHOT_DELTA):
            self._apply(message)
        elif message.type == ACQUIRE_ACK:
            cell = json.loads(message.payload)
            self.acknowledged.add((cell["x"], cell["y"]))
        elif message.type == self._leaderboard and self.grid is not None:
            board = json.loads(message.payload)
            assert board["type"] == "leaderboard"
            self.send(END_GAME, b"ACK")
            self.results = board["results"]
        elif message.type in NUMBERINGS.values():
            assert (self._leaderboard != LEADERBOARD or self.results is not None
                    or not message.payload), "a leaderboard came as TERMINATE first"
        else:
            assert message.type in (READY_ACK, START_GAME) and not message.payload

    def _apply(self, message):
        if message.snapshot_id <= self.snapshot_id:
            return
        if message.type == SNAPSHOT_FULL:
            compressed = not message.payload.startswith(b"{")
            snapshot = json.loads(zlib.decompress(message.payload) if compressed
                                  else message.payload)
            assert isinstance(snapshot["timestamp"], float)
            assert [len(row) for row in snapshot["grid"]] == [SIDE] * SIDE
            self.grid = snapshot["grid"]
        else:
            assert self.grid is not None, "a delta came before any snapshot was acknowledged"
            snapshot = json.loads(message.payload)
            for y, x, owner in snapshot["changes"]:
                assert self.grid[y][x] in (0, owner)
                self.grid[y][x] = owner
        assert snapshot["snapshot_id"] == message.snapshot_id
        self.snapshot_id = message.snapshot_id
        self.send(SNAPSHOT_ACK, snapshot_id=message.snapshot_id)


class Server(Endpoint):
    """One match as the authors serve it: no START_GAME, sequence numbers of zero, and no snapshot
    once the grid is full. While `holding`, claims are acknowledged but wait in `held`.
    """

    def __init__(self, port, players=1, compress=True, grid=None, loss=0, seed=0,
                 leaderboard=LEADERBOARD):
        super().__init__(port, loss, seed)
        self.grid = grid or empty_grid()
        self.players = players
        self.ids = {}
        self.ended = set()
        self.holding = False
        self.held = []
        self._compress = compress
        self._leaderboard = leaderboard
        self._ready = set()
        self._acked = {}
        self._history = []
        self._full_since = None

    def broadcast(self, raw):
        for address in list(self.ids):
            self._transmit(raw, address)

    def results(self):
        scores = count_cells(self.grid)
        order = sorted({*self.ids.values(), *scores}, key=lambda player: (-scores[player], player))
        return [{"rank": rank, "player_id": player, "score": scores[player]}
                for rank, player in enumerate(order, 1)]

    def _act(self):
        while self.held and not self.holding:
            player, x, y = self.held.pop(0)
            self.grid[y][x] = self.grid[y][x] or player
        if len(self._ready) < self.players:
            return
        if not all(map(all, self.grid)):
            if self._is_due(SNAPSHOT_FULL, SNAPSHOT_INTERVAL_S):
                self._history.append([row[:] for row in self.grid])
                for address in self.ids:
                    self._transmit(self._snapshot(self._acked.get(address)), address)
            return
        self._full_since = self._full_since or time.monotonic()
        if (time.monotonic() - self._full_since < LEADERBOARD_LIMIT_S
                and self._is_due(LEADERBOARD, LEADERBOARD_RESEND_S)):
            board = encode(self._leaderboard, {"type": "leaderboard", "results": self.results()})
            for address in self.ids.keys() - self.ended:
                self._transmit(board, address)

    def _snapshot(self, acked):
        latest = len(self._history) - 1
        grid = self._history[latest]
        if acked is None or latest - acked > FAR_BEHIND_SNAPSHOTS:
            text = json.dumps({"grid": grid, "timestamp": time.monotonic(),
                               "snapshot_id": latest}).encode()
            return encode(SNAPSHOT_FULL, zlib.compress(text) if self._compress else text, latest)
        changes = [[y, x, grid[y][x]] for x, y in CELLS if grid[y][x] != self._history[acked][y][x]]
        return encode(SNAPSHOT_DELTA, {"snapshot_id": latest, "changes": changes}, latest)

    def _receive(self, message, address):
        if message.type == JOIN_REQ:
            assert not message.payload
            player = self.ids.setdefault(address, len(self.ids) + 1)
            self._transmit(encode(JOIN_ACK, {"player_id": player}), address)
        elif message.type == READY_REQ:
            assert address in self.ids and not message.payload
            self._ready.add(address)
            self._transmit(encode(READY_ACK), address)
        elif message.type == SNAPSHOT_ACK:
            assert message.snapshot_id < len(self._history) and not message.payload
            self._acked[address] = max(message.snapshot_id, self._acked.get(address, 0))
        elif message.type == ACQUIRE_EVENT:
            cell = json.loads(message.payload)
            assert cell.keys() == {"x", "y"} and (cell["x"], cell["y"]) in CELLS
            self.held.append((self.ids[address], cell["x"], cell["y"]))
            self._transmit(encode(ACQUIRE_ACK, cell), address)
        elif message.type != TERMINATE:
            assert (message.type, message.payload) == (END_GAME, b"ACK")
            self.ended.add(address)
