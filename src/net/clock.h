/* The real clocks. Nothing below net/ reads them. */
#pragma once

#include "base/units.h"

#include <poll.h>
#include <time.h>

static inline uint64_t timespec_ns(struct timespec time)
{
    return (uint64_t)time.tv_sec * NS_PER_S + (uint64_t)time.tv_nsec;
}

static inline struct timespec ns_timespec(uint64_t ns)
{
    return (struct timespec){.tv_sec = (time_t)(ns / NS_PER_S), .tv_nsec = (long)(ns % NS_PER_S)};
}

static inline uint64_t clock_read_ns(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return timespec_ns(now);
}

static inline uint64_t clock_now_ns(void)
{
    return clock_read_ns(CLOCK_MONOTONIC);
}

/* Since 1970. It can step; the kernel stamps packets with it. */
static inline uint64_t clock_wall_ns(void)
{
    return clock_read_ns(CLOCK_REALTIME);
}

/* How long the machine has spent suspended, which clock_now_ns leaves out. */
static inline uint64_t clock_slept_ns(void)
{
    uint64_t awake_ns = clock_now_ns();
    return elapsed(awake_ns, clock_read_ns(CLOCK_BOOTTIME));
}

/* A signal ends either sleep early. */
static inline void clock_sleep_until(uint64_t deadline_ns)
{
    struct timespec deadline = ns_timespec(deadline_ns);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);
}

static inline void clock_sleep(uint64_t duration_ns)
{
    clock_sleep_until(clock_now_ns() + duration_ns);
}

/* As poll, with a timeout in nanoseconds. */
static inline int clock_poll(struct pollfd *watched, size_t count, uint64_t wait_ns)
{
    struct timespec wait = {(time_t)(wait_ns / NS_PER_S), (long)(wait_ns % NS_PER_S)};
    return ppoll(watched, count, &wait, NULL);
}
