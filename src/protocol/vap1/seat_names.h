/* What a server calls its players. The wire has no names, so they come from the side channel. */
#pragma once

#include "game/name_book.h"
#include "protocol/vap1/server_sender.h"

/*
 * The player in `seats[player - 1]`, as named by the speaker at that client's address and by nobody
 * else; failing that, "player 2". `names` may be NULL.
 */
struct named_player vap1_name_seat(const struct name_book *names, const struct seat *seats,
                                   uint32_t player);

/* Names the match's players that `snapshot` has. */
void vap1_name_players(const struct name_book *names, const struct server_match *match,
                       struct snapshot *snapshot);

/* Lists those who hold `count` seats, people first, and notes in `lobby` one who is not ready. */
void vap1_list_seats(const struct name_book *names, const struct seat *seats, uint32_t count,
                     struct game_listing *listing, struct lobby_view *lobby);
