/*
 * What a rat does in one round: the events of a bucket turn.
 *
 *   | kind 1 | projectile ticks 1 | for a spawn or a death: x 2, y 2, direction 1 |
 */
#pragma once

#include "protocol/lockstep/codec.h"

enum move_kind {
    MOVE_NULL,
    MOVE_FORWARD, /* from here to MOVE_FIRE, as enum action */
    MOVE_BACKWARD,
    MOVE_TURN_LEFT,
    MOVE_TURN_RIGHT,
    MOVE_TURN_ABOUT,
    MOVE_FIRE,
    MOVE_SPAWN,
    MOVE_DEATH,    /* it owns up to a hit, and says where it comes back */
    MOVE_WITHDRAW, /* it takes its projectile back, to let the game settle */
    MOVE_KINDS,
};

enum {
    PROJECTILE_TICKS_MAX = ROUND_MS_MAX / 200
};

struct move {
    uint8_t kind;
    uint8_t projectile_ticks;
    struct pose pose;
};

/* A turn with only its events filled in. */
struct turn move_encode(struct move move);

/* False if the events are not exactly one valid move. */
bool move_decode(const struct turn *turn, struct move *move);
