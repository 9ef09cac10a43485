/* Text from strangers, made safe to show. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/*
 * Decodes the code point at `*text`, which must be before `end`, and moves past it. A byte that is
 * not valid UTF-8 decodes as '?'.
 */
uint32_t text_decode(const char **text, const char *end);

/*
 * Copies at most `length` bytes, up to a NUL, as valid UTF-8 in which control codes and direction
 * overrides have become '?'. Cuts between characters, and always terminates.
 */
void text_sanitize(char *out, size_t capacity, const char *text, size_t length);

/* The same for a terminated string. */
void text_copy(char *out, size_t capacity, const char *text);

/*
 * As text_sanitize, for what an editor saved: text that is not UTF-8 is read as Windows-1252, which
 * includes Latin-1.
 */
void text_sanitize_legacy(char *out, size_t capacity, const char *text, size_t length);

/* Terminal columns that a code point takes; -1 if the current locale cannot show it. */
int text_glyph_width(uint32_t code);

/* Terminal columns that sanitized text takes. */
int text_width(const char *text);

enum {
    NUMBER_TEXT_SIZE = 28
};

/* 1234567 as "1,234,567". The result lies within `text`. */
const char *text_grouped(uint64_t number, char text[NUMBER_TEXT_SIZE]);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
