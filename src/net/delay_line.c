/*
 * The queue of delayed packets: a binary heap over two pools of fixed-size slots, which grow by
 * need.
 */
#include "net/delay_line.h"

#include "base/units.h"

#include <string.h>

enum {
    SHORT_BYTES = 128,
    FIRST_SLOTS = 32,
};

void delay_line_init(struct delay_line *line, struct region *region, uint32_t capacity)
{
    *line = (struct delay_line){
        .region = region,
        .pools = {{.slot_size = SHORT_BYTES, .capacity = capacity},
                  {.slot_size = HELD_BYTES_MAX, .capacity = 256 + capacity / 64}},
    };
}

static void free_slot(struct pool *pool, uint8_t *slot)
{
    pool->free[pool->free_count++] = slot;
}

/* Doubles a pool that has no free slot, and makes room in the heap for all that it may then hold.
 */
static bool grow(struct delay_line *line, struct pool *pool)
{
    uint32_t more = MIN(MAX(pool->slots, (uint32_t)FIRST_SLOTS), pool->capacity - pool->slots);
    uint8_t *slots = more > 0 ? region_take(line->region, more, pool->slot_size) : NULL;
    struct held *heap =
        slots != NULL ? REGION_ARRAY(line->region, struct held, line->heap_room + more) : NULL;
    uint8_t **free =
        heap != NULL ? REGION_ARRAY(line->region, uint8_t *, pool->slots + more) : NULL;
    if (free == NULL) {
        return false;
    }
    pool->free = free;
    line->heap = line->count > 0 ? memcpy(heap, line->heap, line->count * sizeof *heap) : heap;
    line->heap_room += more;
    pool->slots += more;
    while (more > 0) {
        free_slot(pool, slots + (size_t)--more * pool->slot_size);
    }
    return true;
}

static bool is_before(const struct held *a, const struct held *b)
{
    return a->due_ns != b->due_ns ? a->due_ns < b->due_ns : a->order < b->order;
}

bool delay_line_push(struct delay_line *line, struct held packet)
{
    struct pool *pool = &line->pools[packet.length > SHORT_BYTES];
    if (packet.length > HELD_BYTES_MAX || (pool->free_count == 0 && !grow(line, pool))) {
        return false;
    }
    uint8_t *slot = pool->free[--pool->free_count];
    packet.bytes = packet.length > 0 ? memcpy(slot, packet.bytes, packet.length) : slot;
    packet.order = line->ever_held++;

    uint32_t at = line->count++;
    for (; at > 0 && is_before(&packet, &line->heap[(at - 1) / 2]); at = (at - 1) / 2) {
        line->heap[at] = line->heap[(at - 1) / 2];
    }
    line->heap[at] = packet;
    return true;
}

bool delay_line_pop(struct delay_line *line, uint64_t now_ns, struct held *packet)
{
    if (line->count == 0 || line->heap[0].due_ns > now_ns) {
        return false;
    }
    *packet = line->heap[0];
    uint8_t *slot = (uint8_t *)packet->bytes;
    packet->bytes = memcpy(line->popped, slot, packet->length);
    free_slot(&line->pools[packet->length > SHORT_BYTES], slot);

    const struct held last = line->heap[--line->count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < line->count; child = 2 * at + 1) {
        child += child + 1 < line->count && is_before(&line->heap[child + 1], &line->heap[child]);
        if (!is_before(&line->heap[child], &last)) {
            break;
        }
        line->heap[at] = line->heap[child];
        at = child;
    }
    line->heap[at] = last;
    return true;
}

/* The earliest are near the top of the heap. */
uint32_t delay_line_peek(const struct delay_line *line, uint64_t now_ns, uint8_t *into,
                         size_t stride, uint32_t limit)
{
    uint32_t copied = 0;
    uint32_t last_due = 0;
    for (uint32_t at = 0; at < line->count && at <= 2 * last_due + 2 && copied < limit; at++) {
        if (line->heap[at].due_ns <= now_ns) {
            memcpy(into + copied++ * stride, line->heap[at].bytes, stride);
            last_due = at;
        }
    }
    return copied;
}

uint64_t delay_line_next_ns(const struct delay_line *line)
{
    return line->count > 0 ? line->heap[0].due_ns : NEVER;
}
