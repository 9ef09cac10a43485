/*
 * Things that stand in cells, found by slot or by cell in constant time. Cells are hashed, so its
 * size follows the number of things and not the size of the maze.
 */
#pragma once

#include "base/id_map.h"
#include "game/pose.h"

struct layer_item {
    struct pose pose;
    bool present;
    uint32_t next; /* links hold a slot plus one, so that zeroed memory is an empty layer */
    uint32_t previous;
};

/*
 * A bucket holds a link, and above it a bit for the cell of each thing in its chain. So a look at
 * an empty cell seldom has to fetch an item.
 */
enum {
    LAYER_LINK_BITS = 17,
    LAYER_LINK_MASK = (1 << LAYER_LINK_BITS) - 1,
};

struct layer {
    struct layer_item *items;
    uint32_t *buckets;
    uint32_t mask;
    uint32_t slots_in_use;
};

/* `slots` is below LAYER_LINK_MASK. */
void layer_init(struct layer *layer, struct region *region, uint32_t slots);

/* Adds the thing in `slot`, or moves it. */
void layer_put(struct layer *layer, uint32_t slot, struct pose pose);
void layer_remove(struct layer *layer, uint32_t slot);

/* Uses only the buckets that the first `slots` need, so that a small game stays in the cache. */
void layer_fit(struct layer *layer, uint32_t slots);

/* A square of 4 by 4 cells shares a cache line; the odd stride spreads the rows of squares. */
static inline uint32_t *layer_bucket(const struct layer *layer, struct pose cell)
{
    uint32_t square = (cell.y >> 2) * 263U + (cell.x >> 2);
    return &layer->buckets[(square << 4 | (cell.y & 3U) << 2 | (cell.x & 3U)) & layer->mask];
}

static inline uint32_t layer_cell_bit(struct pose cell)
{
    uint32_t hash = (cell.y * 0x9e37U + cell.x * 0x79b9U) & 0xffff;
    return 1U << (LAYER_LINK_BITS + (hash * (32 - LAYER_LINK_BITS) >> 16));
}

static inline uint32_t layer_follow(const struct layer *layer, uint32_t link, struct pose cell)
{
    while (link != 0 && !same_cell(layer->items[link - 1].pose, cell)) {
        link = layer->items[link - 1].next;
    }
    return link - 1;
}

/* The slot of something in `cell`, or NO_SLOT. */
static inline uint32_t layer_first(const struct layer *layer, struct pose cell)
{
    uint32_t bucket = *layer_bucket(layer, cell);
    return bucket & layer_cell_bit(cell) ? layer_follow(layer, bucket & LAYER_LINK_MASK, cell)
                                         : NO_SLOT;
}

/* The next thing in the same cell as `slot`, or NO_SLOT. */
static inline uint32_t layer_next(const struct layer *layer, uint32_t slot)
{
    return layer_follow(layer, layer->items[slot].next, layer->items[slot].pose);
}

/* The slot of something in `cell` other than `self`, or NO_SLOT. */
static inline uint32_t layer_other(const struct layer *layer, struct pose cell, uint32_t self)
{
    uint32_t slot = layer_first(layer, cell);
    return slot == self && slot != NO_SLOT ? layer_next(layer, slot) : slot;
}

/* Leave the loop after changing the layer. */
#define LAYER_EACH_AT(slot, layer, cell)                                                           \
    for (uint32_t slot = layer_first(layer, cell); (slot) != NO_SLOT;                              \
         (slot) = layer_next(layer, slot))
