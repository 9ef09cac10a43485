/* The listening half of `mazewar check`: sorts datagrams by client, and judges what they show. */
#pragma once

#include "base/packet.h"
#include "control/check/timing_rules.h"

enum {
    CHECKED_CLIENTS_MAX = 64
};

struct check_listener {
    const struct dialect *dialect;
    const struct maze *maze; /* that the user named; or NULL */
    struct checked_client clients[CHECKED_CLIENTS_MAX];
    uint32_t count;
    bool overflowed;
    struct clock_log clocks;
};

/* Returns its sender if that is a readable client, and `packet` is then filled in. Or NULL. */
struct checked_client *check_listener_take(struct check_listener *listener,
                                           const struct packet *datagram,
                                           struct mazewar_cs244b_packet *packet, uint64_t now_ns);

void check_listener_release(struct check_listener *listener);
