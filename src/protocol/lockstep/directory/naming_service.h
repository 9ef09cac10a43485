/* Bucket's naming service: seats players in a lobby, hands out the maze, and starts the game. */
#pragma once

#include "protocol/lockstep/directory/client_table.h"

/* The owner sets every field but the last. What they point to outlives the service. */
struct naming_service {
    const struct host *host;
    struct client_table *clients;
    const struct maze *maze;
    struct terms terms;
    struct random identities; /* of games */
    bool starts_early;        /* as soon as all who are in the lobby are ready */
};

/* Answers a client of this service, or the join request of a client that has no service yet. */
enum verdict naming_service_on_message(struct naming_service *service, struct client *client,
                                       const struct lockstep_message *message);

/* Starts the game with those who are in the lobby, as soon as they are ready. */
void naming_service_start_early(struct naming_service *service);

/* Someone has left the lobby, who may have been the last that was not ready. */
void naming_service_on_departure(struct naming_service *service);

void naming_service_list(const struct naming_service *service, struct game_listing *listing);
