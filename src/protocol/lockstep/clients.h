/*
 * The directory's own state. A client is listed for as long as its stream is open, and it is heard.
 */
#pragma once

#include "protocol/lockstep/lockstep.h"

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

struct directory {
    struct host host;
    const struct maze *maze;
    struct terms terms;
    struct random identities;
    enum phase phase;
    uint64_t ticked_ns;
    struct client clients[STREAMS_MAX]; /* in order of arrival */
    uint32_t client_count;
};

#define EACH_CLIENT(each, directory, of_service)                                                   \
    for (struct client * (each) = (directory)->clients;                                            \
         (each) < (directory)->clients + (directory)->client_count; (each)++)                      \
        if ((each)->service == (of_service))

/* The clients of a service who are in `game`. */
void clients_list(struct directory *directory, enum service service, uint64_t game,
                  struct roster *roster);

/* Takes a client's card. False, and the client is told, if its name or identity is taken. */
bool clients_register(struct directory *directory, struct client *client, enum service service,
                      const struct card *card);

/* Each service's messages. */
enum verdict naming_on_message(struct directory *directory, struct client *client,
                               const struct lockstep_message *message);
enum verdict games_on_message(struct directory *directory, struct client *client,
                              const struct lockstep_message *message);

/* Tells those who wait who else does. */
void naming_announce(struct directory *directory);
