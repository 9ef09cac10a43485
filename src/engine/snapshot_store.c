/* liburcu's membarrier flavour: a reader's lock is a plain store. */
#include "engine/snapshot_store.h"

#include <pthread.h>
#include <urcu/urcu-memb.h>

enum {
    BUFFERS = 8
};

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
    snapshot_ticket_ring_init(&store->retired, region, BUFFERS);
    snapshot_ticket_ring_init(&store->spare, region, BUFFERS);
    struct snapshot *buffers = REGION_ARRAY(region, struct snapshot, BUFFERS);
    for (size_t i = 0; i < BUFFERS && !region->failed; i++) {
        buffers[i].players = REGION_ARRAY(region, struct player_view, PLAYERS_MAX);
        snapshot_ticket_ring_push(&store->spare, (struct snapshot_ticket){&buffers[i]});
    }
}

struct snapshot *snapshot_store_take(struct snapshot_store *store)
{
    struct snapshot_ticket ticket;
    return snapshot_ticket_ring_pop(&store->spare, &ticket) ? ticket.snapshot : NULL;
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
    struct snapshot_ticket tickets[BUFFERS];
    size_t count = 0;
    while (count < BUFFERS && snapshot_ticket_ring_pop(&store->retired, &tickets[count])) {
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
