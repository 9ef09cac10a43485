/*
 * Drives the rats that a node owns, for the protocols in which each node moves its own: entering
 * the maze, the robots' turns and the projectiles' flight. The protocol announces what changes.
 */
#pragma once

#include "protocol/session_config.h"

struct local_rat {
    struct rat rat;
    struct robot robot;
    bool is_placed;
    uint64_t action_due_ns;
    uint64_t projectile_due_ns;
    char name[NAME_SIZE];
};

struct local_rats {
    const struct session_config *config;
    const struct arena *arena;
    struct random *random;

    /* Where the protocols differ. */
    uint64_t projectile_step_ns;
    bool hurries_late_projectiles; /* one that is a whole step late moves again at the next tick */
    bool skips_idle_robots;        /* one that will never act is not scheduled at all */

    bool settling; /* the robots act no more */
    bool resting;  /* they skip their turns for now */
};

void local_rat_init(const struct local_rats *rats, struct local_rat *own, uint32_t slot);

/* Puts the rat in the cell that the user named, or else in a free one. */
void local_rat_place(const struct local_rats *rats, struct local_rat *own);

/* Brings the rat into play in a free cell, and schedules its robot's first turn. */
void local_rat_enter(const struct local_rats *rats, struct local_rat *own, uint64_t now_ns);

/* False if nothing changed. Until a rat is in play it may look around, but not fire. */
bool local_rat_act(const struct local_rats *rats, struct local_rat *own, enum action action,
                   bool is_in_play, uint64_t now_ns);

/* Moves or ends the projectile, if that is due. False if it is not. */
bool local_rat_advance_projectile(const struct local_rats *rats, struct local_rat *own,
                                  uint64_t now_ns);

/* As robot_take_turn, if the robot's turn is due; otherwise ACTION_NONE. */
enum action local_rat_take_turn(const struct local_rats *rats, struct local_rat *own, bool *cheated,
                                uint64_t now_ns);

/* Puts the truth in a view that shows the rat as the wire has reported it, if `was_heard`. */
void local_rat_describe(const struct local_rats *rats, const struct local_rat *own, bool was_heard,
                        struct player_view *view);
