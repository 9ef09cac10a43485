/* Preloaded, it acts as a kernel with POSSIBLE processors, of which only the last is allowed. */
#include <errno.h>
#include <sched.h>
#include <stdio.h>

#ifndef POSSIBLE
#define POSSIBLE 2048
#endif

int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *set)
{
    (void)pid;
    if (size * 8 < POSSIBLE) {
        errno = EINVAL;
        return -1;
    }
    CPU_ZERO_S(size, set);
    CPU_SET_S(POSSIBLE - 1, size, set);
    return 0;
}

int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *set)
{
    (void)pid;
    if (!CPU_ISSET_S(POSSIBLE - 1, size, set)) {
        errno = EINVAL;
        return -1;
    }
    fprintf(stderr, "confined to %d\n", POSSIBLE - 1);
    return 0;
}
