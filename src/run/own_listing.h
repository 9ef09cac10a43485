/* How a command describes its own game to those who ask who is playing. */
#pragma once

#include "control/side_channel/codec.h"
#include "engine/node_group.h"

/*
 * Fills in one announcement for each game that the nodes play or serve under `protocol`, and
 * returns how many. A host says nothing until its own players have their seats.
 */
uint32_t own_listings(struct node_group *node_group, const struct protocol *protocol,
                      struct side_announcement announcements[LISTINGS_MAX]);

/* All that strangers are told of a private game. */
struct side_announcement own_listing_in_public(const struct side_announcement *announcement);
