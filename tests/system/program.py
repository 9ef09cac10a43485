"""Starts the program under test, collects what it wrote, and ends what was started."""

import contextlib
import json
import os
import re
import select
import signal
import subprocess
from pathlib import Path

from waiting import wait_until

BINARY = os.environ.get("MAZEWAR") or str(Path(__file__).resolve().parents[2] / "build/mazewar")
SANITIZER_REPORT = re.compile(r"\w+Sanitizer|runtime error:")
# The counters that share out `received`.
OUTCOMES = {"applied", "stale", "malformed", "ignored", "refused", "dropped_ring",
            "unauthentic", "replayed", "injected_loss"}

# Ends a node even if the test runner is killed. No test waits for it.
BACKSTOP_DURATION = "2m"
# A swarm settles for 25 s if a tag happens to cross a one-way path, where it is never answered.
EXIT_TIMEOUT_S = 60
# These commands end by themselves, and refuse the other options that a run is given.
NOT_ADDED = {"sim": {"--interface", "--port", "--duration"}, "doctor": {"--json", "--duration"},
             "games": {"--port", "--duration"}, "check": {"--duration"}}
ALL_PASSED = {"views_agree": True, "scores_balance": True, "cells_exclusive": True}


class Process:
    """A process held by a pidfd, so that no signal can reach a later owner of its pid."""

    def __init__(self, pid):
        self.pid = pid
        try:
            self._pidfd = os.pidfd_open(pid)
        except ProcessLookupError:
            self._pidfd = None

    def running(self):
        return self._pidfd is not None and not select.select([self._pidfd], [], [], 0)[0]

    def signal(self, number):
        signal.pidfd_send_signal(self._pidfd, number)

    def child_pids(self):
        lists = Path(f"/proc/{self.pid}/task").glob("*/children")
        return [int(pid) for path in lists for pid in path.read_text().split()]

    def close(self):
        """Kills the process and its descendants, if they still run."""
        if self._pidfd is None:
            return
        with contextlib.suppress(ProcessLookupError, FileNotFoundError):
            for pid in self.child_pids() if self.running() else []:
                Process(pid).close()
        with contextlib.suppress(ProcessLookupError):
            self.signal(signal.SIGKILL)
        os.close(self._pidfd)


class Run(Process):
    """One run of mazewar, whose output is in `folder`. `poll` gives its exit status or None."""

    def __init__(self, pid, folder, poll):
        super().__init__(pid)
        self.folder = folder
        self._poll = poll

    @property
    def status(self):
        return self._poll()

    @property
    def stdout(self):
        return (self.folder / "stdout").read_text("utf-8", "surrogateescape")

    @property
    def stderr(self):
        return (self.folder / "stderr").read_text("utf-8", "surrogateescape")

    def wait_for_stderr(self, pattern):
        return wait_until(lambda: re.search(pattern, self.stderr),
                          lambda: f"{pattern!r} in:\n{self.stderr}")

    def wait(self):
        """Returns the exit status."""
        wait_until(lambda: self.status is not None, lambda: f"an exit; stderr:\n{self.stderr}",
                   EXIT_TIMEOUT_S)
        return self.status

    def result(self, status=0):
        """Waits for an exit with `status`, and returns the JSON, which must be valid UTF-8."""
        assert self.wait() == status, self.stderr
        return json.loads((self.folder / "result.json").read_text("utf-8"))

    def stop(self, number=signal.SIGTERM):
        """Ends the run with a signal, and returns its result."""
        self.signal(number)
        return self.result()


class Mazewar:
    """Starts mazewar on a test's own network.

    A command gets `--interface lo`, the test's `--port`, a `--json` file and a long `--duration`,
    except those that the caller gives or lists in `omit`.
    """

    def __init__(self, network, folder):
        self.network = network
        self.folder = folder
        self._folder_count = 0
        self._runs = []

    def prepare(self, arguments, omit=()):
        """Returns a new folder for a run's output, and its command line."""
        assert self.network.isolated or not {"--interface", "--port"} & set(omit), \
            "only a test in its own namespace may leave the network to mazewar"
        omit = {*omit, *(NOT_ADDED.get(arguments[0], ()) if arguments else ())}
        self._folder_count += 1
        folder = self.folder / f"run-{self._folder_count}"
        folder.mkdir()
        defaults = {"--interface": "lo", "--port": self.network.port,
                    "--json": folder / "result.json", "--duration": BACKSTOP_DURATION}
        added = [word for option, value in defaults.items()
                 if option not in omit and option not in arguments for word in (option, value)]
        return folder, [BINARY, *map(str, [*arguments[:1], *added, *arguments[1:]])]

    def adopt(self, run):
        """Has `run` ended and checked for sanitizer reports after the test."""
        self._runs.append(run)
        return run

    def start(self, *arguments, omit=(), env=None):
        """Starts a command without a terminal."""
        return self._spawn(*self.prepare(arguments, omit), env)

    def run(self, *arguments, omit=(), env=None):
        """Runs a command to its end."""
        run = self.start(*arguments, omit=omit, env=env)
        run.wait()
        return run

    def ask(self, *arguments):
        """Runs `--help` or `--version`, which open no socket, with no options added."""
        assert arguments[-1] in ("--help", "--version")
        folder, _ = self.prepare(arguments)
        run = self._spawn(folder, [BINARY, *arguments], None)
        run.wait()
        return run

    def _spawn(self, folder, command, env):
        with open(folder / "stdout", "wb") as stdout, open(folder / "stderr", "wb") as stderr:
            child = subprocess.Popen(command, cwd=self.folder, env={**os.environ, **(env or {})},
                                     stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        return self.adopt(Run(child.pid, folder, child.poll))

    def close(self):
        for run in self._runs:
            run.close()
        for run in self._runs:
            assert not SANITIZER_REPORT.search(run.stderr), run.stderr


def is_sanitizer_build():
    return re.search(rb"__[at]san_init", Path(BINARY).read_bytes()) is not None


def complaint(run, status):
    """Returns the one line that a refused run must print."""
    assert (run.status, run.stdout) == (status, ""), run.stderr
    assert re.fullmatch(r"mazewar: [^\x00-\x1f]+\n", run.stderr)
    return run.stderr


def scores(result):
    """Each player's score in a JSON result, by name."""
    return {player["name"]: player["score"] for player in result["players"]}
