/* What the audit knows of each player: its node, and its score as its events add up. */
#pragma once

#include "simulator/world.h"

enum {
    SHOTS_KEPT = 32
};

struct logged_player {
    uint32_t node;
    bool was_dropped;
    int64_t score;
    uint32_t shot_count;
    struct {
        uint64_t number;
        uint32_t victims;
    } shots[SHOTS_KEPT]; /* the latest */
};

struct player_log {
    struct world *world;
    struct id_map slots;
    struct logged_player *players;
    uint32_t count;
    uint32_t capacity;
};

void player_log_init(struct player_log *log, struct region *region, struct world *world,
                     const struct scenario *scenario);

/* Finds one of a node's own players, or adds it. NULL, and the world has failed, without room. */
struct logged_player *player_log_enter(struct player_log *log, const struct sim_node *node,
                                       uint64_t id);

/* The node that runs or ran a player; NULL if the player never played. */
struct sim_node *player_log_node(const struct player_log *log, uint64_t id);

bool player_log_was_dropped(const struct player_log *log, uint64_t id);

void player_log_on_event(struct player_log *log, const struct sim_node *node,
                         const struct event *event);

/* Counts a victim of the shooter's last projectile up to `shot`. True if it had one already. */
bool player_log_add_victim(struct player_log *log, uint64_t shooter_id, uint64_t shot);
