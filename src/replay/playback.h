/* Plays a capture file through a spectator session, at the recorded timestamps. */
#pragma once

#include "protocol/spectator.h"
#include "replay/capture_game.h"

struct playback {
    struct capture_game *capture;
    struct session_config config;
    struct spectator spectator;
    struct counts counts;
    uint64_t at_ns; /* on the capture */
    uint64_t ticked_ns;
    struct datagram next;
    bool has_next;

    /* Either may be NULL, and may be changed at any time. */
    void *context;
    void (*on_datagram)(void *context, const struct datagram *datagram);
    void (*on_event)(void *context, const struct event *event);
};

/* `config` has no players. A playback must not move while it is open. Close it either way. */
bool playback_open(struct playback *playback, struct capture_game *capture,
                   const struct session_config *config, struct error *error);

/* Goes to that time on the capture. Going back starts again, with a new maze behind any snapshot.
 */
bool playback_seek(struct playback *playback, uint64_t to_ns, struct error *error);

/* Valid until the next call of any of these. */
const struct snapshot *playback_view(struct playback *playback);
void playback_close(struct playback *playback);
