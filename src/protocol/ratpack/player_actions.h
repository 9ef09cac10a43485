/* What the local players do: moving, firing, flying their own missiles, and the robots' turns. */
#pragma once

#include "protocol/ratpack/local_players.h"
#include "protocol/ratpack/missiles.h"
#include "protocol/ratpack/tag_requests.h"

struct actions {
    const struct host *host;
    struct ratpack_sender *sender;
    struct ratpack_players *players;
    struct missiles *missiles;         /* which a rat may step onto */
    struct tag_requests *tag_requests; /* for the rats that our missiles meet */
};

/* Carries out those of the person's waiting actions that are due. */
void ratpack_actions_run_person(struct actions *actions, bool is_tick, uint64_t now_ns);

/* Moves a seated player's missile and lets its robot act, if either is due. */
void ratpack_actions_tick(struct actions *actions, struct ratpack_player *player, uint64_t now_ns);

/* Stops the robots and ends our missiles, so that all views can come to agree. */
void ratpack_actions_settle(struct actions *actions);
