/* Builds the list of games from strangers' announcements, and chooses among them. */
#include "control/side_channel/game_list.h"

#include "base/text/text.h"
#include "protocol/registry.h"

#include <string.h>

#define OWN_NS (4 * NS_PER_S) /* a game that goes on for longer without us is others' */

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
    return a->protocol == b->protocol && a->address == b->address &&
           (found_game_has_server(a) || a->about.listing.is_private == b->about.listing.is_private);
}

static int detail_of(const struct found_game *game)
{
    return game->is_announced + game->is_unlocked;
}

/* Its entry for the interface that it was heard on, which is new if need be; or NULL. */
static struct found_game *find_or_add(struct game_list *list, const struct found_game *game)
{
    uint32_t of_its_host = 0;
    for (struct found_game *known = list->games; known < list->games + list->count; known++) {
        if (known->interface == game->interface && is_same_game(known, game)) {
            known->heard_ns = MAX(known->heard_ns, game->heard_ns);
            uint64_t own_ns = MAX(known->own_heard_ns, game->own_heard_ns);
            known->own_heard_ns = known->heard_ns - own_ns <= OWN_NS ? own_ns : 0;
            return known;
        }
        of_its_host += known->interface == game->interface && known->host == game->host;
    }
    if (list->count == GAMES_MAX || of_its_host == GAMES_PER_HOST_MAX) {
        list->is_partial = true;
        return NULL;
    }
    list->games[list->count] = *game;
    return &list->games[list->count++];
}

void game_list_add(struct game_list *list, const struct found_game *game)
{
    struct found_game *known = find_or_add(list, game);
    if (known != NULL && detail_of(game) >= detail_of(known)) {
        known->host = game->host;
        known->is_announced = game->is_announced;
        known->is_unlocked = game->is_unlocked;
        known->about = game->about;
    }
}

uint32_t found_game_people(const struct found_game *game)
{
    uint32_t reporting = 0;
    for (size_t i = 0; i < GAME_REPORTERS_MAX; i++) {
        reporting += game->reporters[i].speaker != 0;
    }
    return MAX(reporting, game->about.listing.people);
}

/* Multicast, or what may be a subnet's broadcast address. */
static bool is_group(endpoint game)
{
    ip_address group = endpoint_address(game);
    return endpoint_port(game) != 0 &&
           (address_is_multicast(group) || (!address_is_ipv6(group) && (group & 3) == 3));
}

/* A person in a game on a group shows by their reports, with no query. */
static void take_report(struct game_list *list, const struct side_datagram *datagram,
                        struct found_game game)
{
    game.protocol = protocol_find(datagram->protocol);
    game.address = datagram->game;
    game.about.listing.is_private = game.is_unlocked;
    if (game.protocol == NULL || game.protocol->transport != TRANSPORT_GROUP ||
        !is_group(game.address) || datagram->status.is_swarm ||
        datagram->status.stage != SIDE_PLAYING) {
        return;
    }
    struct found_game *known = find_or_add(list, &game);
    if (known == NULL) {
        return;
    }
    struct game_reporter *place = known->reporters; /* its own, or else the longest silent */
    for (size_t i = 0; i < GAME_REPORTERS_MAX && place->speaker != datagram->speaker; i++) {
        struct game_reporter *each = &known->reporters[i];
        place =
            each->speaker == datagram->speaker || each->heard_ns < place->heard_ns ? each : place;
    }
    *place = (struct game_reporter){datagram->speaker, game.heard_ns};
    known->is_unlocked = known->is_unlocked || game.is_unlocked;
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
    game.is_announced = true;
    game.address = found_game_has_server(&game)
                       ? endpoint_of(game.host, endpoint_port(datagram->game))
                       : datagram->game;
    if (found_game_has_server(&game) || is_group(game.address)) {
        game_list_add(list, &game);
    }
}

static struct found_game heard_from(const struct game_list *list, const struct packet *packet,
                                    uint64_t speaker, int interface, bool was_sealed,
                                    uint64_t now_ns)
{
    bool is_own = list->own_speaker != 0 && speaker == list->own_speaker;
    return (struct found_game){.interface = interface,
                               .host = endpoint_address(packet->from),
                               .is_unlocked = was_sealed,
                               .heard_ns = now_ns,
                               .own_heard_ns = is_own ? now_ns : 0};
}

void game_list_on_relayed_packet(struct game_list *list, const struct packet *packet, int interface,
                                 bool was_sealed, uint64_t now_ns)
{
    struct side_datagram datagram;
    if (side_decode(packet->bytes, packet->length, &datagram) && datagram.has_report) {
        take_report(list, &datagram,
                    heard_from(list, packet, datagram.speaker, interface, was_sealed, now_ns));
    }
}

void game_list_on_packet(struct game_list *list, const struct packet *packet, int interface,
                         bool was_sealed, uint64_t now_ns)
{
    struct side_datagram datagram;
    if (!side_decode(packet->bytes, packet->length, &datagram)) {
        return;
    }
    if (datagram.has_announcement || datagram.has_report) { /* a query goes to every LAN */
        lan_map_on_arrival(
            &list->lans,
            (struct lan_arrival){hash_bytes(packet->bytes, packet->length), interface, now_ns});
        (datagram.has_announcement ? take_announcement : take_report)(
            list, &datagram,
            heard_from(list, packet, datagram.speaker, interface, was_sealed, now_ns));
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
    int order = COMPARE(found_game_people(b), found_game_people(a));
    order = order != 0 ? order : strcmp(a->protocol->name, b->protocol->name);
    order = order != 0
                ? order
                : address_compare(endpoint_address(a->address), endpoint_address(b->address));
    order = order != 0 ? order : COMPARE(endpoint_port(a->address), endpoint_port(b->address));
    order = order != 0 ? order : COMPARE(a->interface, b->interface);
    return order != 0 ? order : COMPARE(a->about.listing.is_private, b->about.listing.is_private);
}

static bool are_on_one_lan(const struct game_list *list, const struct found_game *a,
                           const struct found_game *b)
{
    return lan_map_lan_of(&list->lans, a->interface) == lan_map_lan_of(&list->lans, b->interface);
}

bool game_list_relays(const struct game_list *list, const struct found_game *relay,
                      const struct found_game *group)
{
    return relay->about.listing.is_relay && !found_game_has_server(group) &&
           relay->protocol == group->protocol &&
           endpoint_port(relay->address) == endpoint_port(group->address) &&
           are_on_one_lan(list, relay, group);
}

static bool is_heard_better(const struct game_list *list, const struct found_game *game)
{
    for (const struct found_game *other = list->games; other < list->games + list->count; other++) {
        if (is_same_game(other, game) && are_on_one_lan(list, other, game) &&
            lan_map_rank(&list->lans, other->interface) <
                lan_map_rank(&list->lans, game->interface)) {
            return true;
        }
    }
    return false;
}

void game_list_tidy(struct game_list *list, uint64_t since_ns)
{
    for (uint32_t i = list->count; i-- > 0;) {
        struct game_reporter *reporters = list->games[i].reporters;
        for (size_t j = 0; j < GAME_REPORTERS_MAX; j++) {
            reporters[j] =
                reporters[j].heard_ns < since_ns ? (struct game_reporter){0} : reporters[j];
        }
        if (list->games[i].heard_ns < since_ns || is_heard_better(list, &list->games[i])) {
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
        int order = best == NULL ? -1 : COMPARE(best->about.listing.people, listing->people);
        order = order != 0 ? order : COMPARE(best->about.listing.players, listing->players);
        best = order < 0 || (order == 0 && compare_games(game, best) < 0) ? game : best;
    }
    return best;
}
