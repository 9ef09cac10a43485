/* A spectator's session with no driver: packets go in, snapshots come out, and nothing is sent. */
#pragma once

#include "protocol/protocol.h"

struct spectator {
    const struct protocol *protocol;
    void *session;
    struct snapshot view;
    void *context;
    void (*on_event)(void *context, const struct event *event); /* may be set after opening */
};

/* `config` has no players. The spectator must not move while it is open. */
bool spectator_open(struct spectator *spectator, const struct protocol *protocol,
                    const struct session_config *config, uint64_t now_ns, struct error *error);
void spectator_close(struct spectator *spectator);

/* Ticks, and returns the view, which is valid until the next call. */
const struct snapshot *spectator_view(struct spectator *spectator, uint64_t now_ns);
