/* The words of a podium: who won, and who has which place. */
#pragma once

#include "ui/scoreboard.h"

enum {
    VERDICT_SIZE = 96
};

/* "You win!", "ada wins", "It is a tie: ada and bob", or that nobody has won. */
void podium_verdict(const struct scoreboard *board, char text[VERDICT_SIZE]);

/* A line's place, or "-" for someone who cannot win. Returns `text`. */
const char *podium_place(const struct score_line *line, char text[NAME_SIZE]);
