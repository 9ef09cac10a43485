/* The latest frames sent to one peer, so that a new connection can carry on from an old one. */
#pragma once

#include "protocol/host.h"

enum {
    /* The newer half is always kept: more than stop and wait can have under way. */
    RESEND_BUFFER_BYTES = 4 * FRAME_MAX
};

/* Frames are numbered from zero. */
struct resend_buffer {
    uint32_t first; /* the number of the oldest that is kept */
    uint32_t count;
    uint32_t used;
    uint8_t bytes[RESEND_BUFFER_BYTES]; /* each frame after its length, as on a stream */
};

void resend_buffer_clear(struct resend_buffer *buffer);
void resend_buffer_add(struct resend_buffer *buffer, const uint8_t *frame, size_t length);

/* Whether it holds all that a peer lacks which has received `received` frames. */
bool resend_buffer_covers(const struct resend_buffer *buffer, uint32_t received);

/* Sends those frames. */
void resend_buffer_replay(const struct resend_buffer *buffer, uint32_t received,
                          const struct host *host, endpoint stream);
