"""Snake in a terminal."""

import re

import pytest

from screen import score_row


@pytest.mark.parametrize("locale, size, top_wall, food", [
    ("C.UTF-8", (80, 24), "█{56}(?!█)", "◖◗"),
    ("C", (80, 24), "#{56}(?!#)", r"\(\)"),
    ("C.UTF-8", (160, 50), "█{112}(?!█)", "◖◗"),
])
def test_a_snake_starts_at_a_key_and_is_out_after_three_crashes(new_screen, tcp_port, locale, size,
                                                                top_wall, food):
    screen = new_screen(*size).launch("play", "--protocol", "snaked", "--name", "ada", "--round",
                                      "20ms", "--port", tcp_port, env={"LC_ALL": locale})
    text = screen.wait_for("press an arrow key to start", f"^{top_wall}", food, "Q quit",
                           score_row("ada", 0), rf"snaked 127.0.0.1:{tcp_port}")
    assert text.isascii() == (locale == "C")
    assert re.search("0 peers", text.splitlines()[size[1] - 1])

    screen.press("Up")

    screen.wait_for("crashed")
    screen.wait_for("press an arrow key")
    ada, = screen.quit()["players"]
    assert (ada["lives"], ada["cells"], ada["score"]) == (0, 0, 100 * ada["meals"])


def test_a_snake_is_drawn_with_its_lives_beside_those_of_robots(new_screen, tcp_port):
    screen = new_screen().launch("play", "--protocol", "snaked", "--name", "ada", "--robots", 1,
                                 "--port", tcp_port, env={"LC_ALL": "C"})
    screen.wait_for("press an arrow key", r"robot-1 +\*+ +\d+$", "[a-h]{4}|(aa|bb)[<>^v]")

    screen.press("Left")

    screen.wait_for(r"ada +\*\*\* +\d+$", "@@", r"<<|>>|\^\^|vv")
    assert len(screen.quit()["players"]) == 2
