/* Reads CPU time and memory from the kernel, and from jemalloc where it is linked in. */
#include "report/resource_usage.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

extern int mallctl(const char *name, void *old, size_t *old_size, void *new, size_t new_size)
    __attribute__((weak));

static uint64_t heap_bytes(void)
{
    size_t allocated = 0;
    if (mallctl != NULL) {
        uint64_t epoch = 1; /* writing it refreshes the statistics */
        mallctl("epoch", NULL, NULL, &epoch, sizeof epoch);
        mallctl("stats.allocated", &allocated, &(size_t){sizeof allocated}, NULL, 0);
    }
    return allocated;
}

/* Not getrusage's figure, which starts from that of whatever process ran this one. */
static uint64_t peak_resident_kib(void)
{
    static const char key[] = "VmHWM:";
    uint64_t kib = 0;
    char line[256];
    FILE *status = fopen("/proc/self/status", "re");
    while (status != NULL && kib == 0 && fgets(line, sizeof line, status) != NULL) {
        kib = strncmp(line, key, strlen(key)) == 0 ? strtoull(line + strlen(key), NULL, 10) : 0;
    }
    if (status != NULL) {
        fclose(status);
    }
    return kib;
}

struct usage usage_now(void)
{
    struct rusage self;
    getrusage(RUSAGE_SELF, &self);
    return (struct usage){
        .cpu_s = (double)(self.ru_utime.tv_sec + self.ru_stime.tv_sec) +
                 (double)(self.ru_utime.tv_usec + self.ru_stime.tv_usec) / 1e6,
        .rss_peak_kib = peak_resident_kib(),
        .heap_kib = heap_bytes() / 1024,
    };
}
