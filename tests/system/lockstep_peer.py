"""The lockstep wire, written from docs/protocols/lockstep.md alone, and the tests' peers."""

import contextlib
import itertools
import socket
import struct
import threading
from collections import namedtuple

from waiting import TIMEOUT_S, wait_until

HOST = "127.0.0.1"
CONNECT, CONNECTED, TURN, WAITING = range(4)
JOIN, JOINED = 6, 7
READY, START, LIST_GAMES, GAME, LIST_END = range(12, 17)
TERMS_BYTES = 25
NULL_MOVE = bytes(2)

Card = namedtuple("Card", "id port name")
Turn = namedtuple("Turn", "player round hash")
serials = itertools.count(1)


def frame(kind, fields=b""):
    return struct.pack(">HBB", 2 + len(fields), 1, kind) + fields


def pack_card(card):
    name = card.name.encode()
    return struct.pack(">Q4sHB", card.id, socket.inet_aton(HOST), card.port, len(name)) + name


def new_card():
    serial = next(serials)
    return Card(serial, 1, f"tester-{serial}")


def unpack_roster(fields):
    cards, at = [], 1
    for _ in range(fields[0]):
        identity, _, port, length = struct.unpack_from(">Q4sHB", fields, at)
        cards.append(Card(identity, port, fields[at + 15:at + 15 + length].decode()))
        at += 15 + length
    assert at == len(fields)
    return cards


class Stream:
    def __init__(self, connection):
        self.socket = connection
        connection.settimeout(TIMEOUT_S)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, kind, fields=b""):
        self.socket.sendall(frame(kind, fields))

    def _read(self, count):
        data = b""
        while len(data) < count:
            more = self.socket.recv(count - len(data))
            if not more:
                raise ConnectionResetError("the stream has ended")
            data += more
        return data

    def receive(self):
        """The next frame's type and fields."""
        body = self._read(*struct.unpack(">H", self._read(2)))
        assert body[0] == 1
        return body[1], body[2:]

    def skip_to(self, wanted):
        while True:
            kind, fields = self.receive()
            if kind == wanted:
                return fields

    def wait_until_closed(self):
        """Raises a timeout if the far end keeps it open."""
        with contextlib.suppress(ConnectionResetError):
            while True:
                self.receive()


class Directory:
    """A `mazewar serve`, and a test's connections to it and its players."""

    def __init__(self, run, port, stack):
        self.run, self.port, self.stack = run, port, stack
        self.options = "--server", HOST, "--port", port
        run.wait_for_stderr("serving")

    def call(self, port=None):
        address = HOST, port or self.port
        return Stream(self.stack.enter_context(socket.create_connection(address, TIMEOUT_S)))

    def games(self):
        """The roster of each SnakeD game."""
        stream = self.call()
        with stream.socket:
            stream.send(LIST_GAMES, pack_card(new_card()))
            messages = iter(stream.receive, (LIST_END, b""))
            return [unpack_roster(fields[8:]) for _, fields in messages]

    def wait_for_games(self, *sizes):
        """Returns the games, largest first, once they are of these sizes."""
        def games_of_sizes():
            games = sorted(self.games(), key=len, reverse=True)
            return tuple(map(len, games)) == sizes and games
        return wait_until(games_of_sizes, lambda: f"games of {sizes}, not {self.games()}")

    def wait_for_lobby(self, players):
        self.run.wait_for_stderr(rf"(?s)(to play bucket.*){{{players}}}")


class Bystander:
    """The last player into a bucket game. It never spawns, and repeats the others' state hash."""

    def __init__(self, directory):
        self.card = new_card()
        lobby = directory.call()
        lobby.send(JOIN, pack_card(self.card))
        self.others = unpack_roster(lobby.skip_to(JOINED)[TERMS_BYTES:])
        self.streams = [directory.call(card.port) for card in self.others]
        for card, stream in zip(self.others, self.streams):
            stream.send(CONNECT, struct.pack(">Q", card.id) + pack_card(self.card))
            assert stream.receive() == (CONNECTED, b"")
        lobby.send(READY)
        lobby.skip_to(START)

    def hear_round(self):
        """Everyone's next message, which must be a turn unless the game has paused."""
        turns = []
        for stream in self.streams:
            kind = WAITING
            while kind == WAITING:
                kind, fields = stream.receive()
            player, count, number, state = struct.unpack_from(">QBIQ", fields)
            assert (kind, count) == (TURN, 1)
            turns.append(Turn(player, number, state))
        return turns

    def send_turn(self, number, state):
        fields = struct.pack(">QBIQB", self.card.id, 1, number, state, len(NULL_MOVE)) + NULL_MOVE
        for stream in self.streams:
            stream.send(TURN, fields)

    def play_round(self):
        turns = self.hear_round()
        self.send_turn(turns[0].round, turns[0].hash)
        return turns


class Usher:
    """Stands between one SnakeD newcomer and the directory, to choose its handler and its moment.

    The first game that the newcomer hears of holds only `handler`, and is held back until
    `barrier` lets go. All else passes unchanged.
    """

    def __init__(self, directory, handler, barrier):
        self._listener = directory.stack.enter_context(socket.create_server((HOST, 0)))
        self._listener.settimeout(TIMEOUT_S)
        self._upstream = directory.call()
        self.options = "--server", HOST, "--port", self._listener.getsockname()[1]
        threading.Thread(target=self._serve, args=(handler, barrier), daemon=True).start()

    def _serve(self, handler, barrier):
        newcomer = Stream(self._listener.accept()[0])
        with newcomer.socket:
            threading.Thread(target=relay, args=(newcomer, self._upstream), daemon=True).start()
            game = self._upstream.skip_to(GAME)[:8]
            barrier.wait(TIMEOUT_S)
            newcomer.send(GAME, game + b"\1" + pack_card(handler))
            relay(self._upstream, newcomer)


def relay(source, target):
    with contextlib.suppress(OSError):
        while True:
            target.send(*source.receive())
