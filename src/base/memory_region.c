/* A list of zeroed blocks that are freed together. */
#include "base/memory_region.h"

#include "base/units.h"

#include <stdlib.h>
#include <sys/mman.h>

/*
 * AddressSanitizer writes an eighth of every block that it frees, touched or not, and a node
 * reserves tens of megabytes. So under it a huge block is mapped instead, and ends at a page
 * that faults.
 */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define MAPPED_FROM_BYTES ((size_t)1 << 20)
#endif
#endif
#ifndef MAPPED_FROM_BYTES
#define MAPPED_FROM_BYTES SIZE_MAX
#endif

#define GUARD_BYTES ((size_t)1 << 16) /* a whole number of pages on every machine */
#define SMALL_PAGE_BYTES ((size_t)4096)
#define HUGE_PAGE_BYTES ((size_t)2 << 20)

struct region_block {
    struct region_block *next;
    void *mapping; /* or NULL */
    size_t mapped_bytes;
};

static void *map_block(struct region_block *block, size_t bytes)
{
    size_t usable = (bytes + GUARD_BYTES - 1) / GUARD_BYTES * GUARD_BYTES;
    char *mapping =
        mmap(NULL, usable + 2 * GUARD_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        return NULL;
    }
    block->mapping = mapping;
    block->mapped_bytes = usable + 2 * GUARD_BYTES;
    char *start = mapping + GUARD_BYTES;
    return mprotect(start, usable, PROT_READ | PROT_WRITE) == 0
               ? start + (usable - bytes) / CACHE_LINE * CACHE_LINE
               : NULL;
}

/*
 * In a sparse table, one touched byte would make a whole huge page resident. A dense one gets its
 * pages now, since clearing them later would hold packets up.
 */
static void choose_pages(const struct region *region, char *start, size_t bytes)
{
    size_t skipped = GUARD_BYTES - (uintptr_t)start % GUARD_BYTES;
    size_t whole_pages = (bytes - skipped) / GUARD_BYTES * GUARD_BYTES;
    madvise(start + skipped, whole_pages, region->is_dense ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    for (size_t at = 0; region->is_dense && at < bytes; at += SMALL_PAGE_BYTES) {
        ((volatile char *)start)[at] = 0;
    }
}

void *region_take(struct region *region, size_t count, size_t size)
{
    bool fits = size == 0 || count <= SIZE_MAX / 2 / size;
    bool is_mapped = fits && count * size >= MAPPED_FROM_BYTES;

    /* calloc, unlike aligned_alloc and memset, leaves fresh pages untouched. */
    struct region_block *block =
        fits ? calloc(1, sizeof *block + CACHE_LINE + (is_mapped ? 0 : count * size)) : NULL;
    if (block == NULL) {
        region->failed = true;
        return NULL;
    }
    block->next = region->blocks;
    region->blocks = block;

    char *start = (char *)(block + 1);
    start = is_mapped ? map_block(block, count * size)
                      : start + (CACHE_LINE - (uintptr_t)start % CACHE_LINE) % CACHE_LINE;
    region->failed = region->failed || start == NULL;
    if (start != NULL && count * size >= (region->is_dense ? 2 * GUARD_BYTES : HUGE_PAGE_BYTES)) {
        choose_pages(region, start, count * size);
    }
    return start;
}

void region_release(struct region *region)
{
    struct region_block *block = region->blocks;
    *region = (struct region){0};
    while (block != NULL) {
        struct region_block *next = block->next;
        if (block->mapping != NULL) {
            munmap(block->mapping, block->mapped_bytes);
        }
        free(block);
        block = next;
    }
}
