"""A display for tests: a private Xvfb, with a keyboard, a mouse and pixels to read."""

import os
import select
import signal
import struct
import subprocess
from pathlib import Path

from waiting import TIMEOUT_S, wait_until

XWD_HEADER = struct.Struct(">25I")
XWD_COLOUR_BYTES = 12
# SDL must not find the message buses of whoever runs the tests.
NO_BUS = {"DBUS_SESSION_BUS_ADDRESS": "disabled:", "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}


class Picture:
    """The whole screen at one moment. Colours are 0xRRGGBB."""

    def __init__(self, dump):
        header = XWD_HEADER.unpack_from(dump)
        self.width, self.height, self._stride = header[4], header[5], header[12]
        pixels = bytearray(dump[header[0] + header[19] * XWD_COLOUR_BYTES:])
        pixels[3::4] = bytes(len(pixels) // 4)
        self.pixels = bytes(pixels)

    def at(self, x, y):
        return struct.unpack_from("<I", self.pixels, y * self._stride + 4 * x)[0]

    def row(self, y, left=0, right=None):
        start = y * self._stride
        return self.pixels[start + 4 * left:start + 4 * (right or self.width)]

    def part(self, left, top, right, bottom):
        return b"".join(self.row(y, left, right) for y in range(top, bottom))

    def is_plain(self, *area):
        pixels = self.part(*area)
        return pixels == pixels[:4] * (len(pixels) // 4)

    def bounds(self, *colours, right=None):
        """The left, top, right and bottom of all pixels in these colours, or None."""
        found = []
        for pixel in (struct.pack("<I", colour) for colour in colours):
            for y in range(self.height):
                row = self.row(y, 0, right)
                if pixel in row:
                    found.append((row.find(pixel) // 4, y, row.rfind(pixel) // 4 + 1, y + 1))
        if not found:
            return None
        lefts, tops, rights, bottoms = zip(*found)
        return min(lefts), min(tops), max(rights), max(bottoms)


class Desktop:
    """No window manager runs, so the keys go to the window under the mouse."""

    def __init__(self, folder, width=1280, height=720):
        self._dump = Path(folder) / "Xvfb_screen0"
        reader, writer = os.pipe()
        # Only the abstract socket belongs to the test's network; /tmp/.X11-unix is everyone's.
        # So is the keymap's scratch file, which is named for the display: hence a unique number.
        with open(Path(folder) / "Xvfb.log", "wb") as log:
            self._server = subprocess.Popen(
                ["Xvfb", f":{os.getpid()}", "-displayfd", str(writer), "-nolisten", "tcp",
                 "-nolisten", "unix", "-extension", "GLX", "-noreset", "-fbdir", folder,
                 "-nocursor", "-screen", "0", f"{width}x{height}x24"],
                pass_fds=[writer], stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        os.close(writer)
        with open(reader) as pipe:
            number = select.select([pipe], [], [], TIMEOUT_S)[0] and pipe.readline().strip()
        if not number:
            self.close()
            raise AssertionError((Path(folder) / "Xvfb.log").read_text())
        self.env = {"DISPLAY": f":{number}", **NO_BUS}

    def xdotool(self, *words, check=True):
        return subprocess.run(["xdotool", *map(str, words)], env={**os.environ, **self.env},
                              check=check, timeout=TIMEOUT_S, text=True,
                              stdout=subprocess.PIPE).stdout

    def window(self):
        """The id of mazewar's window, or an empty string."""
        return self.xdotool("search", "--onlyvisible", "--class", "mazewar", check=False).strip()

    def press(self, *keys):
        """Takes X's names for keys. Each is let go at once, so that none repeats."""
        self.xdotool("key", "--delay", 0, *keys)

    def set_layout(self, layout):
        subprocess.run(["setxkbmap", layout], env={**os.environ, **self.env}, check=True,
                       timeout=TIMEOUT_S)

    def click(self, x, y, button=1):
        self.xdotool("mousemove", x, y, "click", button)

    def drag(self, x, y, to_x, to_y, button=1):
        self.xdotool("mousemove", x, y, "mousedown", button, "mousemove", to_x, to_y,
                     "mouseup", button)

    def resize(self, width, height):
        window = self.window()
        self.xdotool("windowmove", window, 0, 0, "windowsize", window, width, height,
                     "mousemove", 10, 10)

    def picture(self):
        return Picture(self._dump.read_bytes())

    def wait_for(self, condition, explain):
        """Returns the first true value of `condition(picture)`."""
        __tracebackhide__ = True
        return wait_until(lambda: condition(self.picture()), explain)

    def signal(self, number):
        self._server.send_signal(number)

    def close(self):
        self.signal(signal.SIGCONT)
        self._server.terminate()
        self._server.wait(TIMEOUT_S)
