"""The side channel's datagrams, written from docs/protocols/side-channel.md alone."""

import ipaddress
import struct

GROUP, PORT = "239.255.24.5", 5245
STAGE_MESSAGE, QUERY, ANNOUNCEMENT = 4, 6, 7
PLAYING = 3


def text(value):
    raw = value if isinstance(value, bytes) else value.encode()
    return bytes([len(raw)]) + raw


def side_message(kind, layout, *fields):
    body = struct.pack(">" + layout, *fields)
    return struct.pack(">BH", kind, len(body)) + body


def header(protocol, address, port, speaker=1):
    return (b"MWsc\x01" + text(protocol) + text(ipaddress.ip_address(address).packed)
            + struct.pack(">HQI", port, speaker, 1))


def stage_of(datagram):
    """What a datagram of the side channel says its sender is doing, if it does."""
    at = 6 + datagram[5]
    at += 1 + datagram[at] + 2 + 8 + 4
    while at < len(datagram) and datagram[at] != STAGE_MESSAGE:
        at += 3 + int.from_bytes(datagram[at + 1:at + 3], "big")
    return datagram[at + 3] if at < len(datagram) else None


def query():
    return header("", "0.0.0.0", 0) + side_message(QUERY, "BB", 0, 0)


def announcement(protocol, address, port, names=(), host_name=""):
    body = (text(protocol) + struct.pack(">4BIHHHII", 0, 0, 1, 0, len(names), 2, 0, 0, 0, 0)
            + text(host_name) + bytes([len(names)]) + b"".join(map(text, names)))
    return header(protocol, address, port) + side_message(ANNOUNCEMENT, f"{len(body)}s", body)
