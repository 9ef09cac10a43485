/* Every path that leads to this host, and their timeline. */
#pragma once

#include "base/id_map.h"
#include "control/side_channel/path.h"
#include "control/side_channel/timeline.h"

struct path_table {
    enum path_kind kind;
    ip_address own_address;
    uint32_t own_size; /* that this host pads to, and so checks arrivals against; or zero */
    bool knows_corrupted;
    struct random random;
    struct id_map slots;
    struct path *paths;
    uint32_t count;
    uint32_t capacity;
    struct timeline timeline;
};

#define EACH_PATH(each, table)                                                                     \
    for (struct path * (each) = (table)->paths; (each) < (table)->paths + (table)->count; (each)++)

void path_table_init(struct path_table *table, struct region *region, enum path_kind kind,
                     uint32_t capacity, uint64_t seed, uint64_t now_ns);

/* Finds the path from a host, or adds it. NULL when the table is full. */
struct path *path_table_from(struct path_table *table, ip_address address);

/* The timeline starts here. Round trips from before say nothing of the load, and are forgotten. */
void path_table_begin_play(struct path_table *table, uint64_t now_ns);

void path_table_observe(struct path_table *table, const struct traffic_reading *reading,
                        uint64_t now_ns);

/* Whether some report still waits for a complete reading. */
bool path_table_wants_reading(const struct path_table *table);

/*
 * Worst first. A host's path to itself is listed only if it has no other. A sender that has not
 * reported for `silence_ns` has fallen silent. False when memory runs out.
 */
bool path_table_describe(const struct path_table *table, uint64_t silence_ns, uint64_t now_ns,
                         struct network_figures *figures);
