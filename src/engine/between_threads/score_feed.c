/* The score feed's rings, in one shared mapping that costs nothing until a match is on. */
#include "engine/between_threads/score_feed.h"

#include "control/match/order.h"

#include <sys/mman.h>

struct score_feed *score_feed_create(uint32_t nodes, uint32_t players)
{
    uint32_t slots = power_of_two_at_least(1024 + 8 * MIN(players / nodes, MATCH_PLAYERS_MAX));
    nodes += LATER_NODES_MAX;
    size_t size = sizeof(struct score_feed) +
                  nodes * (sizeof(struct score_event_ring) + slots * sizeof(struct score_event));
    struct score_feed *feed =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (feed == MAP_FAILED) {
        return NULL;
    }
    feed->size = size;
    feed->node_count = nodes;
    for (uint32_t i = 0; i < nodes; i++) {
        ck_ring_init(&feed->rings[i].cursors, slots);
        feed->rings[i].slots = (struct score_event *)&feed->rings[nodes] + (size_t)i * slots;
    }
    return feed;
}

void score_feed_destroy(struct score_feed *feed)
{
    if (feed != NULL) {
        munmap(feed, feed->size);
    }
}

static bool is_on(const struct score_source *source)
{
    return source->feed != NULL && atomic_load_explicit(&source->feed->is_on, memory_order_relaxed);
}

/* Where each player is a node, the nodes of one process share its ring. */
static void push(struct score_source *source, struct score_event event)
{
    struct score_event_ring *ring = &source->feed->rings[source->node];
    if (!ck_ring_enqueue_mpsc_score_event(&ring->cursors, ring->slots, &event)) {
        source->feed->has_overflowed = true;
    }
}

void score_source_on_event(struct score_source *source, const struct event *event)
{
    if (event_scores(event) && is_on(source)) {
        push(source, (struct score_event){event->kind, event->player, event->shooter});
    }
}

void score_source_on_view(struct score_source *source, const struct snapshot *view)
{
    if (!is_on(source) || view->phase != PHASE_PLAYING ||
        (view->taken_ns < source->listing_due_ns && view->player_count == source->listed_count)) {
        return;
    }
    source->listing_due_ns = view->taken_ns + NS_PER_S;
    source->listed_count = view->player_count;
    for (uint32_t i = 0; i < view->player_count; i++) {
        if (view->players[i].local) {
            push(source, (struct score_event){.kind = EVENT_JOINED, .player = view->players[i].id});
        }
    }
}

enum action score_source_next_order(struct score_source *source)
{
    enum action order =
        source->feed != NULL ? match_order_next(source->order, source->feed->order) : ACTION_NONE;
    source->order = order != ACTION_NONE ? order : source->order;
    return order;
}
