/* An error as a value: one line that names the cause and, where there is one, the fix. */
#pragma once

#include "base/text/note.h"

#include <stdbool.h>

enum {
    ERROR_TEXT_MAX = 400
};

struct error {
    char text[ERROR_TEXT_MAX];
};

__attribute__((format(printf, 2, 3))) void error_set(struct error *error, const char *format, ...);

__attribute__((format(printf, 2, 3))) void error_append(struct error *error, const char *format,
                                                        ...);

/* Puts "context: " in front of the text. */
void error_prefix(struct error *error, const char *context);

/* For showing an error where news is shown. */
struct note error_as_note(const struct error *error);

/* Sets the error and is false, for `return FAIL(error, ...)`. */
#define FAIL(error, ...) (error_set((error), __VA_ARGS__), false)
