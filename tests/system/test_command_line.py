"""Help, and one line that names the cause of each mistake."""

import re
import shlex

import pytest

from program import complaint

USAGE, FAILURE = 2, 1

# Each has the text that its message must hold.
WRONG_USAGE = {
    "dance": "dance",
    "play --bogus": "--bogus",
    "play extra": "extra",
    "play --robots": "--robots",
    "play --ui plotter": "terminal",
    "play --name=": "--name",
    "play --name " + "n" * 32: "31 bytes",
    "play --at 5,5": "1,1,north",
    "play --at 5,5,up": "north",
    "play --maze 4x4": "5 to 4096",
    "play --maze 4097x5": "5 to 4096",
    "watch --robots 3": "does not apply",
    "watch --protocol chess": "cs244b",
    "watch --duration soon": "30s",
    "watch --duration -1s": "30s",
    "watch --seed x": "--seed",
    "watch --group nowhere": "IPv4",
    "watch --port 0": "1 to 65535",
    "watch --port 65536": "1 to 65535",
    "watch --ttl 256": "0 to 255",
    "watch --tick 19": "20 to 1000",
    "watch --idle nap": "block",
    "watch --idle 'two\nlines\x1b[2J'": "block",
    "swarm --robots 0": "--robots",
    "swarm --robots -1": "--robots",
    "swarm --robots 99999999999999999999": "--robots",
    "swarm --nodes 0": "--nodes",
    "swarm --robots 2 --nodes 3": "--nodes",
    "swarm --round 9ms": "at least 10ms",
    "swarm --max-latency 0": "above zero",
    "sim --drift 11%": "at most 10%",
    "swarm --rate nan": "--rate",
    "swarm --behaviour sulk": "hunt",
}
IMPOSSIBLE = {
    "play --interface missing0": "missing0",
    "swarm --nodes 3 --interface missing0": "missing0",
    "watch --group 127.0.0.1": "not multicast",
    "watch --json missing/result.json": "missing/result.json",
    "play --maze missing.txt": "missing.txt",
    "play --maze .": "directory",
    "swarm --at 0,0,north": "wall",
    "swarm --at 999,5,north": "outside",
    "swarm --maze 5x5 --robots 50": "--maze",
}
WRONG_MAZES = {
    "empty": ("", "no maze"),
    "solid": ("#####\n" * 5, "no floor"),
    "ragged": ("#####\n#...#\n#.#\n#...#\n#####\n", "line 3.*shorter"),
    "unwalled": ("#####\n#....\n#.#.#\n#...#\n#####\n", "line 2.*wall"),
    "unwalled_by_a_space": ("#####\n#    \n# # #\n#   #\n#####\n", "line 2.*wall"),
    "split": ("#####\n#.#.#\n#.#.#\n#.#.#\n#####\n", "cut off"),
    "lettered": ("#####\n#.x.#\n#.#.#\n#...#\n#####\n", "line 2, column 3"),
}


def commands(mazewar):
    listing = re.search(r"^commands:\n((?:  .*\n)+)", mazewar.ask("--help").stdout, re.M)
    return re.findall(r"^  (\w+)", listing[1], re.M)


@pytest.mark.parametrize("line", WRONG_USAGE)
def test_wrong_usage_gets_one_line_and_status_2(mazewar, line):
    assert WRONG_USAGE[line] in complaint(mazewar.run(*shlex.split(line)), USAGE)


@pytest.mark.parametrize("line", IMPOSSIBLE)
def test_an_impossible_request_gets_one_line_and_status_1(mazewar, line):
    assert IMPOSSIBLE[line] in complaint(mazewar.run(*shlex.split(line)), FAILURE)


@pytest.mark.parametrize("name", WRONG_MAZES)
def test_a_wrong_maze_file_gets_one_line_that_names_the_fault(mazewar, tmp_path, name):
    drawing, fault = WRONG_MAZES[name]
    (tmp_path / "maze.txt").write_text(drawing)

    message = complaint(mazewar.run("play", "--maze", "maze.txt"), FAILURE)

    assert re.search(f"maze.txt: .*{fault}", message)


def test_play_without_a_terminal_or_a_duration_says_what_to_use(mazewar):
    assert "needs a terminal" in complaint(mazewar.run("play", omit=["--duration"]), FAILURE)


def test_advice_on_a_wrong_interface_names_only_commands_that_exist(mazewar):
    message = complaint(mazewar.run("watch", "--interface", "missing0"), FAILURE)

    assert set(re.findall(r"`mazewar (\w+)", message)) <= set(commands(mazewar)), message


def test_every_command_has_help_with_an_example(mazewar):
    names = commands(mazewar)
    assert set(names) >= {"play", "watch", "swarm"}

    for name in names:
        run = mazewar.ask(name, "--help")
        assert (run.status, run.stderr) == (0, "")
        assert run.stdout.startswith(f"usage: mazewar {name}")
        assert re.search(rf"^examples?:\n  mazewar {name}\b", run.stdout, re.M)


def test_help_starts_with_a_few_options_and_groups_the_others(mazewar):
    for name in commands(mazewar):
        text = mazewar.ask(name, "--help").stdout
        groups = {heading: re.findall(r"^  (--\S+)", body, re.M)
                  for heading, body in re.findall(r"^([a-z ]+):\n((?:  .*\n)+)", text, re.M)}
        listed = re.findall(r"^  (--\S+)", text, re.M)

        assert list(groups)[:2] == ["example", "main options"], name
        assert len(groups["main options"]) <= 6, name
        assert max(map(len, groups.values())) <= 10, name
        assert sum(groups.values(), []) == listed and len(set(listed)) == len(listed), name
        assert max(map(len, text.splitlines())) < 80, name


def test_help_says_what_an_option_means_for_that_command(mazewar):
    def rate(command):
        return re.search(r"^  --rate N +(\w+)", mazewar.ask(command, "--help").stdout, re.M)[1]

    assert (rate("swarm"), rate("bench")) == ("actions", "packets")
