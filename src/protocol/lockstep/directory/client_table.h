/*
 * The directory's table of clients. A client is listed for as long as its stream is open, and it is
 * heard.
 */
#pragma once

#include "protocol/lockstep/codec.h"
#include "protocol/protocol.h"

enum service {
    SERVICE_NONE, /* it has spoken, and has not been given a seat */
    SERVICE_NAMING,
    SERVICE_GAMES,
};

struct client {
    endpoint stream;
    enum service service;
    struct card card;
    uint64_t heard_ns;
    bool silent; /* so it is left out of lists, and its name is free */
    bool ready;
    bool unlisted; /* its game went on without it, so its name is free */
    uint64_t game; /* zero while it is in none */
};

struct client_table {
    const struct host *host;            /* outlives the table */
    struct client clients[STREAMS_MAX]; /* in order of arrival */
    uint32_t count;
};

#define EACH_CLIENT(each, table, of_service)                                                       \
    for (struct client * (each) = (table)->clients; (each) < (table)->clients + (table)->count;    \
         (each)++)                                                                                 \
        if ((each)->service == (of_service))

/* The clients of a service who are in `game`. */
void client_table_list(struct client_table *table, enum service service, uint64_t game,
                       struct lockstep_roster *roster);

/* Takes a client's card. False, and the client is told, if its name or identity is taken. */
bool client_table_register(struct client_table *table, struct client *client, enum service service,
                           const struct card *card);

/* NULL if no client has that stream. */
struct client *client_table_find(struct client_table *table, endpoint stream);

/* The client with the card's name and listening port, at the stream's address; or NULL. */
struct client *client_table_find_player(struct client_table *table, endpoint stream,
                                        const struct card *card);

/* Adds a client of no service. NULL if there is no room. */
struct client *client_table_add(struct client_table *table, endpoint stream);

/* Later clients move up, so pointers to them go stale. The stream is left open. */
void client_table_remove(struct client_table *table, struct client *client);
