/*
 * A Ratpack session holds the parts of the protocol. Each part's struct starts with pointers to
 * what it uses, and goes on with its own state. No part knows the session: where one part's result
 * concerns another, the session or its packet handler acts on it.
 */
#pragma once

#include "protocol/protocol.h"
#include "protocol/ratpack/admission.h"
#include "protocol/ratpack/cheat_alerts.h"
#include "protocol/ratpack/game_merge.h"
#include "protocol/ratpack/joining.h"
#include "protocol/ratpack/leaving.h"
#include "protocol/ratpack/locations.h"
#include "protocol/ratpack/player_actions.h"

struct ratpack {
    struct region region;
    struct session_config config;
    struct host host;
    struct random random;
    struct arena arena;
    struct referee referee;
    bool has_left;

    struct ratpack_roster roster;
    struct ratpack_sender sender;
    struct ratpack_players players;

    struct joining joining;
    struct admission admission;
    struct game_merge merge;
    struct leaving leaving;

    struct locations locations;
    struct missiles missiles;
    struct tag_requests tag_requests;
    struct actions actions;
    struct alerts alerts;
};

static inline enum phase ratpack_session_phase(const struct ratpack *session)
{
    if (session->has_left) {
        return PHASE_LEFT;
    }
    return session->players.leaving ? PHASE_LEAVING : session->joining.phase;
}

/* Times out the silent, and deals with the players of another game. */
void ratpack_session_review_peers(struct ratpack *session, uint64_t now_ns);

/* These promise what protocol/protocol.h says of them. */
enum verdict ratpack_on_packet(void *state, const struct packet *packet, uint64_t now_ns);
void ratpack_session_on_timer(void *state, uint32_t token, uint64_t now_ns);
void ratpack_session_on_input(void *state, const struct input *input, uint64_t now_ns);
enum phase ratpack_session_on_tick(void *state, uint64_t now_ns);
