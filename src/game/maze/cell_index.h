/*
 * Things that stand in cells, found by slot or by cell in constant time. Cells are hashed, so its
 * size follows the number of things and not the size of the maze.
 */
#pragma once

#include "base/id_map.h"
#include "game/maze/cell_bits.h"

struct cell_index_item {
    struct pose pose;
    bool present;
    uint32_t next; /* links hold a slot plus one, so that zeroed memory is an empty index */
    uint32_t previous;
};

/*
 * A bucket holds a link, and above it a bit for the cell of each thing in its chain. So a look at
 * an empty cell seldom has to fetch an item.
 */
enum {
    CELL_INDEX_LINK_BITS = 17,
    CELL_INDEX_LINK_MASK = (1 << CELL_INDEX_LINK_BITS) - 1,
};

struct cell_index {
    struct cell_index_item *items;
    uint32_t *buckets;
    uint32_t mask;
    uint32_t slots_in_use;
    struct cell_bits occupied; /* without rows, unless cell_index_keep_bits has been called */
};

/* `slots` is below CELL_INDEX_LINK_MASK. */
void cell_index_init(struct cell_index *cells, struct region *region, uint32_t slots);

/*
 * Makes rays exact, at a small cost to every move. The index is still empty, and all cells will be
 * less than `side` from the origin.
 */
void cell_index_keep_bits(struct cell_index *cells, struct region *region, unsigned side);

/* As cell_bits_ray, for the cells that may hold something. */
static inline uint32_t cell_index_ray(const struct cell_index *cells, struct pose from,
                                      unsigned direction)
{
    return cells->occupied.rows != NULL ? cell_bits_ray(&cells->occupied, from, direction)
                                        : UINT32_MAX;
}

/* Adds the thing in `slot`, or moves it. */
void cell_index_put(struct cell_index *cells, uint32_t slot, struct pose pose);
void cell_index_remove(struct cell_index *cells, uint32_t slot);

/* Uses only the buckets that the first `slots` need, so that a small game stays in the cache. */
void cell_index_fit(struct cell_index *cells, uint32_t slots);

/*
 * A square of 4 by 4 cells shares a cache line. The odd stride spreads the rows of squares, and is
 * wider than the maze of the largest game.
 */
static inline uint32_t *cell_index_bucket(const struct cell_index *cells, struct pose cell)
{
    uint32_t square = (cell.y >> 2) * 367U + (cell.x >> 2);
    return &cells->buckets[(square << 4 | (cell.y & 3U) << 2 | (cell.x & 3U)) & cells->mask];
}

static inline uint32_t cell_index_cell_bit(struct pose cell)
{
    uint32_t hash = (cell.y * 0x9e37U + cell.x * 0x79b9U) & 0xffff;
    return 1U << (CELL_INDEX_LINK_BITS + (hash * (32 - CELL_INDEX_LINK_BITS) >> 16));
}

static inline uint32_t cell_index_follow(const struct cell_index *cells, uint32_t link,
                                         struct pose cell)
{
    while (link != 0 && !same_cell(cells->items[link - 1].pose, cell)) {
        link = cells->items[link - 1].next;
    }
    return link - 1;
}

/* The slot of something in `cell`, or NO_SLOT. */
static inline uint32_t cell_index_first(const struct cell_index *cells, struct pose cell)
{
    uint32_t bucket = *cell_index_bucket(cells, cell);
    return bucket & cell_index_cell_bit(cell)
               ? cell_index_follow(cells, bucket & CELL_INDEX_LINK_MASK, cell)
               : NO_SLOT;
}

/* The next thing in the same cell as `slot`, or NO_SLOT. */
static inline uint32_t cell_index_next(const struct cell_index *cells, uint32_t slot)
{
    return cell_index_follow(cells, cells->items[slot].next, cells->items[slot].pose);
}

/* The slot of something in `cell` other than `self`, or NO_SLOT. */
static inline uint32_t cell_index_other(const struct cell_index *cells, struct pose cell,
                                        uint32_t self)
{
    uint32_t slot = cell_index_first(cells, cell);
    return slot == self && slot != NO_SLOT ? cell_index_next(cells, slot) : slot;
}

/* The same question without asking which, for a cell that a ray has shown may hold something. */
static inline bool cell_index_confirm(const struct cell_index *cells, struct pose cell,
                                      uint32_t self)
{
    bool is_exact = cells->occupied.rows != NULL;
    return (is_exact && (self == NO_SLOT || !same_cell(cells->items[self].pose, cell))) ||
           cell_index_other(cells, cell, self) != NO_SLOT;
}

/* And for any cell that could hold something. */
static inline bool cell_index_has_other(const struct cell_index *cells, struct pose cell,
                                        uint32_t self)
{
    return (cells->occupied.rows == NULL || cell_bits_has(&cells->occupied, cell)) &&
           cell_index_confirm(cells, cell, self);
}

/* Starts fetching what it takes to put something in that cell, or to find it there. */
static inline void cell_index_prefetch(const struct cell_index *cells, struct pose cell)
{
    prefetch(cell_index_bucket(cells, cell));
    if (cells->occupied.rows != NULL) {
        cell_bits_prefetch(&cells->occupied, cell);
    }
}

/* Leave the loop after changing the index. */
#define CELL_INDEX_EACH_AT(slot, cells, cell)                                                      \
    for (uint32_t slot = cell_index_first(cells, cell); (slot) != NO_SLOT;                         \
         (slot) = cell_index_next(cells, slot))
