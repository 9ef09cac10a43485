/* Runs a game finder beside a game, and leaves that game out of what it finds. */
#include "cli/game_offers.h"

#include "base/text/text.h"
#include "cli/output/game_table.h"
#include "game/maze/generator.h"
#include "net/clock.h"
#include "net/interfaces/link_watch.h"
#include "protocol/registry.h"
#include "run/setup.h"

#include <string.h>

/* A second socket on the watcher's own group would keep it from renewing its membership. */
static void scan_other_protocols(struct game_offers *offers, const struct protocol *own)
{
    for (size_t i = 0; protocols[i] != NULL; i++) {
        if (protocols[i] != own && protocols[i]->default_group != NULL) {
            game_finder_scan_port(offers->finder, protocols[i], &offers->scan_session, 0,
                                  protocols[i]->default_port);
        }
    }
}

static struct finder_config finder_config_of(const struct game_offers *offers)
{
    return (struct finder_config){.interface = offers->given->text[OPTION_INTERFACE],
                                  .is_silent = offers->reach == OFFERS_OVERHEARD};
}

bool game_offers_open(struct game_offers *offers, const struct options *given,
                      enum offers_reach reach, struct note *news)
{
    struct error cause = {"out of memory"};
    game_offers_close(offers);
    offers->given = given;
    offers->reach = reach;
    struct finder_config config = finder_config_of(offers);
    offers->scan_session = (struct session_config){.maze = maze_for_players(0, 1)};
    offers->finder = offers->scan_session.maze != NULL ? game_finder_open(&config, &cause) : NULL;
    if (offers->finder == NULL ||
        !game_finder_add_keys(offers->finder, given->text[OPTION_KEY_FILE], &cause)) {
        note_set(news, "games on the LAN cannot be listed: %.300s", cause.text);
        return false;
    }
    if (reach == OFFERS_ALL) {
        game_finder_scan_all(offers->finder, &offers->scan_session);
    } else if (reach == OFFERS_OVERHEARD) {
        scan_other_protocols(offers, given->protocol);
    }
    return true;
}

void game_offers_close(struct game_offers *offers)
{
    game_finder_close(offers->finder);
    setup_release(&offers->scan_session);
    offers->finder = NULL;
}

/* Our own voice marks the game wherever it is heard, even at an address that we have just left. */
static bool is_own(const struct game_list *list, const struct run *run,
                   const struct found_game *game)
{
    const struct udp_config *udp = &run_socket(run)->config;
    if (game->own_heard_ns != 0) {
        return true;
    }
    return game->protocol == run->options->protocol &&
           game->address == (udp->relay != 0 ? udp->relay : udp->group) &&
           (found_game_has_server(game) || (game->about.listing.is_private == udp->has_key &&
                                            lan_map_lan_of(&list->lans, game->interface) ==
                                                lan_map_lan_of(&list->lans, udp->interface.index)));
}

/* A relay and the group that it carries are one game: the way that we are in, or else the group. */
static bool is_second_way(const struct game_list *list, const struct run *run,
                          const struct found_game *game)
{
    for (const struct found_game *other = list->games; other < list->games + list->count; other++) {
        if (game_list_relays(list, game, other) ||
            (game_list_relays(list, other, game) && is_own(list, run, other))) {
            return true;
        }
    }
    return false;
}

const struct found_game *game_offers_next(const struct game_offers *offers, const struct run *run,
                                          const struct found_game *after)
{
    if (offers->finder == NULL) {
        return NULL;
    }
    const struct game_list *list = &offers->finder->list;
    for (const struct found_game *game = after != NULL ? after + 1 : list->games;
         game < list->games + list->count; game++) {
        if (!is_own(list, run, game) && !is_second_way(list, run, game)) {
            return game;
        }
    }
    return NULL;
}

struct game_offer game_offers_describe(const struct game_offers *offers,
                                       const struct found_game *game)
{
    const char *protocol = game->protocol->name;
    bool is_private = game->about.listing.is_private;
    int lan = lan_map_lan_of(&offers->finder->list.lans, game->interface);
    uint64_t id = hash_fold(game->address, hash_bytes(protocol, strlen(protocol)));
    struct game_offer offer = {.id = hash_fold(id, (uint64_t)lan << 1 | is_private) | UINT64_C(1)
                                                                                          << 63};
    char address[ADDRESS_TEXT_SIZE];
    struct note text;
    game_table_name_game(game->protocol, &text);
    note_append(&text, " at %s",
                game->about.host_name[0] != '\0' ? game->about.host_name
                                                 : address_text(game->host, address));
    text_copy(offer.title, sizeof offer.title, text.text);
    game_table_describe_players(game, &text);
    note_append(&text, "%s", is_private ? ", private" : "");
    text_copy(offer.players, sizeof offer.players, text.text);
    return offer;
}

static void follow_interfaces(struct game_offers *offers)
{
    struct finder_config config = finder_config_of(offers);
    offers->link_look_ns = clock_now_ns() + LINK_LOOK_INTERVAL_NS;
    if (game_finder_is_outdated(offers->finder, &config)) {
        struct game_list earlier = offers->finder->list;
        if (game_offers_open(offers, offers->given, offers->reach, &(struct note){""})) {
            game_finder_inherit(offers->finder, &earlier);
        }
    }
}

void game_offers_poll(struct game_offers *offers, const struct run *run, struct menu *menu)
{
    if (offers->finder != NULL && clock_now_ns() >= offers->link_look_ns) {
        follow_interfaces(offers);
    }
    if (offers->finder != NULL) {
        offers->finder->list.own_speaker = run->side->channel.id;
        game_finder_poll(offers->finder);
    }
    if (menu == NULL) {
        return;
    }
    menu->offer_count = 0;
    EACH_OFFER(game, offers, run) {
        if (menu->offer_count < OFFERS_MAX) {
            menu->offers[menu->offer_count++] = game_offers_describe(offers, game);
        }
    }
}
