/* The letters on the user's own keyboard, for texts that name keys. */
#pragma once

#include <stddef.h>

/*
 * Copies `text`. "WASD" and each capital that stands alone name places on a US keyboard, and become
 * what the present layout has in those places.
 */
void key_names_translate(const char *text, char *out, size_t size);
