/* Drives a command's match keeper from its nodes' score feed and first view. */
#pragma once

#include "control/match/keeper.h"
#include "control/match/win_exchange.h"
#include "engine/node_group.h"
#include "net/interfaces/name_lock.h"

struct match_driver {
    struct score_feed *feed; /* NULL unless the protocol has matches */
    uint64_t wanted_length_ns;
    struct match_keeper keeper;
    uint64_t view_due_ns;
    struct name_lock name_lock;
    char seated_name[NAME_SIZE];
    struct win_exchange wins; /* a screen lends it a list */
    struct tap tap;           /* is given what a replay of the matches needs; may be all zero */
    size_t seal_bytes;
};

/* Has `nodes` nodes that are started with `config` feed it. False when memory runs out. */
bool match_driver_equip(struct match_driver *driver, struct node_config *config, uint32_t nodes,
                        uint64_t wanted_length_ns);
void match_driver_release(struct match_driver *driver);

/* See match_keeper_replace. False also if the protocol has no matches, or we only watch. */
bool match_driver_replace(struct match_driver *driver, struct side_channel *channel,
                          uint64_t length_ns);

/* Counts the win, if the view is of a finished match on a grid. */
void match_driver_take_board(struct match_driver *driver, const struct snapshot *view);

void match_driver_on_packet(struct match_driver *driver, struct side_channel *channel,
                            const struct packet *packet);
void match_driver_poll(struct match_driver *driver, struct side_channel *channel,
                       struct node_group *node_group);
