/* Builds a command line a word at a time. */
#include "options/command_line.h"

#include <stdio.h>

static void add_word(struct command_line *line, const char *prefix, const char *word)
{
    size_t room = sizeof line->text - line->used;
    size_t length = (size_t)snprintf(line->text + line->used, room, "%s%s", prefix, word);
    if (length >= room || line->count + 1 == COUNT_OF(line->words)) {
        line->is_cut = true;
        return;
    }
    line->words[line->count++] = line->text + line->used;
    line->used += length + 1;
}

void command_line_add(struct command_line *line, enum option_id option, const char *value)
{
    add_word(line, "--", option_specs[option].name);
    if (option_specs[option].value != NULL) {
        add_word(line, "", value);
    }
}

void command_line_add_number(struct command_line *line, enum option_id option, uint32_t number)
{
    char text[16];
    snprintf(text, sizeof text, "%u", number);
    command_line_add(line, option, text);
}

void command_line_copy(struct command_line *line, const struct options *options, option_set among)
{
    for (int option = 0; option < OPTIONS; option++) {
        if (option_set_has(among, option) && option_given(options, option)) {
            command_line_add(line, option, options->text[option]);
        }
    }
}
