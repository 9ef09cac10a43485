/*
 * Hands snapshots from the simulation to readers through RCU. The writer never waits:
 * it takes a spare buffer, and retires the one that it replaces. The render thread
 * waits out the grace period and returns retired buffers as spares.
 */
#pragma once

#include "engine/between_threads/ring.h"
#include "game/snapshot.h"

#include <stdatomic.h>

enum {
    SNAPSHOT_BUFFERS = 8
};

struct snapshot_ticket {
    struct snapshot *snapshot;
};
RING_OF(snapshot_ticket)

struct snapshot_store {
    struct snapshot *_Atomic current;
    struct snapshot_ticket_ring retired;
    struct snapshot_ticket_ring spare;
    struct region *region; /* these three are the writer's */
    struct snapshot *buffers;
    uint32_t room[SNAPSHOT_BUFFERS]; /* for players, in each */
};

void snapshot_store_init(struct snapshot_store *store, struct region *region);

/*
 * The writer. The buffer has room for `players`, and grows in the region if it must. NULL when
 * every buffer is out, or memory is; readers then keep the last snapshot a while longer.
 */
struct snapshot *snapshot_store_take(struct snapshot_store *store, uint32_t players);
void snapshot_store_publish(struct snapshot_store *store, struct snapshot *snapshot);

/* The render thread, while it is not reading any store. */
void snapshot_store_reclaim(struct snapshot_store *store);

/* Any thread. The snapshot stays whole and unchanged until the matching release. */
const struct snapshot *snapshot_store_acquire(struct snapshot_store *store);
void snapshot_store_release(struct snapshot_store *store);
