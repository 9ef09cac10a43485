/*
 * The index of things by cell. Doubly linked buckets, so that a crowded cell costs nothing extra to
 * leave. Cell bits go when a bucket empties.
 */
#include "game/maze/cell_index.h"

#include "base/units.h"

#include <string.h>

enum {
    UNCACHED_SLOTS = 16384
};

static uint32_t buckets_for(uint32_t slots)
{
    uint32_t each = slots > UNCACHED_SLOTS ? 16 : 4; /* there, every link followed is a miss */
    return power_of_two_at_least(CLAMP(slots * each, slots > 1 ? 1U << 10 : 1U << 4, 1U << 20));
}

void cell_index_init(struct cell_index *cells, struct region *region, uint32_t slots)
{
    cells->items = REGION_ARRAY(region, struct cell_index_item, slots);
    cells->buckets = REGION_ARRAY(region, uint32_t, buckets_for(slots));
    cells->mask = buckets_for(slots) - 1;
    cells->slots_in_use = 0;
    cells->occupied = (struct cell_bits){0};
}

void cell_index_keep_bits(struct cell_index *cells, struct region *region, unsigned side)
{
    uint32_t *words = REGION_ARRAY(region, uint32_t, cell_bits_words(side, side));
    cells->occupied = words != NULL ? cell_bits_in(words, side, side) : cells->occupied;
}

void cell_index_fit(struct cell_index *cells, uint32_t slots)
{
    if (cells->slots_in_use > 0) {
        memset(cells->buckets, 0, (cells->mask + 1) * sizeof *cells->buckets);
    }
    cells->mask = buckets_for(slots) - 1;
    for (uint32_t slot = 0; slot < cells->slots_in_use; slot++) {
        if (cells->items[slot].present) {
            cells->items[slot].present = false;
            cell_index_put(cells, slot, cells->items[slot].pose);
        }
    }
}

void cell_index_remove(struct cell_index *cells, uint32_t slot)
{
    struct cell_index_item *item = &cells->items[slot];
    if (!item->present) {
        return;
    }
    uint32_t *bucket = cell_index_bucket(cells, item->pose);
    if (item->previous != 0) {
        cells->items[item->previous - 1].next = item->next;
    } else {
        *bucket = item->next != 0 ? (*bucket & ~(uint32_t)CELL_INDEX_LINK_MASK) | item->next : 0;
    }
    if (item->next != 0) {
        cells->items[item->next - 1].previous = item->previous;
    }
    item->present = false;
    if (cells->occupied.rows != NULL && cell_index_first(cells, item->pose) == NO_SLOT) {
        cell_bits_remove(&cells->occupied, item->pose);
    }
}

void cell_index_put(struct cell_index *cells, uint32_t slot, struct pose pose)
{
    struct cell_index_item *item = &cells->items[slot];
    if (item->present && same_cell(item->pose, pose)) {
        item->pose = pose;
        return;
    }
    cell_index_remove(cells, slot);
    uint32_t *bucket = cell_index_bucket(cells, pose);
    cells->slots_in_use = MAX(cells->slots_in_use, slot + 1);
    uint32_t first = *bucket & CELL_INDEX_LINK_MASK;
    *item = (struct cell_index_item){.pose = pose, .present = true, .next = first};
    if (first != 0) {
        cells->items[first - 1].previous = slot + 1;
    }
    *bucket = (*bucket - first) | cell_index_cell_bit(pose) | (slot + 1);
    if (cells->occupied.rows != NULL) {
        cell_bits_add(&cells->occupied, pose);
    }
}
