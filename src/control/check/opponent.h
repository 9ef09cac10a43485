/* The rat that `mazewar check` plays against one client: what it sends, and the tags it makes. */
#pragma once

#include "control/check/client.h"
#include "protocol/host.h"

enum {
    OPPONENT_TRAIL = 16
};

/* The first Tagged since opponent_watch_tags, and its copies. */
struct tag_watch {
    uint64_t after; /* Tagged packets up to this sequence number are old */
    uint32_t copies;
    uint64_t sequence;
    uint64_t first_ns;
    uint64_t last_ns;
    uint64_t steady_ns;  /* a timely interval, once the first second has passed; or zero */
    uint64_t newest;     /* sequence number of any Tagged */
    uint32_t renumbered; /* Tagged packets with new numbers, long after the last shot */
};

struct opponent {
    const struct host *host;
    const struct dialect *dialect;
    const struct checked_client *client;
    struct random random;
    uint64_t guid;
    uint64_t sequence;
    uint64_t old_sequence; /* numbers below the first that was sent, for States that come late */
    struct pose pose;
    struct pose trail[OPPONENT_TRAIL]; /* where its latest States showed it */
    uint32_t states;
    bool shows_projectile; /* in its latest State */
    int32_t score;
    bool is_silent;
    bool withholds_ack;
    bool contests; /* it stays in the client's cell, and every State has `token` */
    uint64_t token;
    uint64_t state_due_ns;
    uint64_t nickname_due_ns;
    struct tag_watch tag;
};

void opponent_init(struct opponent *opponent, const struct host *host,
                   const struct dialect *dialect, const struct checked_client *client,
                   uint64_t seed);

/* Keeps its own deadlines, and keeps out of the client's cell if it knows another. */
void opponent_tick(struct opponent *opponent, uint64_t now_ns);
void opponent_on_tagged(struct opponent *opponent, uint64_t sequence, uint64_t now_ns);
void opponent_watch_tags(struct opponent *opponent);

void opponent_send_state(struct opponent *opponent, uint64_t now_ns);

/* Whether a client that lost our latest States may still see it in `cell`. */
bool opponent_was_lately_in(const struct opponent *opponent, struct pose cell);

/*
 * A State with a projectile in the client's cell, after one that ends any earlier projectile. An
 * old one has a lower number than all before.
 */
void opponent_fire(struct opponent *opponent, bool is_old, uint64_t now_ns);

/* Sends a Tagged, ACK, Leaving or Request under `number`. */
void opponent_send_as(const struct opponent *opponent, uint64_t number,
                      enum mazewar_cs244b_type type, struct mazewar_cs244b_subject subject);

static inline void opponent_send(struct opponent *opponent, enum mazewar_cs244b_type type,
                                 uint64_t guid, uint64_t sequence)
{
    opponent_send_as(opponent, opponent->sequence++, type,
                     (struct mazewar_cs244b_subject){guid, sequence});
}
