/* Help, made from the tables of commands, options and protocols. */
#pragma once

#include "options/options.h"

#include <stdio.h>

/* The heading over the options of each purpose. */
extern const char *const help_headings[PURPOSES];

void help_print_overview(FILE *stream);
void help_print_command(enum command_id command, FILE *stream);

/* What `make install` puts beside the program, made from the same tables as its help. */
void manual_print(FILE *stream);     /* mazewar(6), in roff */
void completion_print(FILE *stream); /* for bash */
