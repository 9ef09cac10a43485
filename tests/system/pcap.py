"""Writes UDP datagrams as a pcap or pcapng file over any of the usual link types, and TCP too."""

import dataclasses
import ipaddress
import struct

IPV4 = 0x0800
SENDER_MAC = bytes.fromhex("020000000001")
RECEIVER_MAC = bytes.fromhex("020000000002")
SNAP_BYTES_MAX = 262144

# Each link's LINKTYPE number, and what it puts before an IPv4 packet.
LINKS = {
    "ethernet": (1, RECEIVER_MAC + SENDER_MAC + struct.pack(">H", IPV4)),
    "vlan": (1, RECEIVER_MAC + SENDER_MAC + struct.pack(">HHH", 0x8100, 7, IPV4)),
    "cooked": (113, struct.pack(">HHH8sH", 0, 1, 6, SENDER_MAC, IPV4)),
    "cooked2": (276, struct.pack(">H2xIHBB8s", IPV4, 1, 1, 0, 6, SENDER_MAC)),
    "raw": (101, b""),
}


@dataclasses.dataclass(frozen=True)
class Datagram:
    payload: bytes
    port: int
    destination: str = "239.255.24.4"
    source: str = "192.0.2.1"
    source_port: int = 50000
    time_us: int = 0


def ip_packet(datagram, tcp_sequence=None):
    """UDP, or with `tcp_sequence` a TCP segment. Its checksum is 0, which in UDP means none."""
    ports = struct.pack(">HH", datagram.source_port, datagram.port)
    transport = ports + (struct.pack(">H2x", 8 + len(datagram.payload)) if tcp_sequence is None
                         else struct.pack(">IIBBH4x", tcp_sequence, 1, 0x50, 0x18, 65535))
    header = bytearray(struct.pack(
        ">BxH4xBB2x4s4s", 0x45, 20 + len(transport + datagram.payload), 1,
        17 if tcp_sequence is None else 6,
        ipaddress.IPv4Address(datagram.source).packed,
        ipaddress.IPv4Address(datagram.destination).packed))
    # A ones' complement sum of 16-bit words is the whole number modulo 0xFFFF.
    struct.pack_into(">H", header, 10, -int.from_bytes(header, "big") % 0xFFFF)
    return bytes(header) + transport + datagram.payload


def pcap(link_type, frames, snap_bytes):
    yield struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, snap_bytes, link_type)
    for time_us, frame in frames:
        kept = frame[:snap_bytes]
        yield struct.pack("<IIII", *divmod(time_us, 1_000_000), len(kept), len(frame)) + kept


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    length = struct.pack(f"{order}I", len(body) + 12)
    return struct.pack(f"{order}I", kind) + length + body + length


def pcapng(link_type, frames, snap_bytes):
    yield block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    yield block(1, struct.pack("<H2xI", link_type, snap_bytes))
    for time_us, frame in frames:
        kept = frame[:snap_bytes]
        yield block(6, struct.pack("<5I", 0, *divmod(time_us, 1 << 32), len(kept), len(frame))
                    + kept)


def write_mixed(path, datagrams, order):
    """A pcapng whose datagrams take turns on every link, timed in nanoseconds, beside a USB bus."""
    links = [(189, bytes(48)), *LINKS.values()]
    blocks = [block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1), order)]
    layout = f"{order}H2xIHHB3x"
    blocks += [block(1, struct.pack(layout, link_type, 2000 + link_type, 9, 1, 9), order)
               for link_type, _ in links]
    for index, datagram in enumerate(datagrams):
        for number in 0, 1 + index % len(LINKS):
            frame = links[number][1] + ip_packet(datagram)
            head = struct.pack(f"{order}5I", number, *divmod(1000 * datagram.time_us, 1 << 32),
                               len(frame), len(frame))
            blocks.append(block(6, head + frame, order))
    path.write_bytes(b"".join(blocks))
    return path


def write_streams(path, port, *streams):
    """A pcap of TCP connections to `port`, each given as the segments that its caller sends."""
    frames = [(0, ip_packet(Datagram(segment, port, "192.0.2.2", source_port=64000 + number),
                            1 + sum(map(len, segments[:index]))))
              for number, segments in enumerate(streams) for index, segment in enumerate(segments)]
    path.write_bytes(b"".join(pcap(LINKS["raw"][0], frames, SNAP_BYTES_MAX)))
    return path


FORMATS = {"pcap": pcap, "pcapng": pcapng}


def write(path, datagrams, file_format="pcap", link="ethernet", snap_bytes=SNAP_BYTES_MAX):
    """Returns `path`. Frames are cut to `snap_bytes`, as by tcpdump's -s."""
    link_type, prefix = LINKS[link]
    frames = ((datagram.time_us, prefix + ip_packet(datagram)) for datagram in datagrams)
    path.write_bytes(b"".join(FORMATS[file_format](link_type, frames, snap_bytes)))
    return path
