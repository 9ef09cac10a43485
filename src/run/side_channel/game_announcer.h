/* Tells those who ask who is playing about a command's own game. */
#pragma once

#include "control/side_channel/announcer.h"
#include "engine/node_group.h"
#include "run/relay_service.h"
#include "run/side_channel/side_socket.h"

/* Its owner sets one of the two sources of listings, once that runs. */
struct game_announcer {
    struct node_group *nodes;
    const struct relay_service *relay;
    struct announcer announcer;
};

void game_announcer_on_packet(struct game_announcer *games, struct side_channel *channel,
                              const struct packet *packet, bool is_authentic);

/* Announces the game, if that is due. */
void game_announcer_poll(struct game_announcer *games, const struct side_channel *channel,
                         struct side_socket *socket);
