"""Installing, the Debian package, and the library as a user's program meets it."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import program
from program import ALL_PASSED, BINARY, is_sanitizer_build
from screen import score_row

pytestmark = pytest.mark.skipif(is_sanitizer_build(), reason="only the release build is installed")

CHECKOUT = Path(__file__).resolve().parents[2]
HEADERS = sorted((CHECKOUT / "include/mazewar").glob("*.h"))
STRICT = "-Wall", "-Wextra", "-Wpedantic", "-Werror"
SLOW_S = 120


def run(*command, status=0, env=None, **options):
    """Returns the output of a command, which must have nothing to warn of."""
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=SLOW_S,
                          env={**os.environ, **(env or {})}, **options)
    assert (done.returncode, done.stderr) == (status, ""), done.stdout
    return done.stdout


def make(target, **variables):
    """Takes the build as it is, and keeps away from the machine's own folders and cache."""
    settings = {"DESTDIR": "", "LDCONFIG": "true", **variables}
    return run("env", "-u", "MAKEFLAGS", "-u", "LIBDIR", "make", "-C", CHECKOUT, "--old-file=all",
               "--old-file=build/packages/deb", target,
               *(f"{name}={value}" for name, value in settings.items()))


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def guide(name):
    return (CHECKOUT / "docs/guides" / name).read_text()


def options_of(command):
    return set(re.findall(r"^ +(--[a-z-]+)", run(BINARY, command, "--help"), re.MULTILINE))


def commands():
    section = run(BINARY, "--help").split("commands:\n")[1].split("\n\n")[0]
    return re.findall(r"^  ([a-z]+)  ", section, re.MULTILINE)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "my prefix"
    make("install", PREFIX=folder)
    return folder


def build_against(prefix, source, output):
    """Returns a function that runs the program."""
    flags = run("pkg-config", "--cflags", "--libs", "mazewar",
                env={"PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")})
    run("cc", *STRICT, source, *shlex.split(flags), "-o", output)
    return lambda *words, **options: run(output, *words, cwd=output.parent, **options,
                                         env={"LD_LIBRARY_PATH": str(prefix / "lib")})


@pytest.fixture(scope="module")
def probe(prefix):
    return build_against(prefix, Path(__file__).with_name("robot_probe.c"), prefix.parent / "probe")


@pytest.mark.parametrize("stage_name", ["stage", "a stage"])
def test_install_puts_what_the_guide_lists_and_uninstall_takes_it_away(tmp_path, stage_name):
    stage, wanted = tmp_path / stage_name, tmp_path / "opt"
    root = stage / wanted.relative_to("/")
    rows = re.findall(r"^\| (`.*?) \|", guide("installing.md"), re.MULTILINE)
    listed = [path for row in rows for path in re.findall("`(.*?)`", row)]

    make("install", DESTDIR=stage, PREFIX=wanted)

    assert not wanted.exists() and len(files_under(stage)) == len(files_under(root))
    assert [path for path in listed if not (root / path).exists()] == []
    assert [path for path in files_under(root) if not path.startswith(tuple(listed))] == []
    assert run(root / "bin/mazewar", "--version") == run(BINARY, "--version")
    assert run("pkg-config", "--variable=libdir", "mazewar",
               env={"PKG_CONFIG_PATH": str(root / "lib/pkgconfig")}) == f"{wanted}/lib\n"

    make("uninstall", DESTDIR=stage, PREFIX=wanted)

    assert files_under(stage) == set()
    assert list(stage.rglob("mazewar")) == []


def test_uninstall_keeps_the_files_of_others(tmp_path):
    make("install", PREFIX=tmp_path, LIBDIR=tmp_path / "lib64")
    assert (tmp_path / "lib64/libmazewar.so").exists()
    theirs = {"bin/other", "share/mazewar/my.maze"}
    for path in theirs:
        (tmp_path / path).touch()

    make("uninstall", PREFIX=tmp_path, LIBDIR=tmp_path / "lib64")

    assert files_under(tmp_path) == theirs


def test_changing_the_window_setting_relinks_and_keeping_it_does_not(tmp_path):
    """An archive of no objects, in a folder of its own, stands for the build."""
    archive = tmp_path / "libmazewar.a"

    def relinks(window):
        output = make(archive, BUILD=tmp_path, LIBRARY_OBJECTS="", WINDOW=window,
                      AR="echo archived; ar")
        for age_s, path in enumerate(sorted(tmp_path.iterdir(), key=lambda path: path != archive)):
            os.utime(path, (1000 - age_s, 1000 - age_s))  # File times are too coarse to trust.
        return "archived" in output

    assert [relinks(window) for window in ("yes", "yes", "no", "no", "yes")] == [
        True, False, True, False, True]


def test_the_manual_is_installed_whole_and_the_paths_of_0_2_still_lead_to_it(prefix):
    installed = prefix / "share/doc/mazewar/docs"
    pages = ("architecture cs244b finding-games installing lockstep matches performance playing "
             "protocols ratpack relay reliability replay results robots security side-channel "
             "testing-a-network vap1").split()

    assert {path for path in files_under(CHECKOUT / "docs") if "." in path} <= (
        files_under(installed))
    assert [name for name in pages if not (installed / f"{name}.md").is_file()] == []


