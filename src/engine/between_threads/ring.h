/* Typed single-producer, single-consumer rings, over Concurrency Kit's. */
#pragma once

#include "base/memory_region.h"
#include "base/units.h"

#include <ck_pr.h>
#include <stdalign.h>

/*
 * Concurrency Kit orders only earlier stores before it moves a cursor. On ARM, a read of a slot or
 * of a returned buffer could then see its next contents. Acquire and release order both, cost
 * nothing on x86, and are what ThreadSanitizer can check.
 */
#undef ck_pr_load_uint
#undef ck_pr_store_uint
#define ck_pr_load_uint(source) __atomic_load_n((source), __ATOMIC_ACQUIRE)
#define ck_pr_store_uint(target, value) __atomic_store_n((target), (value), __ATOMIC_RELEASE)

#include <ck_ring.h>

/* Defines `struct TYPE_ring`, with _init, _push and _pop, for items of `struct TYPE`. */
#define RING_OF(type)                                                                              \
    CK_RING_PROTOTYPE(type, type)                                                                  \
    struct type##_ring {                                                                           \
        alignas(CACHE_LINE) ck_ring_t cursors;                                                     \
        struct type *slots;                                                                        \
    };                                                                                             \
    static inline void type##_ring_init(struct type##_ring *ring, struct region *region,           \
                                        uint32_t holds)                                            \
    {                                                                                              \
        uint32_t slots = power_of_two_at_least(holds + 1); /* one always stays empty */            \
        ck_ring_init(&ring->cursors, slots);                                                       \
        ring->slots = REGION_ARRAY(region, struct type, slots);                                    \
    }                                                                                              \
    static inline bool type##_ring_push(struct type##_ring *ring, struct type item)                \
    {                                                                                              \
        return ck_ring_enqueue_spsc_##type(&ring->cursors, ring->slots, &item);                    \
    }                                                                                              \
    static inline bool type##_ring_pop(struct type##_ring *ring, struct type *item)                \
    {                                                                                              \
        return ck_ring_dequeue_spsc_##type(&ring->cursors, ring->slots, item);                     \
    }
