/*
 * Puts the kernel's packet timestamps on the monotonic clock. They are taken from the wall clock,
 * which may be stepped while a packet waits in its socket, so the lead that the wall clock had
 * before its last step is remembered.
 */
#pragma once

#include <stdint.h>

/* A lead is the wall clock less the monotonic clock, modulo 2^64. */
struct stamp_clock {
    uint64_t now_ns;
    uint64_t lead_ns;
    uint64_t earlier_lead_ns;
    uint64_t stepped_by_ns; /* when the last step was noticed; zero if there has been none */
};

/* Any thread may call it. Call it once before a socket can hold packets, and after each read. */
struct stamp_clock stamp_clock_read(void);

/* When a packet with this stamp arrived. Never later than `now_ns`. */
uint64_t stamp_clock_arrival_ns(const struct stamp_clock *clock, uint64_t stamp_ns);