def test_the_guide_quotes_no_code_that_the_example_lacks():
    example = (CHECKOUT / "docs/examples/robot.c").read_text()

    quotations = re.findall(r"```c\n(.*?)```", guide("robots.md"), re.DOTALL)

    assert quotations or "examples/robot.c" in guide("robots.md")
    assert [code for code in quotations if code not in example] == []


def test_the_installed_example_builds_and_plays(own_namespace, prefix, tmp_path):
    example = prefix / "share/doc/mazewar/docs/examples/robot.c"

    output = build_against(prefix, example, tmp_path / "robot")()

    assert re.fullmatch(r"robot-\d+ leads 50 players with -?\d+, after [1-9]\d* packets\n", output)


def test_the_library_exports_what_the_headers_declare_and_needs_no_display(prefix):
    library = prefix / "lib/libmazewar.so"
    code = re.sub(r"/\*.*?\*/|typedef .*?;", "", "".join(path.read_text() for path in HEADERS),
                  flags=re.DOTALL)

    symbols = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    exported = dict(symbol.partition("@@")[::2] for symbol in symbols
                    if not symbol.startswith("MAZEWAR_"))

    assert all(exported.values()), "each has a version"
    assert {name for name, version in exported.items() if version == "MAZEWAR_0.1"} == {
        "mazewar_cs244b_decode", "mazewar_cs244b_encode",
        *(f"mazewar_node_{verb}" for verb in "start run players count finish stop".split())}
    assert set(exported) == set(re.findall(r"\b(mazewar_\w+)\(", code))
    assert not re.search("SDL|curses|jemalloc", run("readelf", "--dynamic", library))


@pytest.mark.parametrize("compiler", ["cc -xc -std=c11", "g++ -xc++ -std=c++11"])
def test_each_header_compiles_alone(prefix, compiler):
    for header in HEADERS:
        run(*compiler.split(), *STRICT, "-fsyntax-only", "-I", prefix / "include", "-",
            input=f"#include <mazewar/{header.name}>\nint main(void) {{ return 0; }}\n")


@pytest.mark.parametrize("protocol", ["cs244b", "ratpack", "bucket"])
def test_a_brain_drives_each_rat(probe, network, tmp_path, protocol):
    """With one robot there is nothing in its way, so its end follows from its first sight."""
    output = probe("pilgrim", tmp_path / "result.json", "--protocol", protocol, "--rate", 20,
                   "--port", network.port, "--at", "5,5,north", "--behaviour", "still")

    assert "robot 0 began 5,5,0 open=25\n" in output
    assert re.search(r"^player robot-1 local=1\nsent=[1-9]\d* unknown=-1$", output, re.MULTILINE)
    result = json.loads((tmp_path / "result.json").read_text())
    rat, = result["players"]
    assert (rat["x"], rat["y"], rat["facing"]) == (30, 5, "west")
    assert result["checks"] == ALL_PASSED


@pytest.mark.parametrize("game", ["ratpack", "bucket", "cs244b --independent"])
def test_robots_are_numbered_from_zero_and_all_are_local(probe, network, tmp_path, game):
    output = probe("pilgrim", tmp_path / "result.json", "--protocol", *game.split(), "--robots", 3,
                   "--rate", 20, "--port", network.port)

    assert re.findall(r"robot (\d) began", output) == ["0", "1", "2"]
    assert sorted(re.findall(r"player (\S+) local=1", output)) == ["robot-1", "robot-2", "robot-3"]


def test_the_library_returns_its_errors_and_prints_nothing(probe, network):
    for options, cause in [
        (["--robots", "many"], "--robots"),
        (["--robots"], "--robots"),
        (["--no-such-option"], "--no-such-option"),
        (["--duration", "1s"], "--duration does not apply"),
        (["--robots", "2", "--nodes", "2"], "--nodes does not apply"),
        (["--help"], "swarm --help"),
        (["--protocol", "snaked"], "a brain drives a rat"),
        (["--maze", "missing.maze"], "missing.maze"),
        (["--at", "0,0,north"], "0,0"),
        (["--robots=1"] * 200, "too many options"),
    ]:
        output = probe("pilgrim", os.devnull, "--port", network.port, *options, status=1)
        assert re.fullmatch(f"error: .*{cause}.*\n", output)


def test_the_library_fails_a_limit_that_the_command_fails(probe, network, tmp_path):
    output = probe("none", tmp_path / "result.json", "--port", network.port, "--robots", 5,
                   "--max-latency", "1us", status=1)

    assert "error: the check limits_met failed: " in output
    assert json.loads((tmp_path / "result.json").read_text())["checks"]["limits_met"] is False


