"""Readers that go away, closed streams, and files that are written again."""

import contextlib
import json
import os
import resource
import select
import subprocess

import pytest

from program import BINARY, Run
from waiting import TIMEOUT_S, wait_until

USER = 4321


@pytest.mark.parametrize("stream, command, omit", [
    ("stdout", ["watch"], []),
    ("stderr", ["play"], []),
    ("stderr", ["swarm", "--robots", 2, "--nodes", 2], []),
    ("stdout", ["serve", "--protocol", "vap1"], []),
    ("stdout", ["bench", "scale", "--robots", 1, "--nodes", 1], []),
    ("stderr", ["bench", "latency", "--rate", 10], ["--json"]),
    ("stderr", ["sim", "--runs", 1000000, "--duration", "1s"], []),
    ("stdout", ["sim", "--robots", 200, "--duration", "60m"], ["--json"])])
def test_a_reader_that_goes_away_ends_the_run(own_namespace, mazewar, stream, command, omit):
    folder, words = mazewar.prepare(command, [*omit, "--port"])
    reader, writer = os.pipe()
    alive, held = os.pipe()  # every process of the run inherits `held`
    with open(folder / "stdout", "wb") as stdout, open(folder / "stderr", "wb") as stderr:
        child = subprocess.Popen(words, stdin=subprocess.DEVNULL, pass_fds=[held],
                                 **{"stdout": stdout, "stderr": stderr, stream: writer})
    run = mazewar.adopt(Run(child.pid, folder, child.poll))
    os.close(writer)
    os.close(held)
    if stream == "stderr" or command == ["watch"]:
        assert select.select([reader], [], [], TIMEOUT_S)[0]
        assert os.read(reader, 1)
    elif command[0] == "bench":
        wait_until(run.child_pids, "the swarm that it measures")
    elif command[0] != "sim":
        run.wait_for_stderr(".")

    os.close(reader)

    with open(alive) as everyone:
        assert run.wait() == 1 and select.select([everyone], [], [], TIMEOUT_S)[0]
    assert stream == "stderr" or "the reader of the output has gone" in run.stderr
    assert omit or json.loads((folder / "result.json").read_text())


def shell(folder, script):
    return subprocess.run(["sh", "-c", script, BINARY], cwd=folder, capture_output=True, text=True,
                          timeout=TIMEOUT_S)


def test_no_file_takes_the_place_of_a_closed_stream_and_no_log_is_emptied(tmp_path):
    (tmp_path / "log").write_text("earlier\n")

    done = shell(tmp_path, '"$0" sim --duration 1s --json /dev/stdout >>log;'
                           '"$0" sim --runs 2 --duration 1s --json r.json >&- 2>&-')

    assert done.returncode == 1 and json.loads((tmp_path / "r.json").read_text())
    assert (tmp_path / "log").read_text().startswith("earlier\n")


def dress(path):
    """Gives a file an unusual mode, and another owner if we may."""
    path.chmod(0o664)
    with contextlib.suppress(OSError):
        os.chown(path, USER, USER)
    return identity(path)


def identity(path):
    status = path.stat()
    return status.st_uid, status.st_gid, status.st_mode, status.st_nlink


def test_outputs_keep_their_owner_mode_and_links(mazewar, tmp_path):
    before = {}
    for name in "json", "pcap", "csv", "html":
        (tmp_path / f"real.{name}").write_text("old")
        os.link(tmp_path / f"real.{name}", tmp_path / f"hard.{name}")
        (tmp_path / name).symlink_to(f"real.{name}")
        before[name] = dress(tmp_path / name)

    mazewar.run("watch", "--duration", "100ms", "--json", "json", "--record", "pcap")
    shell(tmp_path, '"$0" report json --csv csv --html html')
    twice = shell(tmp_path, '"$0" report json --csv csv --html hard.csv')

    assert twice.returncode == 1 and "two outputs" in twice.stderr
    for name, kept in before.items():
        assert (tmp_path / name).is_symlink() and identity(tmp_path / name) == kept
        assert (tmp_path / f"hard.{name}").read_bytes() not in (b"old", b"")


def lower_the_volume(new_screen, limit=None):
    screen = new_screen().launch("play")
    screen.wait_for("MAZEWAR", "Fight robots")
    if limit:
        resource.prlimit(screen.run.pid, resource.RLIMIT_FSIZE, (limit, limit))
    screen.press("Up", "Up", "Up", "Enter", "Left")
    screen.wait_for("< 60 >")
    return screen


@pytest.mark.parametrize("link, encoding", [(os.symlink, "latin-1"), (os.link, "utf-16")])
def test_saved_settings_keep_their_owner_mode_links_and_comments(new_screen, settings_file,
                                                                 tmp_path, link, encoding):
    real = tmp_path / "real"
    real.write_bytes('name = "René"  # was "bob"\r\nvolume = 70  # loud\r\n'.encode(encoding))
    settings_file.parent.mkdir(parents=True)
    link(real, settings_file)
    before = dress(real)

    assert lower_the_volume(new_screen).quit()["players"][0]["name"] == "René"

    assert identity(real) == before and settings_file.samefile(real)
    assert real.read_bytes().endswith(b'"  # was "bob"\nvolume = 60  # loud\n')


@pytest.mark.parametrize("mode, limit, cause", [(0o444, None, "denied"), (0o644, 20, "large")])
def test_settings_that_cannot_be_saved_stay_whole(new_screen, settings_file, mode, limit, cause):
    settings_file.parent.mkdir(parents=True)
    settings_file.write_text(text := "name = ada # and more\n")
    settings_file.chmod(mode)

    lower_the_volume(new_screen, limit).wait_for(r"not\s+saved", cause)

    assert settings_file.read_text() == text
    assert list(settings_file.parent.iterdir()) == [settings_file]


def test_what_root_makes_in_a_users_home_is_the_users(new_screen, tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    with contextlib.suppress(OSError):  # only root can give it away
        os.chown(home, USER, USER)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / ".config"))

    lower_the_volume(new_screen).quit()

    assert [identity(path)[:2] for path in home.rglob("*")] == [identity(home)[:2]] * 3
