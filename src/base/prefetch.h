/* Hints that start to fetch a cache line, so that several misses overlap. Any address will do. */
#pragma once

/* Without the empty statement, gcc deletes the calls of a function that only prefetches. */
static inline void prefetch(const void *address)
{
    __builtin_prefetch(address);
    __asm__ volatile("");
}

/* For a line that will not be needed again soon, and should push no other out of a shared cache. */
static inline void prefetch_once(const void *address)
{
    __builtin_prefetch(address, 0, 0);
    __asm__ volatile("");
}
