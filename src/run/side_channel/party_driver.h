/*
 * Runs a party on the side channel of whichever game its person is in. It outlives each game, and
 * keeps from the party any message that would lead off the LAN.
 */
#pragma once

#include "control/party/party.h"
#include "control/side_channel/channel.h"
#include "engine/node_group.h"
#include "run/side_channel/side_socket.h"

struct party_driver {
    struct party party;
    const char *key_path; /* of a private game; or NULL */
    ip_address own_group; /* the latest that we played on */
    bool is_pinned;       /* the party goes on naming its place, though our nodes are in another */
};

void party_driver_on_packet(struct party_driver *driver, const struct side_channel *channel,
                            struct side_socket *socket, const struct packet *packet,
                            bool is_authentic);
void party_driver_poll(struct party_driver *driver, const struct side_channel *channel,
                       struct node_group *nodes);

/* Whether a message from `from` may lead a player on that interface to `place`. */
bool party_driver_allows(const struct party_driver *driver, const struct interface *interface,
                         struct party_place place, ip_address from);