def test_the_library_starts_and_ends_with_a_swarm(probe, mazewar, network, tmp_path):
    swarm = mazewar.start("swarm", "--hosts", 2, "--robots", 2)

    probe("none", tmp_path / "result.json", "--port", network.port, "--hosts", 2, "--robots", 2)

    assert len(json.loads((tmp_path / "result.json").read_text())["players"]) == 4
    assert swarm.result()["duration_s"] < 60, "it ended with the library, before its own time"


def test_the_library_keeps_matches(probe, network, tmp_path):
    probe("pilgrim", tmp_path / "result.json", "--port", network.port, "--at", "5,5,north",
          "--match", "1m", "--rate", 20)

    match = json.loads((tmp_path / "result.json").read_text())["current_match"]
    assert [row["name"] for row in match["standings"]] == ["robot-1"]


@pytest.mark.parametrize("deed", ["fork", "end"])
def test_a_forked_child_may_play_and_the_end_of_a_game_is_told(own_namespace, prefix, tmp_path,
                                                               deed):
    source = Path(__file__).with_name("host_program.c")

    build_against(prefix, source, tmp_path / "host")(deed, 6001, 6002)


def test_a_load_test_says_when_its_result_cannot_be_written(probe):
    output = probe("none", "/dev/full", "--protocol", "vap1", "--robots", 2, status=1)

    assert "player robot-1 local=1\n" in output
    assert output.endswith("error: cannot write the result: No space left on device\n")


def test_the_manual_renders_without_warnings_and_names_everything(prefix):
    manual = run("groff", "-man", "-ww", "-Tascii", "-P-cbou",
                 prefix / "share/man/man6/mazewar.6")

    assert {"play", "swarm", "replay"} <= set(commands()) and "--robots" in options_of("swarm")
    for command in commands():
        for name in command, *options_of(command):
            assert re.search(rf"^ {{5,7}}{name}( |$)", manual, re.MULTILINE), name


def test_bash_completes_commands_options_and_their_values(prefix):
    def complete(line):
        script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
                  'read -r _ _ _ _ function _ < <(complete -p mazewar); '
                  '$function; echo "${COMPREPLY[@]}"')
        return set(run("bash", "-c", script, prefix / "share/bash-completion/completions/mazewar",
                       "mazewar", *line.split(" ")).split())

    assert complete("") == {"help", *commands()}
    assert complete("sw") == {"swarm"}
    assert complete("--na") == {"--name"}
    assert complete("--v") == {"--version"}
    assert complete("help re") == {"replay", "report"}
    assert complete("play --protocol cs") == {"cs244b", "cs244b-legacy"}
    # Bash makes three words of --ui=w.
    assert complete("play --ui w") == complete("play --ui = w") == {"window"}
    assert complete("play --ui =") == complete("play --ui ")
    assert complete("replay ") == set()
    for command in commands():
        assert complete(f"{command} --") == {"--help", *options_of(command)}


def test_the_package_names_its_dependencies_and_its_program_plays(mazewar, play, monkeypatch,
                                                                  tmp_path):
    before = set(CHECKOUT.iterdir())

    make("deb", DEB_FOLDER=tmp_path, PREFIX=tmp_path / "ignored")

    assert set(CHECKOUT.iterdir()) == before
    package, = tmp_path.glob("mazewar_*.deb")
    root = tmp_path / "unpacked"
    run("dpkg-deb", "--extract", package, root)
    version = run("dpkg-deb", "--field", package, "Version").strip()
    assert run(root / "usr/bin/mazewar", "--version").split()[1] == version
    settings, = root.glob("usr/lib/*/pkgconfig/mazewar.pc")
    assert f"libdir=${{prefix}}/lib/{settings.parents[1].name}\n" in settings.read_text()

    assert "\nports=5244:5259/udp|5244:5259/tcp\n" in (
        root / "etc/ufw/applications.d/mazewar").read_text()
    service = ElementTree.parse(root / "usr/lib/firewalld/services/mazewar.xml")
    assert [port.attrib for port in service.findall("port")] == [
        {"protocol": protocol, "port": "5244-5259"} for protocol in ("udp", "tcp")]

    depends = re.findall(r"(?:^|, )([^\s,]+)", run("dpkg-deb", "--field", package, "Depends"))
    shipped = {Path(path).name for path in run("dpkg-query", "--listfiles", *depends).split("\n")}
    needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "--dynamic", root / "usr/bin/mazewar",
                                                 env={"LC_ALL": "C"}))
    assert "libc.so.6" in needed and set(needed) <= shipped
    assert ("fonts-dejavu-core" in depends) == any("SDL" in name for name in needed)

    monkeypatch.setattr(program, "BINARY", str(root / "usr/bin/mazewar"))
    swarm = mazewar.start("swarm", "--robots", 20, "--duration", "500ms", "--group", "239.1.2.3")
    screen = play("ada", "--robots", 1, "--behaviour", "still")
    screen.wait_for(score_row("ada", 0), score_row("robot-1", 0))
    assert len(screen.quit()["players"]) == 2
    assert swarm.result()["checks"] == ALL_PASSED
