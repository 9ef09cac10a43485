/* The ledger of credited tags: a first-in, first-out set. */
#include "protocol/cs244b/tag_ledger.h"

void tag_ledger_init(struct tag_ledger *ledger, struct region *region, uint32_t capacity,
                     uint64_t salt)
{
    *ledger = (struct tag_ledger){.recent = REGION_ARRAY(region, struct tag_key, capacity),
                                  .capacity = capacity};
    id_map_init(&ledger->index, region, capacity, salt);
}

/* Two tags share a fingerprint with a chance of one in 2^64, as two players share a GUID. */
static uint64_t fingerprint(const struct tag_ledger *ledger, struct tag_key tag)
{
    return hash_fold(hash_fold(ledger->index.salt, tag.victim), tag.sequence);
}

bool tag_ledger_has(const struct tag_ledger *ledger, struct tag_key tag)
{
    return id_map_get(&ledger->index, fingerprint(ledger, tag)) != NO_SLOT;
}

bool tag_ledger_add(struct tag_ledger *ledger, struct tag_key tag, struct tag_key *forgotten)
{
    uint32_t slot = (uint32_t)(ledger->added % ledger->capacity);
    bool full = ledger->added++ >= ledger->capacity;
    if (full) {
        *forgotten = ledger->recent[slot];
        id_map_remove(&ledger->index, fingerprint(ledger, *forgotten));
    }
    ledger->recent[slot] = tag;
    id_map_put(&ledger->index, fingerprint(ledger, tag), slot);
    return full;
}
