/*
 * The tags that a node's players have been credited with, so that a repeated Tagged pays once.
 * It holds the most recent ones exactly. What it forgets is summed up as a floor for each victim,
 * so that in bounded memory no tag is ever paid twice, however late its copy comes.
 */
#pragma once

#include "base/id_map.h"

struct tag_key {
    uint64_t victim;
    uint64_t sequence;
};

struct tag_ledger {
    struct id_map index;
    struct tag_key *recent; /* a circular queue */
    uint32_t capacity;
    uint64_t added;
};

/* Takes memory from `region` for the latest `capacity` tags. */
void tag_ledger_init(struct tag_ledger *ledger, struct region *region, uint32_t capacity,
                     uint64_t salt);

/* Whether the tag is among those that it still holds. */
bool tag_ledger_has(const struct tag_ledger *ledger, struct tag_key tag);

/* Adds a tag that it does not have. True if that pushed out the oldest, now in `forgotten`. */
bool tag_ledger_add(struct tag_ledger *ledger, struct tag_key tag, struct tag_key *forgotten);
