/* What a node on a group has heard and missed, by its peers' sequence numbers. */
#pragma once

#include "game/snapshot.h"

enum {
    LOSS_GAP_MAX = 64 /* a wider gap is an outage or a forgery, not a rate of loss */
};

struct reception {
    uint64_t heard;
    uint64_t missed;
    uint64_t remote_heard_ns; /* when another node was last heard; zero if never */
};

static inline void reception_note_packet(struct reception *reception, bool is_local,
                                         uint64_t now_ns)
{
    reception->heard++;
    reception->remote_heard_ns = is_local ? reception->remote_heard_ns : now_ns;
}

/* Returns whether the gap was counted as loss. */
static inline bool reception_note_gap(struct reception *reception, uint64_t missing)
{
    bool is_loss = missing > 0 && missing <= LOSS_GAP_MAX;
    reception->missed += is_loss ? missing : 0;
    return is_loss;
}

static inline void reception_describe(const struct reception *reception, struct snapshot *snapshot)
{
    snapshot->packets_heard = reception->heard;
    snapshot->packets_missed = reception->missed;
    snapshot->remote_heard_ns = reception->remote_heard_ns;
}
