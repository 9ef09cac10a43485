/*
 * What a row says of its player's attendance. It is in the field for the victim, which the first
 * three kinds of row leave free, and which release 0.2 passes on unread:
 *
 *   | identity 4 | hundredths of a second from the countdown's start until it joined 3 | marks 1 |
 *
 * Only an own row has the first two. Any other row has what its author has witnessed.
 */
#pragma once

#include "control/match/codec.h"

enum mark {
    MARK_PLAYED = 1,   /* it moved during play */
    MARK_FINISHED = 2, /* it was there at the whistle */
    MARK_KEPT = 4,     /* its own host keeps these marks, so no witness counts */
    MARK_STAYED = 8,   /* it was still there when a later player had claimed its identity */
    MARK_PERSON = 16,
};

struct marks {
    uint32_t identity; /* the same after a restart; zero if it has none */
    uint32_t joined_cs;
    uint8_t bits;
};

static inline struct marks marks_of(const struct match_row *row)
{
    uint64_t field = row->kind < ROW_CREDIT ? row->victim : 0;
    return (struct marks){(uint32_t)(field >> 32), (uint32_t)field >> 8, (uint8_t)field};
}

static inline uint64_t marks_pack(struct marks marks)
{
    return (uint64_t)marks.identity << 32 | marks.joined_cs << 8 | marks.bits;
}

/* Orders own rows by identity, and those of one identity as their players joined. */
static inline bool marks_go_before(const struct match_row *row, const struct match_row *other)
{
    return row->victim >> 8 != other->victim >> 8 ? row->victim < other->victim
                                                  : row->player < other->player;
}
