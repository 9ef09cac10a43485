/* SnakeD's game server: the list of running games and their players. */
#pragma once

#include "protocol/lockstep/directory/client_table.h"

/* The owner sets every field. What they point to outlives the service. */
struct game_service {
    const struct host *host;
    struct client_table *clients;
    struct terms terms; /* of every new game */
};

/* Lists or adds games, or changes who is in one. A client must ask for the list first. */
enum verdict game_service_on_message(struct game_service *service, struct client *client,
                                     const struct lockstep_message *message);

/* All the games as one. Its free seats are those of the game that has the most. */
void game_service_list(const struct game_service *service, struct game_listing *listing);
