/* The delay feed's rings, in one shared mapping, and the sampler that fills one. */
#include "engine/between_threads/delay_feed.h"

#include "net/bundle.h"
#include "net/clock.h"
#include "net/entropy.h"

#include <sys/mman.h>

enum {
    SENDING_SLOTS = 4096, /* each holds what a load that leaps gives, between two polls */
    FIRST_NODE_SLOTS = 16384,
    FIRST_BUDGET = 256,
};

struct delay_feed *delay_feed_create(uint32_t nodes)
{
    size_t size =
        sizeof(struct delay_feed) + nodes * sizeof(struct sighting_ring) +
        (FIRST_NODE_SLOTS + (size_t)(nodes - 1) * SENDING_SLOTS) * sizeof(struct sighting);
    void *mapping = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        return NULL;
    }
    struct delay_feed *feed = mapping;
    struct sighting *slots = (struct sighting *)&feed->rings[nodes];
    for (uint32_t i = 0; i < nodes; i++) {
        uint32_t count = i == 0 ? FIRST_NODE_SLOTS : SENDING_SLOTS;
        ck_ring_init(&feed->rings[i].cursors, count);
        feed->rings[i].slots = slots;
        slots += count;
    }
    feed->size = size;
    feed->budget = FIRST_BUDGET;
    feed->node_count = nodes;
    return feed;
}

void delay_feed_destroy(struct delay_feed *feed)
{
    if (feed != NULL) {
        munmap(feed, feed->size);
    }
}

void delay_sampler_init(struct delay_sampler *sampler, struct region *region,
                        struct delay_feed *feed, uint32_t node, struct sequence_layout layout)
{
    *sampler = (struct delay_sampler){
        .feed = feed, .ring = feed != NULL ? &feed->rings[node] : NULL, .layout = layout};
    if (feed != NULL && node == 0) {
        sampler->arrivals = REGION_ARRAY(region, struct selector, HOSTS_MAX);
        id_map_init(&sampler->slots, region, HOSTS_MAX, entropy_next());
    }
}

static inline uint64_t hash_of(const struct delay_sampler *sampler, const uint8_t *bytes,
                               size_t length)
{
    static const struct sequence_layout of_bundles = {
        .sender_at = BUNDLE_SENDER_AT, .sender_bytes = 4, .sequence_at = BUNDLE_SEQUENCE_AT};
    return bundle_is_present(bytes, length) ? datagram_hash(&of_bundles, bytes, length)
                                            : datagram_hash(&sampler->layout, bytes, length);
}

static uint32_t budget_of(const struct delay_sampler *sampler)
{
    return atomic_load_explicit(&sampler->feed->budget, memory_order_relaxed);
}

void delay_sampler_on_sending(void *context, const uint8_t *bytes, size_t size, uint32_t count)
{
    struct delay_sampler *sampler = context;
    uint64_t now_ns = clock_now_ns();
    uint32_t budget = budget_of(sampler);
    for (const uint8_t *at = bytes; at < bytes + size * count; at += size) {
        uint64_t hash = hash_of(sampler, at, size);
        if (selector_picks(&sampler->sent, hash, budget, now_ns)) {
            sighting_ring_push(sampler->ring, (struct sighting){SIGHTING_SENT, 0, hash, now_ns});
        }
    }
}

void delay_sampler_on_repeat(struct delay_sampler *sampler, const uint8_t *bytes, size_t length)
{
    struct sighting repeat = {SIGHTING_REPEAT, 0, hash_of(sampler, bytes, length), clock_now_ns()};
    if (sampler->feed != NULL && !sighting_ring_push(sampler->ring, repeat)) {
        sampler->feed->has_lost_repeat = true;
    }
}

static void turn_to_host(struct delay_sampler *sampler, ip_address host)
{
    uint32_t slot = id_map_get(&sampler->slots, host);
    if (slot == NO_SLOT && sampler->host_count < HOSTS_MAX) {
        slot = sampler->host_count++;
        id_map_put(&sampler->slots, host, slot);
    }
    sampler->latest_host = host;
    sampler->latest = slot != NO_SLOT ? &sampler->arrivals[slot] : NULL;
}

void delay_sampler_on_arrival(struct delay_sampler *sampler, const struct packet *datagram,
                              uint64_t arrived_ns)
{
    ip_address from = endpoint_address(datagram->from);
    if (from != sampler->latest_host) {
        turn_to_host(sampler, from);
    }
    uint64_t hash = hash_of(sampler, datagram->bytes, datagram->length);
    if (sampler->latest != NULL &&
        selector_picks(sampler->latest, hash, budget_of(sampler), arrived_ns)) {
        sighting_ring_push(sampler->ring,
                           (struct sighting){SIGHTING_ARRIVAL, from, hash, arrived_ns});
    }
}
