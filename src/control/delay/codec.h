/*
 * The body of a SIDE_SAMPLES message. Tags and `rank` are big-endian; the rest are varints.
 *
 *   | clock | from | to | rank 4 | is last 1 | repeats | samples | each of both: tag 4, age |
 *
 * Times are microseconds of the sender's clock. Each list goes back in time from `clock`, and an
 * age counts from the entry before. docs/protocols/delay-samples.md has the rules.
 */
#pragma once

#include "control/side_channel/codec.h"

enum {
    STAMPS_MAX = 150, /* in either list */
    SAMPLES_HEADER_MAX = 36,
};

/* Clocks stay below this, so that their differences fit a signed number with room to spare. */
#define CLOCK_NS_MAX (UINT64_C(1) << 61)

struct stamp {
    uint32_t tag;
    uint64_t at_us;
};

struct stamp_list {
    uint32_t count;
    struct stamp of[STAMPS_MAX]; /* the latest first */
};

struct samples_message {
    uint64_t clock_us;
    uint64_t complete_from_us; /* `repeats` lacks none that was made after this */
    uint64_t complete_to_us;   /* and before this */
    uint32_t rank_max;         /* every datagram up to this rank was sampled */
    bool is_last;              /* its sender has left the game */
    struct stamp_list repeats; /* datagrams of earlier messages that were sent again */
    struct stamp_list samples;
};

/* Returns the length; zero if it does not fit. */
size_t samples_encode(struct samples_message *message, uint8_t body[SIDE_BODY_MAX]);
bool samples_decode(struct side_body body, struct samples_message *message);
