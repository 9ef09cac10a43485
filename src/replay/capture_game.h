/*
 * One game in a capture file, as the datagrams that its players sent. The file is never held in
 * memory.
 */
#pragma once

#include "net/datagram_reader.h"
#include "protocol/protocol.h"

/* Which game. Zero for each part that is left to be found. */
struct capture_game_choice {
    const struct protocol *protocol;
    ip_address group;
    uint16_t port;
    endpoint member; /* of a relay, if the game is what that member was sent */
};

struct capture_game {
    const char *path;
    struct capture_game_choice game;
    uint64_t first_ns;
    uint64_t length_ns;
    uint64_t clipped;
    bool is_private;     /* most of its packets are sealed */
    struct error damage; /* empty for a whole file */

    struct capture_reader reader;
    struct datagram captured; /* the UDP packet last read */
    struct datagram_reader unwrapper;
    struct counters counters;
    struct datagram wire; /* that the latest packet came in */
    bool opens_wire;      /* that packet was its first */
    uint64_t at_ns;
};

/* Reads the file through, to find the busiest game that fits `choice`. `path` outlives the capture.
 */
bool capture_game_open(struct capture_game *capture, const char *path,
                       struct capture_game_choice choice, struct error *error);
bool capture_game_rewind(struct capture_game *capture, struct error *error);

/*
 * Batches and bundles come apart, and seals and relays' trailers come off. Time counts from the
 * first datagram, and never goes back.
 */
bool capture_game_next(struct capture_game *capture, struct datagram *datagram);
void capture_game_close(struct capture_game *capture);
