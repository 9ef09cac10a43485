/* Fills in a rejection, and puts it in words. */
#include "base/rejection.h"

#include <stdarg.h>
#include <stdio.h>

#define PRINT_ARGUMENTS(text, format)                                                              \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(text, sizeof(text), format, arguments);                                          \
        va_end(arguments);                                                                         \
    } while (0)

void rejection_found(struct rejection *rejection, const char *field, const char *value_format, ...)
{
    *rejection = (struct rejection){0};
    snprintf(rejection->field, sizeof rejection->field, "%s", field);
    PRINT_ARGUMENTS(rejection->value, value_format);
}

bool rejection_expected(struct rejection *rejection, const char *format, ...)
{
    PRINT_ARGUMENTS(rejection->expected, format);
    return true;
}

void rejection_name_slip(struct rejection *rejection, enum slip slip, const char *hint_format, ...)
{
    rejection->slip = slip;
    PRINT_ARGUMENTS(rejection->hint, hint_format);
}

const char *slip_name(enum slip slip)
{
    static const char *const names[SLIPS] = {
        [SLIP_SWAPPED_BYTES] = "swapped_bytes",   [SLIP_STRUCT_PADDING] = "struct_padding",
        [SLIP_OTHER_DIALECT] = "other_dialect",   [SLIP_OTHER_PROTOCOL] = "other_protocol",
        [SLIP_WIDE_TYPE] = "wide_type",           [SLIP_TIME_UNIT] = "time_unit",
        [SLIP_STUCK_SEQUENCE] = "stuck_sequence", [SLIP_UNTERMINATED_NAME] = "unterminated_name",
    };
    return names[slip];
}

void rejection_describe(const struct rejection *rejection, struct note *text)
{
    note_append(text, "%s is %s, expected %s", rejection->field, rejection->value,
                rejection->expected);
    if (rejection->hint[0] != '\0') {
        note_append(text, "; %s", rejection->hint);
    }
}
