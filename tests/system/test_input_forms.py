"""Options and maze files are taken as people write them."""

import codecs
import os
import shlex

import pytest

from cs244b_peer import maze_checksum
from program import complaint

DRAWING = ["#########",
           "#       #",
           "# ### # #",
           "#     # #",
           "#########"]
TEXT = "\n".join(DRAWING) + "\n"
WINDOWS_TEXT = TEXT.replace("\n", "\r\n")
SAVED_FORMS = {
    "plain": TEXT.encode(),
    "no_last_newline": TEXT.rstrip().encode(),
    "bom": codecs.BOM_UTF8 + TEXT.encode(),
    "crlf": WINDOWS_TEXT.encode(),
    "utf16_le": codecs.BOM_UTF16_LE + WINDOWS_TEXT.encode("utf-16-le"),
    "utf16_be": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf16_without_bom": TEXT.encode("utf-16-le"),
    "trailing_spaces": TEXT.replace("#\n", "#  \t\n", 3).encode(),
    "blank_lines_around": f"\n \n{TEXT}\n  \n".encode(),
    "blank_lines_between": TEXT.replace("\n", "\n\n").encode(),
}
DURATIONS_S = {"30": 30, "30s": 30, "30S": 30, "30 sec": 30, "2M": 120, "0.5m": 30, "1m30s": 90,
               "1500MS": 1.5}
SAME_MEANING = {
    "--loss 5%": ["--loss 5", "--LOSS=5.0%", "--loss '5 %'"],
    "--delay 100ms": ["--delay 100", "--delay 0.1S", "--Delay 100MS"],
    "--behaviour wander": ["--behavior WANDER"],
    "--maze 16x9:3 --protocol cs244b": ["--maze 16X9:3 --protocol CS244B"],
    "--at 5,5,north": ["--at '5, 5, North'"],
}
HINTS = {
    "--loss 0.3": "0.3% or 30%",
    "--loss 1": "1% or 100%",
    "--loss 101%": "0% to 100%",
    "--delay 2": "2ms or 2s",
    "--jitter 0.5": "0.5ms or 0.5s",
    "--delay 2M": "at most 5s",
    "--duration 1m30": "30s",
    "--duration 1,5s": "30s",
    "--burst 8": "add --loss",
}


def brief_sim(mazewar, line):
    return mazewar.run("sim", "--robots", 2, "--duration", "2s", *shlex.split(line))


@pytest.mark.parametrize("spelling", DURATIONS_S)
def test_a_duration_is_taken_in_any_usual_spelling(mazewar, spelling):
    run = mazewar.run("sim", "--robots", 1, "--tick", 20, "--loss", 0, "--duration", spelling)

    assert run.result()["duration_s"] == DURATIONS_S[spelling]


@pytest.mark.parametrize("line", SAME_MEANING)
def test_other_spellings_give_the_same_run(mazewar, line):
    expected = brief_sim(mazewar, line).result()

    for spelling in SAME_MEANING[line]:
        assert brief_sim(mazewar, spelling).result() == expected, spelling


@pytest.mark.parametrize("line", HINTS)
def test_an_ambiguous_or_impossible_value_is_refused_with_a_hint(mazewar, line):
    assert HINTS[line] in complaint(brief_sim(mazewar, line), 2)


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_maze_file_gives_the_same_maze_however_it_was_saved(mazewar, tmp_path, form):
    (tmp_path / "maze.txt").write_bytes(SAVED_FORMS[form])

    maze = brief_sim(mazewar, "--maze maze.txt --loss 0").result()["maze"]

    assert maze == {"width": 9, "height": 5, "seed": 0, "checksum": maze_checksum(DRAWING)}


def test_an_oversized_maze_file_is_refused(mazewar, tmp_path):
    (tmp_path / "huge.txt").write_text(TEXT)
    os.truncate(tmp_path / "huge.txt", 1 << 32)

    assert "huge.txt: the file is over the limit" in complaint(
        brief_sim(mazewar, "--maze huge.txt"), 1)
