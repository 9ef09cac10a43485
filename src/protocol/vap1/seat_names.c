/* Looks a server's seats up in the name book, by their clients' addresses. */
#include "protocol/vap1/seat_names.h"

#include <stdio.h>
#include <string.h>

struct named_player vap1_name_seat(const struct name_book *names, const struct seat *seats,
                                   uint32_t player)
{
    const struct named_player *known = name_book_find_at(names, seats[player - 1].client);
    struct named_player unknown = {0};
    snprintf(unknown.name, sizeof unknown.name, "player %u", player);
    return known != NULL ? *known : unknown;
}

void vap1_name_players(const struct name_book *names, const struct server_match *match,
                       struct snapshot *snapshot)
{
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        struct player_view *player = &snapshot->players[i];
        struct named_player named = vap1_name_seat(names, match->seats, (uint32_t)player->id);
        memcpy(player->name, named.name, NAME_SIZE);
        player->is_human = named.is_human;
    }
}

void vap1_list_seats(const struct name_book *names, const struct seat *seats, uint32_t count,
                     struct game_listing *listing, struct lobby_view *lobby)
{
    for (int humans = 1; humans >= 0; humans--) {
        for (uint32_t i = 0; i < count; i++) {
            if (seats[i].client == 0 || seats[i].done) {
                continue;
            }
            struct named_player named = vap1_name_seat(names, seats, i + 1);
            if (named.is_human == humans) {
                listing_add_player(listing, named.name);
            }
            if (!seats[i].ready) {
                memcpy(lobby->unready, named.name, NAME_SIZE);
            }
        }
    }
}
