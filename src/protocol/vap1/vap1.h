/*
 * Grid Clash over VAP-1, by Wail, Shaker, George, Youssef Ahmed and Zeyad Ahmed.
 * See docs/protocols/vap1.md.
 */
#pragma once

#include "protocol/protocol.h"
#include "protocol/vap1/codec.h"

enum {
    VAP1_PORT = 8888,
    VAP1_PLAYERS_MAX = 64,
};

#define VAP1_PODIUM_NS (6 * NS_PER_S)

/*
 * Initializes a `struct sequence_layout`: where a datagram has its type and sequence number. The
 * authors' programs repeat their numbers, and are known by their clock, which is not monotonic.
 */
#define VAP1_SEQUENCES                                                                             \
    {                                                                                              \
        .type_at = 5, .sequence_at = 10, .clock_at = 14, .resent_types = 1 << VAP1_ACQUIRE_EVENT   \
    }

/* The VAP-1 client, which plays for one player. */
extern const struct protocol vap1_protocol;

/* The VAP-1 server, which seats a lobby and runs one match at a time. */
extern const struct protocol vap1_server_protocol;

/* The VAP-1 spectator, which follows a capture, since the wire has no place for a spectator. */
extern const struct protocol vap1_spectator_protocol;

/* False unless `bytes` start with a datagram. Fills in the summary's text only if `wants_text`. */
bool vap1_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                  struct packet_summary *summary);
