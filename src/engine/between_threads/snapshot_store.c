/* The snapshot store, on liburcu's membarrier flavour, where a reader's lock is a plain store. */
#include "engine/between_threads/snapshot_store.h"

#include "engine/between_threads/tsan_annotations.h"

#include <pthread.h>
#include <urcu/urcu-memb.h>

static pthread_key_t reader_key;
static pthread_once_t reader_key_made = PTHREAD_ONCE_INIT;

static void unregister_reader(void *unused)
{
    (void)unused;
    urcu_memb_unregister_thread();
}

static void make_reader_key(void)
{
    pthread_key_create(&reader_key, unregister_reader);
}

/* liburcu must know each reader, from its first read until its thread ends. */
static void register_reader(void)
{
    pthread_once(&reader_key_made, make_reader_key);
    if (pthread_getspecific(reader_key) == NULL) {
        urcu_memb_register_thread();
        pthread_setspecific(reader_key, &reader_key);
    }
}

void snapshot_store_init(struct snapshot_store *store, struct region *region)
{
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
        urcu_memb_synchronize_rcu();
        HAPPENS_AFTER(store);
    }
    for (size_t i = 0; i < count; i++) {
        snapshot_ticket_ring_push(&store->spare, tickets[i]);
    }
}

const struct snapshot *snapshot_store_acquire(struct snapshot_store *store)
{
    register_reader();
    urcu_memb_read_lock();
    return atomic_load_explicit(&store->current, memory_order_acquire);
}

void snapshot_store_release(struct snapshot_store *store)
{
    HAPPENS_BEFORE(store);
    urcu_memb_read_unlock();
}
