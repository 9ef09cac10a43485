/* Bucket's naming service. It gathers one game at a time, and the next when all have left that. */
#include "protocol/lockstep/directory/naming_service.h"

#include "base/text/text.h"

enum {
    CHUNK_BYTES = 2048
};

static void send_maze(const struct naming_service *service, endpoint stream)
{
    const struct maze *maze = service->maze;
    uint32_t cells = (uint32_t)maze->id.width * maze->id.height;
    for (uint32_t first = 0; first < cells; first += 8 * CHUNK_BYTES) {
        uint8_t bits[CHUNK_BYTES] = {0};
        uint32_t count = MIN(cells - first, 8 * CHUNK_BYTES);
        for (uint32_t i = 0; i < count; i++) {
            bits[i / 8] |= (uint8_t)(maze->walls[first + i] << i % 8);
        }
        lockstep_send(service->host, stream,
                      &(struct lockstep_message){.type = LOCKSTEP_MAZE,
                                                 .number = first,
                                                 .data = bits,
                                                 .data_length = (count + 7) / 8});
    }
}

/* Tells those who wait who else does. */
static void announce(struct naming_service *service)
{
    struct lockstep_message lobby = {.type = LOCKSTEP_LOBBY};
    client_table_list(service->clients, SERVICE_NAMING, 0, &lobby.roster);
    EACH_CLIENT(client, service->clients, SERVICE_NAMING) {
        lockstep_send(service->host, client->stream, &lobby);
    }
}

static enum verdict on_join(struct naming_service *service, struct client *joiner,
                            const struct card *card)
{
    endpoint stream = joiner->stream;
    struct lockstep_message success = {.type = LOCKSTEP_JOIN_SUCCESS, .terms = service->terms};
    client_table_list(service->clients, SERVICE_NAMING, 0, &success.roster);
    bool is_full = success.roster.count == service->terms.quorum;
    EACH_CLIENT(client, service->clients, SERVICE_NAMING) {
        is_full = is_full || client->game != 0;
    }
    if (is_full) {
        lockstep_send(service->host, stream,
                      &(struct lockstep_message){.type = LOCKSTEP_GAME_FULL,
                                                 .number = service->terms.quorum});
        return VERDICT_REFUSED;
    }
    if (!client_table_register(service->clients, joiner, SERVICE_NAMING, card)) {
        return VERDICT_REFUSED;
    }
    lockstep_send(service->host, stream, &success);
    if (service->maze->id.seed == 0) {
        send_maze(service, stream);
    }
    announce(service);
    return VERDICT_APPLIED;
}

static void start_if_all_are_ready(struct naming_service *service)
{
    uint32_t waiting = 0;
    uint32_t ready = 0;
    EACH_CLIENT(client, service->clients, SERVICE_NAMING) {
        waiting += client->game == 0;
        ready += client->game == 0 && client->ready;
    }
    service->starts_early = service->starts_early && waiting > 0;
    if (ready < (service->starts_early ? waiting : service->terms.quorum)) {
        return;
    }
    service->starts_early = false;
    struct lockstep_message start = {.type = LOCKSTEP_START,
                                     .game = random_next(&service->identities) | 1};
    client_table_list(service->clients, SERVICE_NAMING, 0, &start.roster);
    EACH_CLIENT(client, service->clients, SERVICE_NAMING) {
        client->game = start.game;
        lockstep_send(service->host, client->stream, &start);
    }
    host_notice(service->host, "a bucket game has started with %u player%s", ready, plural(ready));
}

enum verdict naming_service_on_message(struct naming_service *service, struct client *client,
                                       const struct lockstep_message *message)
{
    if (client->service == SERVICE_NONE) {
        return on_join(service, client, &message->card);
    }
    if (message->type != LOCKSTEP_READY || client->ready) {
        return VERDICT_MALFORMED;
    }
    client->ready = true;
    start_if_all_are_ready(service);
    return VERDICT_APPLIED;
}

void naming_service_start_early(struct naming_service *service)
{
    service->starts_early = true;
    start_if_all_are_ready(service);
}

void naming_service_on_departure(struct naming_service *service)
{
    announce(service);
    start_if_all_are_ready(service);
}

void naming_service_list(const struct naming_service *service, struct game_listing *listing)
{
    listing->maze = service->maze->id;
    listing->in_lobby = true;
    EACH_CLIENT(client, service->clients, SERVICE_NAMING) {
        listing_add_player(listing, client->card.name);
        listing->in_lobby = listing->in_lobby && client->game == 0;
    }
    listing->free_seats =
        listing->in_lobby ? (uint16_t)(service->terms.quorum - listing->players) : 0;
}
