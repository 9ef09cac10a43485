/*
 * One game in a capture file, as the datagrams that its players sent. The file is never held in
 * memory.
 */
#pragma once

#include "net/bundle.h"
#include "net/capture.h"
#include "protocol/protocol.h"

/* Which game. Zero for each part that is left to be found. */
struct tape_choice {
    const struct protocol *protocol;
    uint32_t group;
    uint16_t port;
};

struct tape {
    const char *path;
    struct tape_choice game;
    uint64_t first_ns;
    uint64_t length_ns;
    uint64_t clipped;
    struct error damage; /* empty for a whole file */

    struct capture_reader reader;
    struct datagram batch; /* what is left of the packet last read */
    size_t stride;
    struct datagram wire;        /* that the latest packet came in */
    bool opens_wire;             /* that packet was its first */
    struct bundle_reader bundle; /* what is left of it */
    uint64_t at_ns;
};

/* Reads the file through, to find the busiest game that fits `choice`. `path` outlives the tape. */
bool tape_open(struct tape *tape, const char *path, struct tape_choice choice, struct error *error);
bool tape_rewind(struct tape *tape, struct error *error);

/*
 * Batches and bundles come apart, and seals come off. Time counts from the first datagram, and
 * never goes back.
 */
bool tape_next(struct tape *tape, struct datagram *datagram);
void tape_close(struct tape *tape);
