/* A binary heap over two pools of fixed-size slots. */
#include "net/delay_line.h"

#include "base/units.h"

#include <string.h>

enum {
    SHORT_BYTES = 128
};

static struct shelf make_shelf(struct region *region, uint32_t slot_size, uint32_t capacity)
{
    return (struct shelf){.slots = region_take(region, capacity, slot_size),
                          .free = REGION_ARRAY(region, uint8_t *, capacity),
                          .slot_size = slot_size,
                          .capacity = capacity};
}

void delay_line_init(struct delay_line *line, struct region *region, uint32_t capacity)
{
    uint32_t long_slots = 256 + capacity / 64;
    *line = (struct delay_line){
        .heap = REGION_ARRAY(region, struct held, capacity + long_slots),
        .shelves = {make_shelf(region, SHORT_BYTES, capacity),
                    make_shelf(region, HELD_BYTES_MAX, long_slots)},
    };
}

static bool is_before(const struct held *a, const struct held *b)
{
    return a->due_ns != b->due_ns ? a->due_ns < b->due_ns : a->order < b->order;
}

bool delay_line_push(struct delay_line *line, struct held packet)
{
    struct shelf *shelf = &line->shelves[packet.length > SHORT_BYTES];
    if (packet.length > HELD_BYTES_MAX ||
        (shelf->free_count == 0 && shelf->ever_used == shelf->capacity)) {
        return false;
    }
    uint8_t *slot = shelf->free_count > 0
                        ? shelf->free[--shelf->free_count]
                        : shelf->slots + (size_t)shelf->ever_used++ * shelf->slot_size;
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
    struct shelf *shelf = &line->shelves[packet->length > SHORT_BYTES];
    shelf->free[shelf->free_count++] = shelf->slots + (packet->bytes - shelf->slots);
    packet->bytes = memcpy(line->popped, packet->bytes, packet->length);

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

uint64_t delay_line_next_ns(const struct delay_line *line)
{
    return line->count > 0 ? line->heap[0].due_ns : NEVER;
}
