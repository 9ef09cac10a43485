/* The directory's table of clients, as an array in order of arrival. */
#include "protocol/lockstep/directory/client_table.h"

#include <string.h>

struct client *client_table_find(struct client_table *table, endpoint stream)
{
    for (uint32_t i = 0; i < table->count; i++) {
        if (table->clients[i].stream == stream) {
            return &table->clients[i];
        }
    }
    return NULL;
}

void client_table_list(struct client_table *table, enum service service, uint64_t game,
                       struct lockstep_roster *roster)
{
    roster->count = 0;
    EACH_CLIENT(client, table, service) {
        if (client->game == game && !client->silent && roster->count < ROSTER_MAX) {
            roster->cards[roster->count++] = client->card;
        }
    }
}

static endpoint listening_address(endpoint stream, const struct card *card)
{
    return endpoint_of(endpoint_address(stream), endpoint_port(card->address));
}

bool client_table_register(struct client_table *table, struct client *client, enum service service,
                           const struct card *card)
{
    EACH_CLIENT(other, table, service) {
        bool has_name =
            !other->unlisted && !other->silent && strcmp(other->card.name, card->name) == 0;
        if (other != client && (has_name || other->card.id == card->id)) {
            lockstep_send(table->host, client->stream,
                          &(struct lockstep_message){.type = LOCKSTEP_NAME_TAKEN});
            return false;
        }
    }
    if (client->service == SERVICE_NONE) {
        char address[ENDPOINT_TEXT_SIZE];
        host_notice(table->host, "%s came from %s to play %s", card->name,
                    address_text(endpoint_address(client->stream), address),
                    service == SERVICE_NAMING ? "bucket" : "snaked");
    }
    *client = (struct client){
        .stream = client->stream, .service = service, .card = *card, .heard_ns = client->heard_ns};
    client->card.address = listening_address(client->stream, card);
    return true;
}

struct client *client_table_find_player(struct client_table *table, endpoint stream,
                                        const struct card *card)
{
    for (uint32_t i = 0; i < table->count; i++) {
        struct client *client = &table->clients[i];
        if (client->card.address == listening_address(stream, card) &&
            strcmp(client->card.name, card->name) == 0) {
            return client;
        }
    }
    return NULL;
}

struct client *client_table_add(struct client_table *table, endpoint stream)
{
    if (table->count == STREAMS_MAX) {
        return NULL;
    }
    struct client *client = &table->clients[table->count++];
    *client = (struct client){.stream = stream};
    return client;
}

void client_table_remove(struct client_table *table, struct client *client)
{
    table->count--;
    memmove(client, client + 1, (size_t)(table->clients + table->count - client) * sizeof *client);
}
