/* Builds the list of games from strangers' announcements, and chooses among them. */
#include "control/side_channel/game_list.h"

#include "base/text/text.h"
#include "protocol/registry.h"

#include <string.h>

size_t game_list_query(const struct game_list *list, uint8_t bytes[SIDE_DATAGRAM_MAX])
{
    struct side_datagram datagram = {.speaker = list->own_id,
                                     .sequence = 1,
                                     .has_query = true,
                                     .query = {list->wanted != NULL, list->has_key}};
    text_copy(datagram.protocol, sizeof datagram.protocol,
              list->wanted != NULL ? list->wanted->name : "");
    return side_encode(&datagram, bytes);
}

static bool is_same_game(const struct found_game *a, const struct found_game *b)
{
    return a->protocol == b->protocol && a->address == b->address && a->interface == b->interface &&
           (found_game_has_server(a) || a->about.listing.is_private == b->about.listing.is_private);
}

static int detail_of(const struct found_game *game)
{
    return game->is_announced + game->is_unlocked;
}

void game_list_add(struct game_list *list, const struct found_game *game)
{
    uint32_t of_its_host = 0;
    for (struct found_game *known = list->games; known < list->games + list->count; known++) {
        if (is_same_game(known, game)) {
            *known = detail_of(game) >= detail_of(known) ? *game : *known;
            known->heard_ns = MAX(known->heard_ns, game->heard_ns);
            return;
        }
        of_its_host += known->host == game->host;
    }
    if (list->count < GAMES_MAX && of_its_host < GAMES_PER_HOST_MAX) {
        list->games[list->count++] = *game;
    } else {
        list->is_partial = true;
    }
}

/* A server is where its announcement came from, so nobody can send players to a third party. */
static void take_announcement(struct game_list *list, const struct side_datagram *datagram,
                              struct found_game game)
{
    game.protocol = protocol_find(datagram->announcement.listing.protocol);
    game.about = datagram->announcement;
    if (game.protocol == NULL || endpoint_port(datagram->game) == 0 ||
        (game.about.listing.is_relay && game.protocol->server != NULL)) {
        return;
    }
    ip_address group = endpoint_address(datagram->game);
    game.address = found_game_has_server(&game)
                       ? endpoint_of(game.host, endpoint_port(datagram->game))
                       : datagram->game;
    if (found_game_has_server(&game) || address_is_multicast(group) ||
        (!address_is_ipv6(group) && (group & 3) == 3)) {
        game_list_add(list, &game);
    }
}

void game_list_on_packet(struct game_list *list, const struct packet *packet, int interface,
                         bool was_sealed, uint64_t now_ns)
{
    struct side_datagram datagram;
    if (!side_decode(packet->bytes, packet->length, &datagram)) {
        return;
    }
    if (datagram.has_announcement) {
        take_announcement(list, &datagram,
                          (struct found_game){.interface = interface,
                                              .host = endpoint_address(packet->from),
                                              .is_announced = true,
                                              .is_unlocked = was_sealed,
                                              .heard_ns = now_ns});
    } else if (datagram.has_query && datagram.query.will_host && list->wanted != NULL &&
               datagram.query.has_key == list->has_key && datagram.speaker < list->own_id &&
               strcmp(datagram.protocol, list->wanted->name) == 0) {
        list->rival_heard_ns = now_ns;
    }
}

static int compare_games(const void *one, const void *other)
{
    const struct found_game *a = one;
    const struct found_game *b = other;
    int order = strcmp(a->protocol->name, b->protocol->name);
    order = order != 0
                ? order
                : address_compare(endpoint_address(a->address), endpoint_address(b->address));
    order = order != 0 ? order : COMPARE(endpoint_port(a->address), endpoint_port(b->address));
    order = order != 0 ? order : COMPARE(a->interface, b->interface);
    return order != 0 ? order : COMPARE(a->about.listing.is_private, b->about.listing.is_private);
}

void game_list_tidy(struct game_list *list, uint64_t since_ns)
{
    for (uint32_t i = list->count; i-- > 0;) {
        if (list->games[i].heard_ns < since_ns) {
            list->games[i] = list->games[--list->count];
        }
    }
    qsort(list->games, list->count, sizeof list->games[0], compare_games);
}

const struct found_game *game_list_choose(const struct game_list *list, uint32_t players)
{
    const struct found_game *best = NULL;
    for (const struct found_game *game = list->games; game < list->games + list->count; game++) {
        const struct game_listing *listing = &game->about.listing;
        bool lets_us_in = list->has_key ? game->is_unlocked : !listing->is_private;
        if (game->protocol != list->wanted || !lets_us_in || listing->free_seats < players) {
            continue;
        }
        int order = best == NULL ? -1 : COMPARE(best->about.listing.players, listing->players);
        best = order < 0 || (order == 0 && compare_games(game, best) < 0) ? game : best;
    }
    return best;
}
