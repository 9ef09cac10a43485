"""Plays a terminal with the kitty keyboard protocol, between tmux and the command that it runs.

    reporting_terminal.py FLAGS STATE_FILE COMMAND...

It answers queries and grants those of the FLAGS that are pushed. The two screens' stacks of modes
are kept in STATE_FILE, as JSON. Tests type the reports of keys themselves.
"""

import json
import os
import pty
import re
import sys
import termios

CODE = re.compile(rb"\x1b\[(?:\?u|>(\d+)u|<u|\?1049[hl])")
UNFINISHED = re.compile(rb"\x1b(\[[?<>\d]*)?\Z")


class ReportingTerminal:
    def __init__(self, flags, path):
        self._flags, self._path = flags, path
        self._stacks = {"main": [], "alternate": []}
        self._stack = self._stacks["main"]
        self._unread = b""

    def read_output(self, master):
        termios.tcsetwinsize(master, termios.tcgetwinsize(sys.stdin))
        output = os.read(master, 65536)
        text = self._unread + output
        for code in CODE.finditer(text):
            self._obey(code, master)
        unfinished = UNFINISHED.search(text)
        self._unread = unfinished[0] if unfinished else b""
        with open(f"{self._path}.new", "w", encoding="utf-8") as file:
            json.dump(self._stacks, file)
        os.replace(file.name, self._path)
        return output

    def _obey(self, code, master):
        if code[1]:
            self._stack.append(int(code[1]) & self._flags)
        elif code[0].endswith(b"<u"):
            del self._stack[-1:]
        elif code[0].endswith(b"?u"):
            os.write(master, b"\x1b[?%du" % (self._stack or [0])[-1])
        else:
            self._stack = self._stacks["alternate" if code[0].endswith(b"h") else "main"]


if __name__ == "__main__":
    pty.spawn(sys.argv[3:], ReportingTerminal(int(sys.argv[1]), sys.argv[2]).read_output)
