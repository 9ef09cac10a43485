/* What is wrong with a packet, in words that help its author to fix it. */
#pragma once

#include "base/text/note.h"

#include <stdbool.h>
#include <stdint.h>

/* A well-known mistake. One is named only if the packet reads well once it is allowed for. */
enum slip {
    SLIP_NONE,
    SLIP_SWAPPED_BYTES,
    SLIP_STRUCT_PADDING,
    SLIP_OTHER_DIALECT,
    SLIP_OTHER_PROTOCOL,
    SLIP_WIDE_TYPE,
    SLIP_TIME_UNIT,
    SLIP_STUCK_SEQUENCE,
    SLIP_UNTERMINATED_NAME,
    SLIPS,
};

/* All of its text is ours: bytes from the packet appear only as numbers. */
struct rejection {
    uint64_t player; /* the sender's ID; zero if the packet gives none that can be trusted */
    char field[48];
    char value[64];
    char expected[96];
    enum slip slip;
    char hint[128]; /* how it reads well, with a slip; otherwise empty */
};

/* Starts a rejection afresh, with the field at fault and its value. */
__attribute__((format(printf, 3, 4))) void
rejection_found(struct rejection *rejection, const char *field, const char *value_format, ...);

/* Returns true, so that a function that explains a packet can end with it. */
__attribute__((format(printf, 2, 3))) bool rejection_expected(struct rejection *rejection,
                                                              const char *format, ...);

__attribute__((format(printf, 3, 4))) void
rejection_name_slip(struct rejection *rejection, enum slip slip, const char *hint_format, ...);

/* As "swapped_bytes"; NULL for SLIP_NONE. */
const char *slip_name(enum slip slip);

/* Appends "FIELD is VALUE, expected EXPECTED", and the hint. */
void rejection_describe(const struct rejection *rejection, struct note *text);
