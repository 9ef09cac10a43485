/*
 * Everyone who played, each with the last score that it sent. A spectator forgets those who leave
 * and hides those in another maze; the player list does neither.
 */
#pragma once

#include "base/id_map.h"
#include "protocol/protocol.h"

struct player_list {
    struct region region;
    struct id_map places;
    struct player_list_entry *entries;
    uint32_t count;
    bool overflowed; /* there were more than PLAYERS_MAX */
};

/* False when memory runs out; release it either way. */
bool player_list_init(struct player_list *player_list);
void player_list_take(struct player_list *player_list, const struct packet_summary *summary,
                      uint64_t at_ns);

/* Leaves out whoever never had a score, such as a player that was refused. Returns how many. */
uint32_t player_list_list(const struct player_list *player_list,
                          struct player_view players[PLAYERS_MAX]);
void player_list_release(struct player_list *player_list);
