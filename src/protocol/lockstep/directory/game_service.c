/* The game server lists SnakeD games and their players. Who gets in is for each game to decide. */
#include "protocol/lockstep/directory/game_service.h"

/* Whether it is the first of its game in the list, so that each game is visited once. */
static bool heads_a_game(const struct game_service *service, const struct client *client,
                         struct lockstep_roster *roster)
{
    if (client->game == 0 || client->silent) {
        return false;
    }
    client_table_list(service->clients, SERVICE_GAMES, client->game, roster);
    return roster->cards[0].id == client->card.id;
}

static void send_list(struct game_service *service, endpoint stream)
{
    struct lockstep_message game = {.type = LOCKSTEP_GAME};
    EACH_CLIENT(client, service->clients, SERVICE_GAMES) {
        if (heads_a_game(service, client, &game.roster)) {
            game.game = client->game;
            lockstep_send(service->host, stream, &game);
        }
    }
    lockstep_send(service->host, stream, &(struct lockstep_message){.type = LOCKSTEP_LIST_END});
}

/*
 * Newcomers who arrive together all see an empty list. The first founds a game; the rest look
 * again.
 */
static void on_add_game(struct game_service *service, struct client *founder,
                        const struct lockstep_message *request)
{
    struct lockstep_roster roster;
    EACH_CLIENT(client, service->clients, SERVICE_GAMES) {
        if (!request->flag && heads_a_game(service, client, &roster) &&
            roster.count < SNAKED_SEATS) {
            send_list(service, founder->stream);
            return;
        }
    }
    founder->game = request->game;
    lockstep_send(service->host, founder->stream,
                  &(struct lockstep_message){
                      .type = LOCKSTEP_GAME_ADDED, .game = request->game, .terms = service->terms});
    host_notice(service->host, "%s has started a snaked game", founder->card.name);
}

static enum verdict relist(struct game_service *service, const struct client *teller,
                           const struct lockstep_message *message)
{
    EACH_CLIENT(client, service->clients, SERVICE_GAMES) {
        bool unlists = message->type == LOCKSTEP_UNLIST_PLAYER;
        if (client->card.id == message->player && !client->unlisted &&
            (!unlists || client->game == teller->game)) {
            client->game = message->game;
            client->unlisted = unlists;
            return VERDICT_APPLIED;
        }
    }
    return VERDICT_STALE;
}

enum verdict game_service_on_message(struct game_service *service, struct client *client,
                                     const struct lockstep_message *message)
{
    if (message->type == LOCKSTEP_LIST_GAMES) {
        if (!client_table_register(service->clients, client, SERVICE_GAMES, &message->card)) {
            return VERDICT_REFUSED;
        }
        send_list(service, client->stream);
        return VERDICT_APPLIED;
    }
    if (client->service == SERVICE_NONE) {
        return VERDICT_MALFORMED;
    }
    if (message->type == LOCKSTEP_ADD_GAME) {
        on_add_game(service, client, message);
        return VERDICT_APPLIED;
    }
    bool is_news = message->type == LOCKSTEP_LIST_PLAYER || message->type == LOCKSTEP_UNLIST_PLAYER;
    return is_news ? relist(service, client, message) : VERDICT_MALFORMED;
}

void game_service_list(const struct game_service *service, struct game_listing *listing)
{
    struct lockstep_roster roster;
    EACH_CLIENT(client, service->clients, SERVICE_GAMES) {
        if (heads_a_game(service, client, &roster)) {
            for (uint32_t i = 0; i < roster.count; i++) {
                listing_add_player(listing, roster.cards[i].name);
            }
            listing->free_seats =
                (uint16_t)MAX(listing->free_seats, saturating_sub(SNAKED_SEATS, roster.count));
        }
    }
    listing->free_seats = listing->players > 0 ? listing->free_seats : SNAKED_SEATS;
}
