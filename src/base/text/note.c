/* Lines of text as values. */
#include "base/text/note.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void note_set(struct note *note, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note->text, sizeof note->text, format, arguments);
    va_end(arguments);
}

void note_append(struct note *note, const char *format, ...)
{
    size_t used = strlen(note->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note->text + used, sizeof note->text - used, format, arguments);
    va_end(arguments);
}
