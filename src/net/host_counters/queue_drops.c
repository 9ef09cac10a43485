/* Finds the queue that our datagrams go through, and our share of its drops, window by window. */
#include "net/host_counters/queue_drops.h"

#include "base/units.h"

#include <math.h>

#define WINDOW_NS (500 * NS_PER_MS)
#define MOST_OF_OURS 0.8 /* the two counts are not read at one instant */

enum {
    BATCH_MAX = 64
};

/* A queue whose counts went back has been replaced, and began at zero. */
static struct queue_change change_of(const struct queue_counts *now, struct queue_counts then)
{
    if ((int32_t)(now->sent - then.sent) < 0 || (int32_t)(now->dropped - then.dropped) < 0) {
        then = (struct queue_counts){0};
    }
    struct queue_change change = {.parent = now->parent,
                                  .kind = now->kind,
                                  .sent = now->sent - then.sent,
                                  .dropped = now->dropped - then.dropped};
    change.offered = change.sent + change.dropped + now->waiting - then.waiting;
    return change;
}

static struct queue_change leaf_change(const struct queue_counts *leaf,
                                       const struct interface_queues *then)
{
    for (uint32_t i = 0; i < then->leaf_count; i++) {
        if (then->leaves[i].parent == leaf->parent) {
            return change_of(leaf, then->leaves[i]);
        }
    }
    return change_of(leaf, (struct queue_counts){0});
}

static bool fits_better(const struct queue_change *queue, const struct queue_change *best,
                        double ours)
{
    return queue->offered >= MOST_OF_OURS * ours &&
           fabs(queue->offered - ours) < fabs(best->offered - ours);
}

/* The leaf whose load is most like ours. If ours is spread over several, all of them as one. */
static struct queue_change find_our_queue(const struct interface_queues *now,
                                          const struct interface_queues *then, double ours)
{
    struct queue_change whole = change_of(&now->root, then->root);
    struct queue_change unclassified = {.kind = QUEUE_REFUSES, .offered = whole.offered};
    struct queue_change best = {.offered = INFINITY};
    whole.dropped = 0;
    for (uint32_t i = 0; i < now->leaf_count; i++) {
        struct queue_change leaf = leaf_change(&now->leaves[i], then);
        best = fits_better(&leaf, &best, ours) ? leaf : best;
        unclassified.offered -= leaf.offered;
        whole.kind = MAX(whole.kind, leaf.kind);
        whole.dropped += leaf.kind != QUEUE_REFUSES ? leaf.dropped : 0;
    }
    best = fits_better(&unclassified, &best, ours) ? unclassified : best;
    return isinf(best.offered) ? whole : best;
}

static double our_share(const struct queue_change *queue, double ours)
{
    if (queue->kind == QUEUE_REFUSES) {
        return 0;
    }
    if (queue->kind == QUEUE_DROPS_FAIR && queue->offered > 2 * ours) {
        return CLAMP(ours - queue->sent, 0, queue->dropped); /* only what cannot be another's */
    }
    return queue->dropped * fmin(ratio(ours, queue->offered), 1);
}

/*
 * Our count lags the queue's by however long a sender or the reader was held up. So what we sent
 * beyond all that the queue was offered belongs to the window before, where it seemed another's.
 */
static double share_owed(const struct queue_window *before, const struct queue_window *window)
{
    double late = fmax(window->ours - window->queue.offered, 0);
    return our_share(&before->queue, before->ours + late) - our_share(&before->queue, before->ours);
}

static struct queue_window window_until(const struct queue_drops *drops,
                                        const struct queue_sample *sample)
{
    const struct queue_sample *start = &drops->start;
    struct queue_window window = {.ours = (double)(sample->accepted - start->accepted)};
    window.queue = find_our_queue(&sample->queues, &start->queues, window.ours);
    window.share = our_share(&window.queue, window.ours);
    if (!start->is_batching) {
        window.share += share_owed(&drops->previous, &window);
    } else if (window.queue.kind != QUEUE_REFUSES && sample->queues.root.waiting == 0) {
        window.share = fmax(
            window.share, fmin(window.ours - window.queue.sent, window.queue.dropped * BATCH_MAX));
    }
    /* What others offer after our last datagram takes none of the earlier drops from us. */
    if (window.ours == drops->present.ours && window.queue.parent == drops->present.queue.parent) {
        window.share = fmax(window.share, drops->present.share);
    }
    return window;
}

void queue_drops_update(struct queue_drops *drops, const struct queue_sample *sample)
{
    const struct queue_sample *start = &drops->start;
    bool is_empty = sample->queues.root.waiting == 0;
    bool has_moved = start->interface != sample->interface;
    if (!has_moved) {
        drops->present = window_until(drops, sample);
        const struct queue_change *queue = &drops->present.queue;
        drops->is_congested = queue->kind != QUEUE_REFUSES && (queue->dropped > 0 || !is_empty);
    }
    /* Batches can be counted only once the queue has emptied. */
    if (has_moved || is_empty ||
        (!start->is_batching && sample->at_ns - start->at_ns >= WINDOW_NS)) {
        drops->before_window += drops->present.share;
        drops->previous = has_moved ? (struct queue_window){0} : drops->present;
        drops->present = (struct queue_window){0};
        drops->start = *sample;
    }
}
