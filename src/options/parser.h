/* Reads a command line into options, and prints options as a command line. */
#pragma once

#include "options/options.h"

/* `arguments` ends with NULL, and starts after the command's name. Operands move to its front. */
bool options_parse(struct options *options, enum command_id command, char **arguments,
                   struct error *error);

/* The options that were given, each after a space, and quoted for a shell. */
void options_print(const struct options *options, option_set left_out, FILE *stream);

/* A space and the word, in quotes if a shell would read anything into it. */
void options_print_word(const char *word, FILE *stream);
