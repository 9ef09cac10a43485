/* A line of text for a person, as a value: news, advice or a description. Too much is cut off. */
#pragma once

enum {
    NOTE_TEXT_MAX = 400
};

struct note {
    char text[NOTE_TEXT_MAX];
};

__attribute__((format(printf, 2, 3))) void note_set(struct note *note, const char *format, ...);
__attribute__((format(printf, 2, 3))) void note_append(struct note *note, const char *format, ...);
