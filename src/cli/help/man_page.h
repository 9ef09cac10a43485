/* What `make install` puts beside the program, made from the same tables as its help. */
#pragma once

#include <stdio.h>

void manual_print(FILE *stream);     /* mazewar(6), in roff */
void completion_print(FILE *stream); /* for bash */
