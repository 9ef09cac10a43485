/*
 * The snapshot store, on liburcu's "bulletproof" flavour. A reader's lock is a plain store, as with
 * membarrier's, and this one also copes with the threads and forks of a program that we are part
 * of.
 */
#include "engine/between_threads/snapshot_store.h"

#include "engine/between_threads/tsan_annotations.h"

#include <assert.h>
#include <pthread.h>
#include <urcu/urcu-bp.h>

static void prepare_for_forks(void)
{
    pthread_atfork(urcu_bp_before_fork, urcu_bp_after_fork_parent, urcu_bp_after_fork_child);
}

void snapshot_store_init(struct snapshot_store *store, struct region *region)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_for_forks);
    snapshot_ticket_ring_init(&store->retired, region, SNAPSHOT_BUFFERS);
    snapshot_ticket_ring_init(&store->spare, region, SNAPSHOT_BUFFERS);
    store->region = region;
    store->buffers = REGION_ARRAY(region, struct snapshot, SNAPSHOT_BUFFERS);
    for (size_t i = 0; i < SNAPSHOT_BUFFERS && !region->failed; i++) {
        snapshot_ticket_ring_push(&store->spare, (struct snapshot_ticket){&store->buffers[i]});
    }
}

struct snapshot *snapshot_store_take(struct snapshot_store *store, uint32_t players)
{
    struct snapshot_ticket ticket;
    if (!snapshot_ticket_ring_pop(&store->spare, &ticket)) {
        return NULL;
    }
    uint32_t *room = &store->room[ticket.snapshot - store->buffers];
    if (*room < players) {
        *room = power_of_two_at_least(players);
        ticket.snapshot->players = REGION_ARRAY(store->region, struct player_view, *room);
    }
    return ticket.snapshot->players != NULL ? ticket.snapshot : NULL;
}

void snapshot_store_publish(struct snapshot_store *store, struct snapshot *snapshot)
{
    struct snapshot *old =
        atomic_exchange_explicit(&store->current, snapshot, memory_order_release);
    if (old != NULL) {
        snapshot_ticket_ring_push(&store->retired, (struct snapshot_ticket){old});
    }
}

void snapshot_store_reclaim(struct snapshot_store *store)
{
    struct snapshot_ticket tickets[SNAPSHOT_BUFFERS];
    size_t count = 0;
    while (count < SNAPSHOT_BUFFERS && snapshot_ticket_ring_pop(&store->retired, &tickets[count])) {
        count++;
    }
    if (count > 0) {
        urcu_bp_synchronize_rcu();
        HAPPENS_AFTER(store);
    }
    for (size_t i = 0; i < count; i++) {
        snapshot_ticket_ring_push(&store->spare, tickets[i]);
    }
}

const struct snapshot *snapshot_store_acquire(struct snapshot_store *store)
{
    urcu_bp_read_lock();
    return atomic_load_explicit(&store->current, memory_order_acquire);
}

void snapshot_store_release(struct snapshot_store *store)
{
    assert(urcu_bp_read_ongoing()); /* or the next grace period would never end */
    HAPPENS_BEFORE(store);
    urcu_bp_read_unlock();
}
