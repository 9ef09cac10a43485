/* Bucket's naming service: seats players in a lobby, hands out the maze, and starts the game. */
#pragma once

#include "protocol/lockstep/directory/client_table.h"

/* The owner sets every field. What they point to outlives the service. */
struct naming_service {
    const struct host *host;
    struct client_table *clients;
    const struct maze *maze;
    struct terms terms;
    struct random identities; /* of games */
};

/* Answers a client of this service, or the join request of a client that has no service yet. */
enum verdict naming_service_on_message(struct naming_service *service, struct client *client,
                                       const struct lockstep_message *message);

/* Tells those who wait who else does. */
void naming_service_announce(struct naming_service *service);
