/*
 * Drives the rats that a node owns, for the protocols in which each node moves its own: entering
 * the maze, the person's pace, the robots' turns, the projectiles' flight and the start of a match.
 * The protocol announces what changes.
 */
#pragma once

#include "game/maze/line_up.h"
#include "game/maze/step_pacer.h"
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
    struct arena *arena;
    struct random *random;

    /* Where the protocols differ. */
    uint64_t projectile_step_ns;
    bool hurries_late_projectiles; /* one that is a whole step late moves again at the next tick */
    bool skips_idle_robots;        /* one that will never act is not scheduled at all */

    bool settling; /* the robots act no more */
    bool resting;  /* they skip their turns for now */

    struct step_pacer pacer; /* of the person */
    struct line_up line_up;
};

void local_rat_init(const struct local_rats *rats, struct local_rat *own, uint32_t slot);

/* Puts the rat in the cell that the user named, or else in one out of the line of fire. */
void local_rat_place(const struct local_rats *rats, struct local_rat *own);

/* Brings the rat into play in a free cell, and schedules its robot's first turn. */
void local_rat_enter(const struct local_rats *rats, struct local_rat *own, uint64_t now_ns);

/*
 * False if nothing changed. Until a rat is in play it may look around, but not fire. During a
 * match's countdown it may only turn.
 */
bool local_rat_act(struct local_rats *rats, struct local_rat *own, enum action action,
                   bool is_in_play, uint64_t now_ns);

/* Pays for being tagged, and respawns. */
void local_rat_take_tag(struct local_rats *rats, struct local_rat *own);

/* Obeys ACTION_HOLD_FIRE, ACTION_LINE_UP or ACTION_OPEN_FIRE. False for any other action. */
bool local_rats_take_order(struct local_rats *rats, enum action order, uint64_t now_ns);

/* For a rat whose turn line_up_next has called: true if it is to jump to `*place`. */
bool local_rat_find_place(const struct local_rats *rats, const struct local_rat *own,
                          struct pose *place);

/* Moves or ends the projectile, if that is due. False if it is not. */
bool local_rat_advance_projectile(const struct local_rats *rats, struct local_rat *own,
                                  uint64_t now_ns);

/* As robot_take_turn, if the robot's turn is due; otherwise ACTION_NONE. */
enum action local_rat_take_turn(const struct local_rats *rats, struct local_rat *own, bool *cheated,
                                uint64_t now_ns);

/* Puts the truth in a view that shows the rat as the wire has reported it, if `was_heard`. */
void local_rat_describe(const struct local_rats *rats, const struct local_rat *own, bool was_heard,
                        struct player_view *view);
