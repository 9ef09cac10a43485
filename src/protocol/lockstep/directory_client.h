/* A player's connection to the directory: heartbeats, dialling again, and when to give up. */
#pragma once

#include "base/text/note.h"
#include "protocol/lockstep/codec.h"
#include "protocol/lockstep/timeouts.h"
#include "protocol/protocol.h"

struct directory_client {
    const struct host *host;
    endpoint address;
    endpoint stream;   /* zero while closed */
    uint64_t dial_ns;  /* when it may be dialled again */
    bool refused;      /* the last call found nothing listening */
    uint64_t heard_ns; /* zero until the directory has answered */
    uint64_t asked_ns; /* since when an answer has been due; or NEVER */
    uint64_t heartbeat_ns;
};

/* Makes the first call. `host` outlives the client. */
void directory_client_open(struct directory_client *client, const struct host *host,
                           endpoint address, uint64_t now_ns);
void directory_client_close(struct directory_client *client);

/* Sends a message that needs no answer. It is lost if the connection is closed. */
void directory_client_tell(const struct directory_client *client, struct lockstep_message *message);

/* Sends a message that the directory must answer in time. */
void directory_client_ask(struct directory_client *client, struct lockstep_message *message,
                          uint64_t now_ns);

/* More is due from it, although nothing more has been asked. */
static inline void directory_client_expect(struct directory_client *client, uint64_t now_ns)
{
    client->asked_ns = MIN(client->asked_ns, now_ns);
}

/* True if it has just replaced a closed connection, so that the directory no longer knows us. */
bool directory_client_redial(struct directory_client *client, uint64_t now_ns);

/* Hangs up, so that the next redial calls the directory at `address`. */
void directory_client_move(struct directory_client *client, endpoint address, uint64_t now_ns);

/* Forgets earlier failures, for a player that needs the directory again. */
void directory_client_reset_timeout(struct directory_client *client, uint64_t now_ns);

/* Call these for every message from the directory, and when its connection closes. */
void directory_client_on_message(struct directory_client *client, uint64_t now_ns);
void directory_client_on_closed(struct directory_client *client, enum closure closure,
                                uint64_t now_ns);

/* Sends a heartbeat if one is due. Time spent suspended is not held against the directory. */
void directory_client_tick(struct directory_client *client, bool was_suspended, uint64_t now_ns);

/* False, with the reason, if the directory is not there or has not answered in time. */
bool directory_client_check(const struct directory_client *client, uint64_t now_ns,
                            struct error *error);

/* Replaces `status` while an answer is overdue. */
void directory_client_describe(const struct directory_client *client, uint64_t now_ns,
                               struct note *status);
