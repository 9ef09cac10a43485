/*
 * A set of cells, as a bit for each cell by row and again by column. So the cells of a corridor lie
 * in one word, whichever way it runs.
 */
#pragma once

#include "base/prefetch.h"
#include "game/pose.h"

#include <stddef.h>

enum {
    CELL_RAY_LENGTH = 32
};

/* Each line has an empty word before its cells and two after them, for rays that leave it. */
struct cell_bits {
    uint32_t *rows;
    uint32_t *columns;
    uint32_t row_words;
    uint32_t column_words;
};

static inline uint32_t cell_bits_line_words(unsigned cells)
{
    return cells / 32 + 3;
}

static inline size_t cell_bits_words(unsigned width, unsigned height)
{
    return (size_t)height * cell_bits_line_words(width) +
           (size_t)width * cell_bits_line_words(height);
}

/* An empty set, in cell_bits_words of zeros. */
static inline struct cell_bits cell_bits_in(uint32_t *words, unsigned width, unsigned height)
{
    uint32_t row_words = cell_bits_line_words(width);
    return (struct cell_bits){words, words + (size_t)height * row_words, row_words,
                              cell_bits_line_words(height)};
}

static inline uint32_t *cell_bits_in_row(const struct cell_bits *bits, struct pose cell)
{
    return &bits->rows[cell.y * bits->row_words + 1 + cell.x / 32];
}

static inline uint32_t *cell_bits_in_column(const struct cell_bits *bits, struct pose cell)
{
    return &bits->columns[cell.x * bits->column_words + 1 + cell.y / 32];
}

static inline bool cell_bits_has(const struct cell_bits *bits, struct pose cell)
{
    return *cell_bits_in_row(bits, cell) >> cell.x % 32 & 1;
}

static inline void cell_bits_add(const struct cell_bits *bits, struct pose cell)
{
    *cell_bits_in_row(bits, cell) |= 1U << cell.x % 32;
    *cell_bits_in_column(bits, cell) |= 1U << cell.y % 32;
}

static inline void cell_bits_remove(const struct cell_bits *bits, struct pose cell)
{
    *cell_bits_in_row(bits, cell) &= ~(1U << cell.x % 32);
    *cell_bits_in_column(bits, cell) &= ~(1U << cell.y % 32);
}

static inline void cell_bits_prefetch(const struct cell_bits *bits, struct pose cell)
{
    prefetch(cell_bits_in_row(bits, cell));
    prefetch(cell_bits_in_column(bits, cell));
}

static inline uint32_t bits_reversed(uint32_t word)
{
    word = (word >> 1 & 0x55555555) | (word & 0x55555555) << 1;
    word = (word >> 2 & 0x33333333) | (word & 0x33333333) << 2;
    return __builtin_bswap32((word >> 4 & 0x0f0f0f0f) | (word & 0x0f0f0f0f) << 4);
}

/* The CELL_RAY_LENGTH cells that follow `from` along `direction`, the nearest in the lowest bit. */
static inline uint32_t cell_bits_ray(const struct cell_bits *bits, struct pose from,
                                     unsigned direction)
{
    bool is_along_row = direction_dx(direction) != 0;
    const uint32_t *word =
        is_along_row ? cell_bits_in_row(bits, from) : cell_bits_in_column(bits, from);
    unsigned at = (is_along_row ? from.x : from.y) % 32;
    return direction == NORTH || direction == EAST
               ? (uint32_t)(((uint64_t)word[1] << 32 | word[0]) >> (at + 1))
               : bits_reversed((uint32_t)(((uint64_t)word[0] << 32 | word[-1]) >> at));
}
