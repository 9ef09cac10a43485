/* A fixed-size hash table from 64-bit identifiers to array slots. */
#pragma once

#include "base/memory_region.h"
#include "base/random.h"

#define NO_SLOT UINT32_MAX

struct id_map_entry {
    uint64_t id;
    uint32_t slot_plus_one; /* zero is empty, so a fresh table needs no writing */
};

struct id_map {
    struct id_map_entry *entries;
    uint32_t mask;
    uint64_t salt; /* keeps a sender from choosing identifiers that collide */
};

/* The caller keeps at most `capacity` identifiers in it. */
void id_map_init(struct id_map *map, struct region *region, uint32_t capacity, uint64_t salt);

/* Empties it, and uses only the part that `capacity` needs, which is at most its first capacity. */
void id_map_reset(struct id_map *map, uint32_t capacity);

void id_map_put(struct id_map *map, uint64_t id, uint32_t slot);
void id_map_remove(struct id_map *map, uint64_t id);

static inline uint32_t id_map_home(const struct id_map *map, uint64_t id)
{
    return (uint32_t)scramble(id ^ map->salt) & map->mask;
}

/* The entry that holds `id`, or the empty one where it would go. */
static inline struct id_map_entry *id_map_probe(const struct id_map *map, uint64_t id)
{
    uint32_t at = id_map_home(map, id);
    while (map->entries[at].slot_plus_one != 0 && map->entries[at].id != id) {
        at = (at + 1) & map->mask;
    }
    return &map->entries[at];
}

/* NO_SLOT when absent. */
static inline uint32_t id_map_get(const struct id_map *map, uint64_t id)
{
    return id_map_probe(map, id)->slot_plus_one - 1;
}
