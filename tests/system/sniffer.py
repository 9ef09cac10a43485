"""Captures the frames on one of a host's interfaces, as tcpdump would, for ground truth."""

import dataclasses
import socket
import struct
import threading

ETH_P_ALL = 3
SO_TIMESTAMPNS = 35
PACKET_OUTGOING = 4


@dataclasses.dataclass
class Frame:
    at_ns: int
    is_outgoing: bool
    bytes: bytes

    @property
    def is_udp(self):
        return self.bytes[12:14] == b"\x08\x00" and self.bytes[23] == socket.IPPROTO_UDP

    @property
    def source(self):
        return socket.inet_ntoa(self.bytes[26:30])

    @property
    def destination(self):
        return socket.inet_ntoa(self.bytes[30:34])

    @property
    def port(self):
        return struct.unpack_from(">H", self.bytes, 36)[0]

    @property
    def payload(self):
        return self.bytes[42:]


class Sniffer:
    """Use it as `host.keep(Sniffer(host, interface))`. Its frames are IPv4 without options."""

    def __init__(self, host, interface):
        with host.entered():
            self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
            self._socket.bind((interface, ETH_P_ALL))
        self._socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16 << 20)
        self._socket.settimeout(0.05)
        self._frames = []
        self._stopping = False
        self._thread = threading.Thread(target=self._listen)
        self._thread.start()

    def _listen(self):
        while True:
            try:
                data, controls, _, address = self._socket.recvmsg(1 << 17, 64)
            except TimeoutError:
                if self._stopping:
                    return
                continue
            except OSError:  # its interface went down for a moment
                continue
            seconds, nanoseconds = struct.unpack("ll", controls[0][2])
            self._frames.append(Frame(seconds * 10**9 + nanoseconds,
                                      address[2] == PACKET_OUTGOING, data))

    def close(self):
        self._stopping = True
        self._thread.join()
        self._socket.close()

    def udp(self, port=None):
        """Ends the capture, and returns its UDP frames, or those that went to `port`."""
        self.close()
        return self.udp_so_far(port)

    def udp_so_far(self, port=None):
        return [frame for frame in self._frames if frame.is_udp and port in (None, frame.port)]

    def save(self, path):
        """Ends the capture, and writes it as a pcap file."""
        self.close()
        with open(path, "wb") as file:
            file.write(struct.pack("<IHHiIII", 0xa1b23c4d, 2, 4, 0, 0, 1 << 18, 1))
            for frame in self._frames:
                file.write(struct.pack("<IIII", *divmod(frame.at_ns, 10**9), len(frame.bytes),
                                       len(frame.bytes)) + frame.bytes)
        return path
