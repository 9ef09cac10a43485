/*
 * A player's connection to the directory. A directory that has never answered gets 5 s, or one
 * refusal. One that has may be restarting.
 */
#include "protocol/lockstep/directory_client.h"

#define REFUSED_REDIAL_NS NS_PER_S
#define OVERDUE_NS (2 * NS_PER_S)

void directory_client_open(struct directory_client *client, const struct host *host,
                           endpoint address, uint64_t now_ns)
{
    *client = (struct directory_client){.host = host,
                                        .address = address,
                                        .stream = host_connect(host, address),
                                        .asked_ns = NEVER,
                                        .heartbeat_ns = now_ns};
}

void directory_client_close(struct directory_client *client)
{
    if (client->stream != 0) {
        host_close(client->host, client->stream);
    }
    client->stream = 0;
}

void directory_client_tell(const struct directory_client *client, struct lockstep_message *message)
{
    lockstep_send(client->host, client->stream, message);
}

void directory_client_ask(struct directory_client *client, struct lockstep_message *message,
                          uint64_t now_ns)
{
    directory_client_expect(client, now_ns);
    directory_client_tell(client, message);
}

bool directory_client_redial(struct directory_client *client, uint64_t now_ns)
{
    if (client->stream != 0 || now_ns < client->dial_ns) {
        return false;
    }
    client->stream = host_connect(client->host, client->address);
    client->dial_ns = now_ns + REDIAL_NS;
    return client->stream != 0;
}

void directory_client_move(struct directory_client *client, endpoint address, uint64_t now_ns)
{
    directory_client_close(client);
    directory_client_reset_timeout(client, now_ns);
    client->address = address;
    client->refused = false;
}

void directory_client_reset_timeout(struct directory_client *client, uint64_t now_ns)
{
    client->asked_ns = NEVER;
    client->dial_ns = now_ns;
}

void directory_client_on_message(struct directory_client *client, uint64_t now_ns)
{
    client->heard_ns = now_ns;
    client->asked_ns = NEVER;
}

void directory_client_on_closed(struct directory_client *client, enum closure closure,
                                uint64_t now_ns)
{
    client->stream = 0;
    client->refused = closure == CLOSURE_REFUSED;
    client->dial_ns = client->refused ? now_ns + REFUSED_REDIAL_NS : client->dial_ns;
}

void directory_client_tick(struct directory_client *client, bool was_suspended, uint64_t now_ns)
{
    if (was_suspended && client->asked_ns != NEVER) {
        client->asked_ns = now_ns;
    }
    if (now_ns - client->heartbeat_ns >= HEARTBEAT_NS) {
        client->heartbeat_ns = now_ns;
        directory_client_tell(client, &(struct lockstep_message){.type = LOCKSTEP_WAITING});
    }
}

bool directory_client_check(const struct directory_client *client, uint64_t now_ns,
                            struct error *error)
{
    uint64_t limit_ns = client->heard_ns != 0 ? KEEP_TRYING_NS : ANSWER_LIMIT_NS;
    bool is_not_there = client->refused && client->heard_ns == 0;
    if (!is_not_there && elapsed(client->asked_ns, now_ns) < limit_ns) {
        return true;
    }
    char address[ENDPOINT_TEXT_SIZE];
    endpoint_text(client->address, address);
    if (client->heard_ns != 0) {
        return FAIL(error, "the directory at %s is gone, so there is no way into a game", address);
    }
    bool was_closed = client->refused || client->dial_ns != 0;
    return FAIL(error,
                "cannot reach the directory at %s: %s; start `mazewar serve` there, or check "
                "--server and its firewall",
                address, was_closed ? "the connection was refused or closed" : "no answer in 5 s");
}

void directory_client_describe(const struct directory_client *client, uint64_t now_ns,
                               struct note *status)
{
    if (elapsed(client->asked_ns, now_ns) >= OVERDUE_NS) {
        note_set(status, "no word from the directory; still trying");
    }
}
