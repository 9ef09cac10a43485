/* Sockets for tests: on loopback only, and each process in a group of its own. */
#pragma once

#include "net/clock.h"
#include "net/udp_socket.h"

#include <stdlib.h>
#include <unistd.h>

static inline struct udp_config loopback_config(void)
{
    struct udp_config config = {.group = endpoint_of(0xef000000 | (uint32_t)getpid(), 45244)};
    struct error error;
    if (!interface_choose(&config.interface, "lo", 0, &error)) {
        fprintf(stderr, "%s\n", error.text);
        abort();
    }
    return config;
}

/* For loops that wait for a condition: naps, and is false once the wait has become a hang. */
static inline bool keep_waiting(uint64_t since_ns)
{
    clock_sleep(NS_PER_MS);
    return clock_now_ns() - since_ns < 60 * NS_PER_S;
}
