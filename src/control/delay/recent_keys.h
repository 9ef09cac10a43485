/* Gives each key a slot, and takes the oldest key's slot once all are in use. */
#pragma once

#include "base/id_map.h"

struct recent_keys {
    struct id_map slots;
    uint64_t *keys;
    uint32_t capacity;
    uint64_t added; /* ever; the next key gets this slot, modulo the capacity */
};

static inline void recent_keys_init(struct recent_keys *recent, struct region *region,
                                    uint32_t capacity, uint64_t salt)
{
    *recent = (struct recent_keys){.keys = REGION_ARRAY(region, uint64_t, capacity),
                                   .capacity = capacity};
    id_map_init(&recent->slots, region, capacity, salt);
}

/* NO_SLOT when absent. */
static inline uint32_t recent_keys_find(const struct recent_keys *recent, uint64_t key)
{
    return id_map_get(&recent->slots, key);
}

/* The key must be absent. */
static inline uint32_t recent_keys_add(struct recent_keys *recent, uint64_t key)
{
    uint32_t slot = (uint32_t)(recent->added % recent->capacity);
    if (recent->added++ >= recent->capacity) {
        id_map_remove(&recent->slots, recent->keys[slot]);
    }
    recent->keys[slot] = key;
    id_map_put(&recent->slots, key, slot);
    return slot;
}
