/*
 * The events of a SnakeD turn. A leader's turn is its tick, so food is agreed on as keys are.
 *
 *   | resting 1 | keys: count 1, a direction 1 each | admits 1 | if so, the newcomer's card |
 *   | is a tick 1 | if so: has food 1 | if so, x 1, y 1 | starts: count 1, then for each:
 *   seat 1, x 1, y 1, direction 1 |
 */
#pragma once

#include "game/snake/field.h"
#include "protocol/lockstep/codec.h"

struct snake_start {
    uint8_t seat;
    struct spot spot;
    uint8_t heading;
};

struct snaked_events {
    bool resting;
    uint8_t key_count;
    uint8_t keys[STEERS_QUEUED];
    bool admits;
    struct card newcomer;

    bool is_tick;
    bool has_food;
    struct spot food;
    uint8_t start_count;
    struct snake_start starts[SNAKES_MAX];
};

/* A turn with only its events filled in. */
struct turn snaked_encode(struct snaked_events *events);

/* `turn` may be NULL, which is no events. */
bool snaked_decode(const struct turn *turn, struct snaked_events *events);
