/* What this process has cost so far. */
#pragma once

#include <stdint.h>

struct usage {
    double cpu_s;
    uint64_t rss_peak_kib;
    uint64_t heap_kib; /* reserved through jemalloc, touched or not; zero under another allocator */
};

struct usage usage_now(void);
