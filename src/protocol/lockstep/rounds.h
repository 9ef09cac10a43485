/*
 * The round buffer: every member's turns, and the state hashes that they carry.
 *
 * A player sends its turn for a round only once it has run the round before. So no two players are
 * more than one round apart, and a few turns of each are all that anyone needs to keep.
 */
#pragma once

#include "protocol/lockstep/mesh.h"

/* The owner sets the first five and zeroes the rest. What they point to outlives the rounds. */
struct rounds {
    struct mesh *mesh;
    const struct host *host;
    const struct session_config *config;
    struct random *random;
    bool (*turn_is_valid)(const struct turn *turn);

    struct terms terms;
    uint64_t game;
    uint32_t round; /* the last that has run */
    uint64_t hash;  /* of the state that it left */
    uint64_t sent_ns;
    uint64_t spoke_ns;
    uint64_t waiting_since_ns; /* for the coming round, not counting time spent suspended */
    bool has_sent_turn;
    bool sent_events;
    uint64_t think_ns; /* when the robot chooses for its next turn */
    bool resting;      /* told to settle */
};

static inline uint64_t rounds_interval_ns(const struct rounds *rounds)
{
    return rounds->terms.round_us * NS_PER_US;
}

/* Forgets the game. */
void rounds_reset(struct rounds *rounds);

/* Enters a game that has run `round`, and whose own state hashes to `game_hash`. */
void rounds_begin(struct rounds *rounds, const struct lockstep_roster *roster, uint32_t round,
                  uint64_t game_hash, uint64_t now_ns);

/* False if the turn is malformed or not that peer's next. */
bool rounds_store(struct rounds *rounds, struct lockstep_peer *peer, const struct turn *turn);

/* Sends this node's turn for the coming round. `has_events` is false for a null one. */
void rounds_send(struct rounds *rounds, struct turn turn, bool has_events, uint64_t now_ns);

/* A member's turn for the coming round, or NULL. */
const struct turn *rounds_turn(const struct rounds *rounds, const struct lockstep_peer *peer);

/* Whether every member's turn is in, or agreed never to come. */
bool rounds_are_in(const struct rounds *rounds);

/* A member whose turn says that its state differs from ours, or NULL. */
const struct lockstep_peer *rounds_find_mismatch(const struct rounds *rounds);

/*
 * After running a round. Members who had no turn leave, and `newcomer` joins unless it is NULL.
 * That may settle a departure, so call departures_advance next.
 */
void rounds_finish(struct rounds *rounds, const struct card *newcomer, uint64_t game_hash,
                   uint64_t now_ns);

/* True once in each round in which the robot may act, at a moment as arbitrary as a person's. */
bool rounds_robot_is_due(struct rounds *rounds, uint64_t now_ns);

/* Shows the others that this node is alive, if it has sent nothing for a while. */
void rounds_keep_alive(struct rounds *rounds, uint64_t now_ns);
