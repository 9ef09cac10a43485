/* Tells the side channel the names of a command's players, and its nodes the names of the others.
 */
#pragma once

#include "control/names/name_exchange.h"
#include "engine/node_group.h"

struct name_driver {
    bool has_keyboard;           /* its person can start its server's match */
    char person_name[NAME_SIZE]; /* for as long as no view lists that person */
    struct name_exchange exchange;
    uint64_t due_ns;
    struct name_book book;
    uint64_t published_digest;
    struct name_feed feed; /* for `names` in the nodes' configuration */
};

/* After the channel has applied this packet. */
void name_driver_on_packet(struct name_driver *driver, struct side_channel *channel,
                           const struct packet *packet);

/* `node_group` may be NULL. */
void name_driver_poll(struct name_driver *driver, struct side_channel *channel,
                      struct node_group *node_group);
