/* A command line that the program puts together itself, to print or to parse. */
#pragma once

#include "options/options.h"

#include <limits.h>

/* All zero is empty. It points into itself, so it may not be copied. */
struct command_line {
    char *words[2 * OPTIONS + 1]; /* followed by NULL */
    uint32_t count;
    char text[4 * PATH_MAX];
    size_t used;
    bool is_cut; /* something did not fit */
};

/* Adds the option, and its value unless it is a switch. */
void command_line_add(struct command_line *line, enum option_id option, const char *value);
void command_line_add_number(struct command_line *line, enum option_id option, uint32_t number);

/* Adds those of `among` that were given in `options`. */
void command_line_copy(struct command_line *line, const struct options *options, option_set among);
