/* Help, made from the tables of commands, options and protocols. */
#pragma once

#include "options/options.h"

/* The heading over the options of each purpose. */
extern const char *const help_headings[PURPOSES];

void help_print_overview(FILE *stream);
void help_print_command(enum command_id command, FILE *stream);
