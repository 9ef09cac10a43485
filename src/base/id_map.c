/* The hash table of identifiers, with linear probing at no more than half load. */
#include "base/id_map.h"

#include "base/units.h"

#include <string.h>

void id_map_init(struct id_map *map, struct region *region, uint32_t capacity, uint64_t salt)
{
    uint32_t size = power_of_two_at_least(2 * MAX(capacity, 1U));
    map->entries = REGION_ARRAY(region, struct id_map_entry, size);
    map->mask = size - 1;
    map->salt = salt;
}

void id_map_reset(struct id_map *map, uint32_t capacity)
{
    uint32_t size = power_of_two_at_least(2 * MAX(capacity, 1U));
    memset(map->entries, 0, size * sizeof *map->entries);
    map->mask = size - 1;
}

void id_map_put(struct id_map *map, uint64_t id, uint32_t slot)
{
    *id_map_probe(map, id) = (struct id_map_entry){.id = id, .slot_plus_one = slot + 1};
}

/* Later entries shift back into the hole, so churn leaves no tombstones to slow the probes. */
void id_map_remove(struct id_map *map, uint64_t id)
{
    uint32_t hole = (uint32_t)(id_map_probe(map, id) - map->entries);
    if (map->entries[hole].slot_plus_one == 0) {
        return;
    }
    for (uint32_t at = (hole + 1) & map->mask; map->entries[at].slot_plus_one != 0;
         at = (at + 1) & map->mask) {
        uint32_t from_home = (at - id_map_home(map, map->entries[at].id)) & map->mask;
        if (from_home >= ((at - hole) & map->mask)) {
            map->entries[hole] = map->entries[at];
            hole = at;
        }
    }
    map->entries[hole].slot_plus_one = 0;
}
