/* Errors as values. */
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
}

void error_append(struct error *error, const char *format, ...)
{
    size_t used = strlen(error->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text + used, sizeof error->text - used, format, arguments);
    va_end(arguments);
}

void error_prefix(struct error *error, const char *context)
{
    struct error cause = *error;
    error_set(error, "%.160s: %s", context, cause.text);
}

struct note error_as_note(const struct error *error)
{
    struct note note;
    note_set(&note, "%s", error->text);
    return note;
}
