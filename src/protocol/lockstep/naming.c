/* The naming service gathers one bucket game at a time, and the next when all have left that. */
#include "protocol/lockstep/clients.h"

#include "base/text/text.h"

enum {
    CHUNK_BYTES = 2048
};

static void send_maze(const struct directory *directory, endpoint stream)
{
    const struct maze *maze = directory->maze;
    uint32_t cells = (uint32_t)maze->id.width * maze->id.height;
    for (uint32_t first = 0; first < cells; first += 8 * CHUNK_BYTES) {
        uint8_t bits[CHUNK_BYTES] = {0};
        uint32_t count = MIN(cells - first, 8 * CHUNK_BYTES);
        for (uint32_t i = 0; i < count; i++) {
            bits[i / 8] |= (uint8_t)(maze->walls[first + i] << i % 8);
        }
        lockstep_send(&directory->host, stream,
                      &(struct lockstep_message){.type = LOCKSTEP_MAZE,
                                                 .number = first,
                                                 .data = bits,
                                                 .data_length = (count + 7) / 8});
    }
}

void naming_announce(struct directory *directory)
{
    struct lockstep_message lobby = {.type = LOCKSTEP_LOBBY};
    clients_list(directory, SERVICE_NAMING, 0, &lobby.roster);
    EACH_CLIENT(client, directory, SERVICE_NAMING) {
        lockstep_send(&directory->host, client->stream, &lobby);
    }
}

static enum verdict on_join(struct directory *directory, struct client *joiner,
                            const struct card *card)
{
    endpoint stream = joiner->stream;
    struct lockstep_message success = {.type = LOCKSTEP_JOIN_SUCCESS, .terms = directory->terms};
    clients_list(directory, SERVICE_NAMING, 0, &success.roster);
    bool is_full = success.roster.count == directory->terms.quorum;
    EACH_CLIENT(client, directory, SERVICE_NAMING) {
        is_full = is_full || client->game != 0;
    }
    if (is_full) {
        lockstep_send(&directory->host, stream,
                      &(struct lockstep_message){.type = LOCKSTEP_GAME_FULL,
                                                 .number = directory->terms.quorum});
        return VERDICT_REFUSED;
    }
    if (!clients_register(directory, joiner, SERVICE_NAMING, card)) {
        return VERDICT_REFUSED;
    }
    lockstep_send(&directory->host, stream, &success);
    if (directory->maze->id.seed == 0) {
        send_maze(directory, stream);
    }
    naming_announce(directory);
    return VERDICT_APPLIED;
}

static void start_if_all_are_ready(struct directory *directory)
{
    uint32_t ready = 0;
    EACH_CLIENT(client, directory, SERVICE_NAMING) {
        ready += client->ready;
    }
    if (ready < directory->terms.quorum) {
        return;
    }
    struct lockstep_message start = {.type = LOCKSTEP_START,
                                     .game = random_next(&directory->identities) | 1};
    clients_list(directory, SERVICE_NAMING, 0, &start.roster);
    EACH_CLIENT(client, directory, SERVICE_NAMING) {
        client->game = start.game;
        lockstep_send(&directory->host, client->stream, &start);
    }
    host_notice(&directory->host, "a bucket game has started with %u player%s", ready,
                plural(ready));
}

enum verdict naming_on_message(struct directory *directory, struct client *client,
                               const struct lockstep_message *message)
{
    if (client->service == SERVICE_NONE) {
        return on_join(directory, client, &message->card);
    }
    if (message->type != LOCKSTEP_READY || client->ready) {
        return VERDICT_MALFORMED;
    }
    client->ready = true;
    start_if_all_are_ready(directory);
    return VERDICT_APPLIED;
}
