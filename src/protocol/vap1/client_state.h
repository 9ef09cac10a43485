/* A client's state, which client.c changes and client_snapshot.c reads. */
#pragma once

#include "game/grid/claim_queue.h"
#include "protocol/vap1/acquire.h"
#include "protocol/vap1/snapshot_players.h"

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
struct client_match {
    enum step step;
    uint64_t since_ns;
    uint8_t player;
    uint64_t ready_again_ns; /* the earliest for another READY */
    bool awaits_ready_ack;
    uint64_t joined_ns;
    double joined_at_seconds; /* by the server's clock */
    bool was_refused;
    uint64_t dismissed_ns; /* when a TERMINATE came whose reason may yet follow; or zero */

    struct grid grid;
    bool server_is_silent;
    uint64_t ended_ns; /* when it heard that the match is over, or zero */
    uint32_t leaderboards_heard;
    struct standings standings;

    struct claim_queue queue; /* of a person */
    struct claims claims;
};

struct vap1_client {
    struct session_config config;
    struct host host;
    struct random random;
    endpoint server; /* where its answers come from */
    struct client_sender sender;
    uint32_t matches;
    bool resting;
    struct error failure;
    bool server_is_gone;

    uint64_t met_ns; /* when the server first answered; zero until it has */
    uint64_t heard_ns;
    uint64_t ticked_ns;

    /* Since the last snapshot or, outside a match, any answer. Time spent suspended is left out. */
    uint64_t silent_since_ns;
    uint64_t resend_ns;
    uint64_t action_ns;
    enum skill skill; /* of a robot */
    uint64_t snapshots_heard;
    uint64_t snapshots_missed;
    struct client_match match;
};

/* Only such a client has a countdown and a podium, and watches while it waits. */
static inline bool vap1_client_has_screen(const struct vap1_client *client)
{
    return client->config.is_on_screen && client->config.has_person;
}

/* What the side channel has told of the server. All zero where that is blocked. */
static inline const struct server_word *vap1_client_word(const struct vap1_client *client)
{
    static const struct server_word nothing;
    return client->config.names != NULL ? &client->config.names->server : &nothing;
}

/* The phase that the client reports. While the server is silent, a match counts as joining. */
enum phase vap1_client_phase(const struct vap1_client *client);

/* Fills in a snapshot that has just been reset. `session` is a `struct vap1_client`. */
void vap1_client_fill_snapshot(const void *session, struct snapshot *snapshot);
