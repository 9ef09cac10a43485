/* A spectator that hears a tape, on the tape's own time. */
#pragma once

#include "protocol/listener.h"
#include "replay/tape.h"

struct playback {
    struct tape *tape;
    struct session_config config;
    struct listener listener;
    struct counts counts;
    uint64_t at_ns; /* on the tape */
    uint64_t ticked_ns;
    struct datagram next;
    bool has_next;

    /* Either may be NULL, and may be changed at any time. */
    void *context;
    void (*on_datagram)(void *context, const struct datagram *datagram);
    void (*on_event)(void *context, const struct event *event);
};

/* `config` has no players. A playback must not move while it is open. Close it either way. */
bool playback_open(struct playback *playback, struct tape *tape,
                   const struct session_config *config, struct error *error);

/* Goes to that time on the tape. Going back starts again, with a new maze behind any snapshot. */
bool playback_seek(struct playback *playback, uint64_t to_ns, struct error *error);

/* Valid until the next call of any of these. */
const struct snapshot *playback_view(struct playback *playback);
void playback_close(struct playback *playback);
