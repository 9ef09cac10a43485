"""Names from the network stay text, wherever they are shown."""

import re
import unicodedata

import pytest

from cs244b_peer import SOUTH, position
from screen import display_width

UTF8 = {"LC_ALL": "C.UTF-8"}
AWKWARD_NAMES = {
    "escapes": [b"A\x1b[2J\x1b[31m", b"B\x1b]2;title\x07", b"C\r\n\t\b\x7f", b"D\xc2\x9b2J"],
    "bad_utf8": [b"A\xff\xfe", b"B\xc0\xaf\xed\xa0\x80", b"C\xe6\xbc", b"D" * 32],
    "wide": [name.encode() for name in ("A漢字", "B" + "漢" * 10, "Ce\u0301", 'D"\\%s%n')],
}


@pytest.fixture(params=AWKWARD_NAMES)
def names(request, new_peer):
    """Four peers, whose names start with A to D and whose scores are 101 to 104."""
    for index, name in enumerate(AWKWARD_NAMES[request.param]):
        peer = new_peer()
        peer.score = 101 + index
        peer.join(name, position(10 + index, 5, SOUTH))
    return AWKWARD_NAMES[request.param]


def has_controls(text):
    return any(unicodedata.category(character) in ("Cc", "Cs") for character in text)


def score_columns(text):
    """The columns in which the peers' scores end."""
    return [display_width(row) for row in re.findall(r"^.*\d\.? [A-D].* 10[1-4]\b", text, re.M)]


def test_names_stay_text_on_screen_and_columns_align(new_screen, names):
    screen = new_screen()
    title = screen.variable("pane_title")
    screen.launch("watch", env=UTF8)

    text = screen.wait_for(" 1 D.* 104$", " 2 C.* 103$", " 3 B.* 102$", " 4 A.* 101$", "Q quit")

    columns = score_columns(text)
    assert len(columns) == 4 and len(set(columns)) == 1, text
    assert screen.variable("pane_title") == title


def test_names_stay_text_in_json_and_the_summary(mazewar, names):
    run = mazewar.start("watch", env=UTF8)
    run.wait_for_stderr(r"(?s)4 players.*4 players")

    shown = [player["name"] for player in reversed(run.stop()["players"])]

    assert [name[0] for name in shown] == list("ABCD")
    assert not has_controls("".join(shown) + (run.stdout + run.stderr).replace("\n", ""))
    if names is AWKWARD_NAMES["wide"]:
        assert shown == [name.decode() for name in names]
    columns = score_columns(run.stdout)
    assert len(columns) == 4 and len(set(columns)) == 1, run.stdout
