"""A gamepad to press, and a speaker to listen to, through SDL's own virtual devices."""

import array
import os
import subprocess
from pathlib import Path

from waiting import wait_until

A, BACK, START, UP, DOWN, LEFT = 0, 4, 6, 11, 12, 13


class Gamepad:
    def __init__(self, folder):
        flags = subprocess.run(["pkg-config", "--cflags", "--libs", "sdl2"], check=True, text=True,
                               stdout=subprocess.PIPE).stdout.split()
        library, pipe = folder / "gamepad.so", folder / "gamepad"
        subprocess.run(["cc", "-shared", "-fPIC", "-D_GNU_SOURCE",
                        Path(__file__).with_name("virtual_gamepad.c"), *flags, "-o", library],
                       check=True)
        os.mkfifo(pipe)
        self._pipe = os.open(pipe, os.O_RDWR)
        self._done, self._order_count = folder / "gamepad-done", 0
        self.env = {"LD_PRELOAD": str(library), "GAMEPAD_PIPE": str(pipe),
                    "GAMEPAD_DONE": str(self._done)}

    def order(self, orders):
        """Takes the letters that virtual_gamepad.c lists."""
        self._order_count += os.write(self._pipe, orders)

    def wait_until_read(self):
        wait_until(lambda: self._done.stat().st_size == self._order_count, "the gamepad's orders")

    def plug_in(self):
        self.order(b"P")

    def unplug(self):
        self.order(b"U")

    def press(self, *buttons):
        self.order(bytes(buttons))

    def close(self):
        os.close(self._pipe)


class Speaker:
    """SDL's disk driver writes what would be played: 16-bit samples, left and right in turn."""

    FRAMES_PER_S = 44100

    def __init__(self, folder):
        self._file = folder / "sound.raw"
        self._heard = 0
        self.env = {"SDL_AUDIODRIVER": "disk", "SDL_DISKAUDIOFILE": str(self._file)}

    def _samples(self):
        data = self._file.read_bytes()[self._heard:]
        return array.array("h", data[:len(data) // 4 * 4])

    def forget(self):
        self._heard = self._file.stat().st_size // 4 * 4

    def peaks(self):
        """The loudest sample on the left and on the right, since `forget`."""
        samples = self._samples()
        return max(samples[0::2], default=0), max(samples[1::2], default=0)

    def wait_for_sound(self):
        wait_until(lambda: max(self.peaks()) > 300, "a sound")
        return self.peaks()

    def wait_for_silence(self):
        """Returns after a third of a second of it."""
        count = 2 * self.FRAMES_PER_S // 3
        wait_until(lambda: len(last := self._samples()[-count:]) == count and not any(last),
                   "silence")
