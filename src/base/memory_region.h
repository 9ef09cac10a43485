/*
 * Memory with one owner and one lifetime. A component takes what it needs while it starts, or a
 * block at a time as a queue first grows, and never for each packet. Large blocks cost only the
 * pages that get touched. One thread at a time may take from a region.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct region {
    struct region_block *blocks;
    bool is_dense; /* its owner will touch most of what it takes, so huge pages pay */
    bool failed;   /* sticky: take everything, then look here once */
};

/* Zeroed and aligned to a cache line. NULL, with `failed` set, when memory runs out. */
void *region_take(struct region *region, size_t count, size_t size);

/* Frees every block. The region may itself live in one of them. */
void region_release(struct region *region);

#define REGION_ARRAY(region, type, count) ((type *)region_take((region), (count), sizeof(type)))
