/*
 * Who was dropped from a game, and who never got in. Each is counted, and fails the run unless the
 * network's own record of outages and deaths explains it.
 */
#pragma once

#include "simulator/audits/match_audit.h"
#include "simulator/audits/player_log.h"

struct attendance_account {
    uint64_t started;
    uint64_t dropped;   /* times that a player lost its place, or the end of its match */
    uint64_t timed_out; /* times that a node took a living peer out of its view for a while */
    uint64_t never_in;
    uint64_t games_ended; /* the faults left nobody in play, so the next game was checked */
};

struct attendance_audit {
    struct world *world;
    const struct player_log *players;
    const struct match_audit *matches;
    struct attendance_record *nodes;
    uint64_t seat_held_until_ns; /* by a player whose first contact got through one way only */
    uint64_t
        rejoined_ns; /* the last time that any node began to, which may be over in an instant */
    struct attendance_account account;
};

void attendance_init(struct attendance_audit *audit, struct region *region, struct world *world,
                     const struct scenario *scenario, const struct player_log *players,
                     const struct match_audit *matches);
void attendance_on_event(struct attendance_audit *audit, struct sim_node *node,
                         const struct event *event);

/* Call for each node, often. False if it is out of the game for good, and should be removed. */
bool attendance_look(struct attendance_audit *audit, struct sim_node *node,
                     const struct snapshot *view);

/* Whether a lockstep player has lost touch with others, so that its game may have to wait. */
bool attendance_has_cause_to_wait(const struct attendance_audit *audit, struct sim_node *node);
