/* A spectator's session with no driver: packets go in, snapshots come out, and nothing is sent. */
#pragma once

#include "protocol/protocol.h"

struct listener {
    const struct protocol *protocol;
    void *session;
    struct snapshot view;
    void *context;
    void (*on_event)(void *context, const struct event *event); /* may be set after opening */
};

/* `config` has no players. The listener must not move while it is open. */
bool listener_open(struct listener *listener, const struct protocol *protocol,
                   const struct session_config *config, uint64_t now_ns, struct error *error);
void listener_close(struct listener *listener);

/* Ticks, and returns the view, which is valid until the next call. */
const struct snapshot *listener_view(struct listener *listener, uint64_t now_ns);
