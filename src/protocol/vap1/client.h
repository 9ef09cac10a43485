/*
 * A client's state.
 *
 *   client.c   joining, snapshots, and the end of a match
 *   acquire.c  claims, which the retransmit timer repeats until they are acknowledged
 */
#pragma once

#include "protocol/vap1/vap1.h"
#include "protocol/vap1/view.h"

enum step {
    STEP_JOINING,
    STEP_READYING,
    STEP_WAITING, /* for the start */
    STEP_PLAYING,
    STEP_FINISHED,
    STEP_LEFT,
    STEP_FAILED,
};

/* Everything that is forgotten between matches. */
struct attendance {
    enum step step;
    uint64_t since_ns;
    uint8_t player;
    uint64_t ready_again_ns; /* the earliest for another READY */
    bool awaits_ready_ack;
    uint64_t joined_ns;
    double joined_at_seconds; /* by the server's clock */

    struct grid grid;
    uint32_t snapshot;
    bool server_is_silent;
    uint64_t ended_ns; /* when it heard that the match is over, or zero */
    uint32_t leaderboards_heard;
    struct standings standings;

    bool wanted[GRID_CELLS];
    uint64_t claimed_ns[GRID_CELLS]; /* zero once acknowledged. A cell is its timer's token */
    uint32_t unacknowledged;
};

struct client {
    struct session_config config;
    struct host host;
    struct random random;
    endpoint server;
    uint32_t sequence;
    uint32_t matches;
    bool resting;
    struct error failure;

    uint64_t heard_ns; /* zero until the server has answered */
    uint64_t ticked_ns;

    /* Since the last snapshot or, outside a match, any answer. Time spent suspended is left out. */
    uint64_t silent_since_ns;
    uint64_t resend_ns;
    uint64_t action_ns;
    uint64_t snapshots_heard;
    uint64_t snapshots_missed;
    struct attendance match;
};

/* Sends to the server, and leaves the datagram in `timer`. */
void client_send(struct client *client, struct vap1_message *message, struct timer *timer,
                 uint64_t now_ns);

void acquire_make(struct client *client, unsigned cell, uint64_t now_ns);
void acquire_on_timer(void *session, uint32_t token, uint64_t now_ns);
enum verdict acquire_on_ack(struct client *client, unsigned cell, uint64_t now_ns);
void acquire_abandon_all(struct client *client);

/* Lets the robot claim, if it is time. */
void acquire_tick(struct client *client, uint64_t now_ns);

/* client_view.c */
enum phase client_phase(const struct client *client);
void client_snapshot(const void *session, struct snapshot *snapshot);
