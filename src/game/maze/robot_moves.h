/* The moves that every maze robot has: heading somewhere, chasing and exploring. */
#pragma once

#include "game/maze/robot_state.h"

enum {
    SIGHT_CELLS = 12,
    TURN_OFF_PERCENT = 35,
};

struct situation {
    struct robot *robot;
    const struct rat *rat;
    const struct arena *arena;
    struct random *random;
    struct mazewar_corridor seen[DIRECTIONS];
};

static inline bool percent(struct situation *now, unsigned chance)
{
    return random_below(now->random, 100) < chance;
}

static inline struct pose rat_seen(const struct situation *now, unsigned direction)
{
    const struct cell_index *rats = &now->arena->rats;
    struct pose cell = pose_moved_by(now->rat->pose, direction, now->seen[direction].rat);
    return rats->items[cell_index_other(rats, cell, now->rat->slot)].pose;
}

static inline bool can_go(const struct situation *now, unsigned direction)
{
    return arena_is_free_next_to(now->arena, now->rat->pose, direction, now->rat->slot);
}

/* Forward if it faces that way already; otherwise the turn that gets it there. */
static inline enum action head(const struct situation *now, unsigned direction)
{
    unsigned facing = now->rat->pose.facing;
    now->robot->turned = direction != facing;
    if (direction == facing) {
        return ACTION_FORWARD;
    }
    if (direction == direction_opposite(facing)) {
        return ACTION_TURN_ABOUT;
    }
    return direction == direction_right(facing) ? ACTION_TURN_RIGHT : ACTION_TURN_LEFT;
}

/* Like head, but backs up rather than lose a move by turning about. */
static inline enum action hurry(const struct situation *now, unsigned direction)
{
    bool behind = direction == direction_opposite(now->rat->pose.facing);
    return behind ? ACTION_BACK : head(now, direction);
}

/* Out of the line of fire if there is a side passage, else away to look for one. */
static inline enum action step_aside(const struct situation *now, unsigned from)
{
    unsigned ways[] = {direction_left(from), direction_right(from), direction_opposite(from)};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        if (can_go(now, ways[i])) {
            return hurry(now, ways[i]);
        }
    }
    return ACTION_NONE;
}

/* The corridor with the nearest rat, preferring the one ahead; DIRECTIONS if all are empty. */
static inline unsigned nearest_rat(const struct situation *now)
{
    unsigned best = DIRECTIONS;
    for (unsigned turn = 0; turn < DIRECTIONS; turn++) {
        unsigned direction = now->rat->pose.facing ^ turn;
        int distance = now->seen[direction].rat;
        if (distance > 0 && (best == DIRECTIONS || distance < now->seen[best].rat)) {
            best = direction;
        }
    }
    return best;
}

/* To where the quarry was last seen, then the way that it faced. */
static inline enum action chase(struct situation *now)
{
    struct robot *robot = now->robot;
    struct pose here = now->rat->pose;
    robot->chasing = false;
    if (same_cell(here, robot->quarry)) {
        bool onward = robot->quarry.facing != direction_opposite(here.facing);
        return onward && can_go(now, robot->quarry.facing) ? head(now, robot->quarry.facing)
                                                           : ACTION_NONE;
    }
    for (here.facing = 0; here.facing < DIRECTIONS; here.facing++) {
        int distance = cells_ahead(here, robot->quarry);
        if (distance > 0 && distance <= SIGHT_CELLS && can_go(now, here.facing)) {
            robot->chasing = true;
            return head(now, here.facing);
        }
    }
    return ACTION_NONE;
}

static inline enum action explore(struct situation *now)
{
    unsigned facing = now->rat->pose.facing;
    if (can_go(now, facing) && (now->robot->turned || !percent(now, TURN_OFF_PERCENT))) {
        return head(now, facing);
    }
    unsigned side = percent(now, 50) ? direction_left(facing) : direction_right(facing);
    unsigned ways[] = {side, direction_opposite(side), facing};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        if (can_go(now, ways[i])) {
            return head(now, ways[i]);
        }
    }
    return head(now, direction_opposite(facing));
}
