/* A list of zeroed blocks that are freed together. */
#include "base/region.h"

#include "base/units.h"

#include <stdlib.h>

struct region_block {
    struct region_block *next;
};

void *region_take(struct region *region, size_t count, size_t size)
{
    const size_t overhead = sizeof(struct region_block) + CACHE_LINE;
    bool fits = size == 0 || count <= (SIZE_MAX - overhead) / size;

    /* calloc, unlike aligned_alloc and memset, leaves fresh pages untouched. */
    struct region_block *block = fits ? calloc(1, count * size + overhead) : NULL;
    if (block == NULL) {
        region->failed = true;
        return NULL;
    }
    block->next = region->blocks;
    region->blocks = block;

    char *start = (char *)(block + 1);
    return start + (CACHE_LINE - (uintptr_t)start % CACHE_LINE) % CACHE_LINE;
}

void region_release(struct region *region)
{
    struct region_block *block = region->blocks;
    *region = (struct region){0};
    while (block != NULL) {
        struct region_block *next = block->next;
        free(block);
        block = next;
    }
}
