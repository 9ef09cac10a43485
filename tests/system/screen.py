"""A terminal for tests: a shell in a private tmux server."""

import fcntl
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import termios
import unicodedata

from program import Run
from waiting import TIMEOUT_S, wait_until


class Screen:
    """A terminal that runs one mazewar command, which `launch` keeps as `run`."""

    def __init__(self, mazewar, columns=80, rows=24):
        self.run = self._folder = None
        self._mazewar = mazewar
        # A socket's path is limited to 107 bytes, which pytest's folders can exceed.
        self._socket_folder = tempfile.mkdtemp(prefix="mazewar-tmux-")
        # Unlike bash, dash leaves the terminal's modes as a job left them.
        self._tmux("new-session", "-d", "-x", columns, "-y", rows, "-c", mazewar.folder,
                   "env", "PS1=ready> ", "ENV=", "dash", "-i")
        self.wait_for("ready>")

    def _tmux(self, *arguments):
        command = ["tmux", "-u", "-f", os.devnull, "-S", f"{self._socket_folder}/socket"]
        return subprocess.run([*command, *map(str, arguments)], check=True, timeout=TIMEOUT_S,
                              env={**os.environ, "LC_ALL": "C.UTF-8"}, encoding="utf-8",
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout

    def launch(self, *arguments, omit=(), env=None, shows_stderr=False):
        """Starts a command as `Mazewar.start` does, but as the shell's foreground job."""
        folder, command = self._mazewar.prepare(arguments, omit)
        settings = [f"{name}={value}" for name, value in (env or {}).items()]
        self._folder = shlex.quote(str(folder))
        redirection = "" if shows_stderr else f"2>{self._folder}/stderr"
        (folder / "launch").write_text(
            f"ulimit -c 0; echo $$ >{self._folder}/pid\n"
            f"exec {shlex.join(['env', *settings, *command])} {redirection}\n",
            "utf-8", "surrogateescape")
        (folder / "stderr").touch()
        self._run_job(f"sh {self._folder}/launch")
        pid = wait_until(lambda: read_number(folder / "pid"), self.text)
        self.run = self._mazewar.adopt(Run(pid, folder, lambda: read_number(folder / "status")))
        return self

    def _run_job(self, command):
        self.type_line(f"{command}; echo $? >{self._folder}/status")

    def suspend(self):
        """Presses Ctrl-Z, and waits until the shell has the terminal."""
        self.press("C-z")
        self.run.wait()

    def resume(self):
        (self.run.folder / "status").unlink()
        self._run_job("fg")

    def press(self, *keys):
        """Takes tmux's names for keys, such as "q", "Up", "Space" and "C-c"."""
        self._tmux("send-keys", *keys)

    def type_line(self, line):
        self._tmux("send-keys", "-l", line + "\n")

    def leave(self):
        self.press("q")
        wait_until(lambda: self.run.status is not None or "Leave the game?" in self.text(),
                   self.text)
        if self.run.status is None:
            self.press("Enter")

    def quit(self):
        """Presses Q, says yes if that is asked, and returns the JSON result."""
        self.leave()
        return self.run.result()

    def resize(self, columns, rows):
        self._tmux("resize-window", "-x", columns, "-y", rows)

    def text(self):
        return self._tmux("capture-pane", "-p")

    def styled_text(self):
        """With the escape codes for its colours."""
        return self._tmux("capture-pane", "-p", "-e")

    def record(self, path):
        """Copies all that is written to the terminal from now on."""
        path.touch()
        self._tmux("pipe-pane", f"cat >>{shlex.quote(str(path))}")

    def wait_for(self, *patterns):
        """Returns the first text of the screen in which every regular expression is found."""
        __tracebackhide__ = True
        return wait_until(lambda: self._text_with(patterns),
                          lambda: f"{patterns} on:\n{self.text()}\n"
                          + (self.run.stderr if self.run else ""))

    def press_until(self, key, *patterns):
        """For what a key shows only for a moment, which one look could miss."""
        def shows():
            self.press(key)
            return self._text_with(patterns)

        return wait_until(shows, lambda: f"{patterns} after {key} on:\n{self.text()}")

    def _text_with(self, patterns):
        text = self.text()
        return all(re.search(pattern, text, re.MULTILINE) for pattern in patterns) and text

    def wait_until_gone(self, pattern):
        wait_until(lambda: not re.search(pattern, self.text(), re.MULTILINE),
                   lambda: f"{pattern!r} to leave:\n{self.text()}")

    def variable(self, name):
        """One of tmux's format variables, such as "pane_title"."""
        return self._tmux("display-message", "-p", f"#{{{name}}}").strip()

    def unread_bytes(self):
        """How much has been typed that the program has not read."""
        tty = os.open(self.variable("pane_tty"), os.O_RDONLY | os.O_NOCTTY)
        try:
            return int.from_bytes(fcntl.ioctl(tty, termios.FIONREAD, bytes(4)), sys.byteorder)
        finally:
            os.close(tty)

    def modes(self):
        """All that a full-screen program must put back."""
        tty = os.open(self.variable("pane_tty"), os.O_RDONLY | os.O_NOCTTY)
        try:
            modes = {"termios": termios.tcgetattr(tty)}
        finally:
            os.close(tty)
        for name in ("alternate_on", "cursor_flag", "keypad_cursor_flag", "keypad_flag"):
            modes[name] = self.variable(name)
        return modes

    def close(self):
        """Hangs up, as closing a terminal window does."""
        if os.path.exists(self._socket_folder):
            self._tmux("kill-server")
            shutil.rmtree(self._socket_folder)


def read_number(path):
    text = path.read_text() if path.exists() else ""
    return int(text) if text.endswith("\n") else None


def display_width(text):
    """How many columns `text` fills."""
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1
               for character in text if not unicodedata.combining(character))


def score_row(name, score):
    """A pattern for a player's row of the scoreboard."""
    return rf"\d+ {re.escape(name)} +(\(you\) +)?{score}$"
