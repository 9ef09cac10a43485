/* The directory as a protocol, and its list of clients. */
#include "protocol/lockstep/directory.h"

#include "protocol/lockstep/clients.h"

#include <string.h>

#define UNLIST_NS                                                                                  \
    (HEARTBEAT_NS + SILENCE_LIMIT_NS + 2 * NS_PER_S) /* after its game would drop it */
#define GIVE_UP_NS                                                                                 \
    (30 * NS_PER_S) /* on a client of the naming service, who may be holding a seat */

enum {
    USUAL_QUORUM = 2 /* for a directory that was started for SnakeD */
};

static void *create(const struct session_config *config, const struct host *host, uint64_t now_ns,
                    struct error *error)
{
    const struct maze_id *maze = &config->maze->id;
    if (maze->seed == 0 && (uint32_t)maze->width * maze->height > MAZE_SENT_CELLS_MAX) {
        error_set(
            error,
            "the directory hands out maze files of at most 512x512 cells, and this has %ux%u; "
            "use a smaller file, or --maze WxH",
            maze->width, maze->height);
        return NULL;
    }
    if (!maze_check_room(config->maze, config->quorum, error)) {
        return NULL;
    }
    struct directory *directory = calloc(1, sizeof *directory);
    if (directory == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    directory->host = *host;
    directory->maze = config->maze;
    directory->terms =
        (struct terms){.seed = config->seed,
                       .round_us = (uint32_t)(config->round_ns / NS_PER_US),
                       .quorum = (uint8_t)(config->quorum > 0 ? config->quorum : USUAL_QUORUM),
                       .maze = *maze};
    directory->identities = random_seeded(config->identity_seed);
    directory->phase = PHASE_PLAYING;
    directory->ticked_ns = now_ns;
    return directory;
}

static struct client *find_client(struct directory *directory, endpoint stream)
{
    for (uint32_t i = 0; i < directory->client_count; i++) {
        if (directory->clients[i].stream == stream) {
            return &directory->clients[i];
        }
    }
    return NULL;
}

void clients_list(struct directory *directory, enum service service, uint64_t game,
                  struct roster *roster)
{
    roster->count = 0;
    EACH_CLIENT(client, directory, service) {
        if (client->game == game && !client->silent && roster->count < ROSTER_MAX) {
            roster->cards[roster->count++] = client->card;
        }
    }
}

struct client *clients_register(struct directory *directory, struct client *client, endpoint stream,
                                enum service service, const struct card *card)
{
    bool taken = client == NULL && directory->client_count == STREAMS_MAX;
    EACH_CLIENT(other, directory, service) {
        bool has_name =
            !other->unlisted && !other->silent && strcmp(other->card.name, card->name) == 0;
        taken = taken || (other != client && (has_name || other->card.id == card->id));
    }
    if (taken) {
        lockstep_send(&directory->host, stream,
                      &(struct lockstep_message){.type = LOCKSTEP_NAME_TAKEN});
        return NULL;
    }
    if (client == NULL) {
        char address[ENDPOINT_TEXT_SIZE];
        client = &directory->clients[directory->client_count++];
        host_notice(&directory->host, "%s came from %s to play %s", card->name,
                    address_text(endpoint_address(stream), address),
                    service == SERVICE_NAMING ? "bucket" : "snaked");
    }
    *client = (struct client){
        .stream = stream, .service = service, .card = *card, .heard_ns = directory->ticked_ns};
    client->card.address = endpoint_of(endpoint_address(stream), endpoint_port(card->address));
    return client;
}

static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    struct lockstep_message message;
    if (!lockstep_decode(packet->bytes, packet->length, &message)) {
        return VERDICT_MALFORMED;
    }
    struct client *client = find_client(session, packet->from);
    if (client != NULL) {
        client->heard_ns = now_ns;
        client->silent = false;
    }
    if (message.type == LOCKSTEP_WAITING) {
        return client != NULL ? VERDICT_APPLIED : VERDICT_IGNORED;
    }
    bool is_naming =
        client != NULL ? client->service == SERVICE_NAMING : message.type == LOCKSTEP_JOIN_REQUEST;
    return (is_naming ? naming_on_message : games_on_message)(session, client, packet->from,
                                                              &message);
}

static void on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns)
{
    (void)now_ns;
    struct directory *directory = session;
    struct client *client = find_client(directory, stream);
    if (closure == CLOSURE_MISCONDUCT) {
        char address[ENDPOINT_TEXT_SIZE];
        host_notice(&directory->host, "closed a connection from %s for a bad or unfinished frame",
                    address_text(endpoint_address(stream), address));
    }
    if (client == NULL) {
        return;
    }
    bool was_waiting = client->service == SERVICE_NAMING && client->game == 0;
    host_notice(&directory->host, "%s left", client->card.name);
    directory->client_count--;
    memmove(client, client + 1,
            (size_t)(directory->clients + directory->client_count - client) * sizeof *client);
    if (was_waiting) {
        naming_announce(directory);
    }
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    (void)now_ns;
    if (input->action == ACTION_LEAVE) {
        ((struct directory *)session)->phase = PHASE_LEFT;
    }
}

/*
 * A machine that vanishes closes nothing. Time in which the directory itself was stopped is not
 * held against anyone.
 */
static enum phase on_tick(void *session, uint64_t now_ns)
{
    struct directory *directory = session;
    bool was_stopped = now_ns - directory->ticked_ns > NS_PER_S;
    directory->ticked_ns = now_ns;
    for (uint32_t i = directory->client_count; i-- > 0;) {
        struct client *client = &directory->clients[i];
        client->heard_ns = was_stopped ? now_ns : client->heard_ns;
        client->silent = client->service == SERVICE_GAMES && now_ns - client->heard_ns > UNLIST_NS;
        if (client->service == SERVICE_NAMING && now_ns - client->heard_ns > GIVE_UP_NS) {
            host_close(&directory->host, client->stream);
            on_closed(directory, client->stream, CLOSURE_UNREACHABLE, now_ns);
        }
    }
    return directory->phase;
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct directory *directory = session;
    snapshot->phase = directory->phase;
    snprintf(snapshot->status, sizeof snapshot->status, "%u connected", directory->client_count);
}

const struct protocol directory_protocol = {
    .name = "directory",
    .summary = "the directory for bucket and snaked",
    .transport = TRANSPORT_STREAMS,
    .default_port = LOCKSTEP_PORT,
    .is_update = lockstep_is_update,
    .create = create,
    .destroy = free,
    .on_packet = on_packet,
    .on_closed = on_closed,
    .on_input = on_input,
    .on_tick = on_tick,
    .snapshot = snapshot,
};
