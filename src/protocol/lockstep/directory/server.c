/* The directory server as a protocol: hands each message to its service, and expires clients. */
#include "protocol/lockstep/directory/server.h"

#include "base/text/text.h"
#include "protocol/lockstep/explain.h"
#include "protocol/lockstep/timeouts.h"

/* A silent SnakeD player is left out of the list once its game would have dropped it. */
#define UNLIST_NS (HEARTBEAT_NS + SILENCE_LIMIT_NS + 2 * NS_PER_S)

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
    directory->table.host = &directory->host;
    struct terms terms = {.seed = config->seed,
                          .round_us = (uint32_t)(config->round_ns / NS_PER_US),
                          .quorum = (uint8_t)(config->quorum > 0 ? config->quorum : USUAL_QUORUM),
                          .maze = *maze};
    directory->naming = (struct naming_service){.host = &directory->host,
                                                .clients = &directory->table,
                                                .maze = config->maze,
                                                .terms = terms,
                                                .identities = random_seeded(config->identity_seed)};
    directory->games = (struct game_service){
        .host = &directory->host, .clients = &directory->table, .terms = terms};
    directory->phase = PHASE_PLAYING;
    directory->ticked_ns = now_ns;
    return directory;
}

static void remove_client(struct directory *directory, struct client *client, const char *deed)
{
    bool was_waiting = client->service == SERVICE_NAMING && client->game == 0;
    if (client->service != SERVICE_NONE) {
        host_notice(&directory->host, "%s %s", client->card.name, deed);
    }
    client_table_remove(&directory->table, client);
    if (was_waiting) {
        naming_service_on_departure(&directory->naming);
    }
}

static void evict(struct directory *directory, struct client *client, const char *deed)
{
    host_close(&directory->host, client->stream);
    remove_client(directory, client, deed);
}

/* A reset may reach one end only. The same name at the same listening port is the same player. */
static void evict_former_connection(struct directory *directory, endpoint stream,
                                    const struct card *card)
{
    struct client *client = client_table_find_player(&directory->table, stream, card);
    if (client != NULL) {
        evict(directory, client, "has dialled again");
    }
}

/* NULL if there is no room. */
static struct client *add_client(struct directory *directory, endpoint stream,
                                 const struct lockstep_message *first)
{
    if (first->type == LOCKSTEP_JOIN_REQUEST || first->type == LOCKSTEP_LIST_GAMES) {
        evict_former_connection(directory, stream, &first->card);
    }
    return client_table_add(&directory->table, stream);
}

static enum verdict on_packet(void *session, const struct packet *packet, uint64_t now_ns)
{
    struct directory *directory = session;
    struct lockstep_message message;
    if (!lockstep_decode(packet->bytes, packet->length, &message)) {
        return VERDICT_MALFORMED;
    }
    struct client *client = client_table_find(&directory->table, packet->from);
    client = client != NULL ? client : add_client(directory, packet->from, &message);
    if (client == NULL) {
        host_close(&directory->host, packet->from);
        return VERDICT_REFUSED;
    }
    client->heard_ns = now_ns;
    client->silent = false;
    if (message.type == LOCKSTEP_WAITING) {
        return client->service != SERVICE_NONE ? VERDICT_APPLIED : VERDICT_IGNORED;
    }
    bool is_naming = client->service != SERVICE_NONE ? client->service == SERVICE_NAMING
                                                     : message.type == LOCKSTEP_JOIN_REQUEST;
    return is_naming ? naming_service_on_message(&directory->naming, client, &message)
                     : game_service_on_message(&directory->games, client, &message);
}

static void on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns)
{
    (void)now_ns;
    struct directory *directory = session;
    struct client *client = client_table_find(&directory->table, stream);
    if (closure == CLOSURE_MISCONDUCT) {
        char address[ENDPOINT_TEXT_SIZE];
        host_notice(&directory->host, "closed a connection from %s for a bad or unfinished frame",
                    address_text(endpoint_address(stream), address));
    }
    if (client != NULL) {
        remove_client(directory, client, "left");
    }
}

static void on_input(void *session, const struct input *input, uint64_t now_ns)
{
    (void)now_ns;
    struct directory *directory = session;
    if (input->action == ACTION_LEAVE) {
        directory->phase = PHASE_LEFT;
    } else if (input->action == ACTION_START) {
        naming_service_start_early(&directory->naming);
    }
}

/*
 * A machine that vanishes closes nothing. Time in which the directory itself was stopped is not
 * held against anyone.
 */
static enum phase on_tick(void *session, uint64_t now_ns)
{
    struct directory *directory = session;
    bool was_stopped = now_ns - directory->ticked_ns > SUSPENDED_NS;
    directory->ticked_ns = now_ns;
    for (uint32_t i = directory->table.count; i-- > 0;) {
        struct client *client = &directory->table.clients[i];
        client->heard_ns = was_stopped ? now_ns : client->heard_ns;
        client->silent = client->service == SERVICE_GAMES && now_ns - client->heard_ns > UNLIST_NS;
        if (now_ns - client->heard_ns > KEEP_TRYING_NS) {
            evict(directory, client, "fell silent");
        }
    }
    return directory->phase;
}

static void snapshot(const void *session, struct snapshot *snapshot)
{
    const struct directory *directory = session;
    snapshot->phase = directory->phase;
    snprintf(snapshot->status, sizeof snapshot->status, "%u connected", directory->table.count);
    naming_service_list(&directory->naming, snapshot_add_listing(snapshot, "bucket"));
    for (uint32_t i = 0; i < directory->table.count; i++) {
        const struct client *client = &directory->table.clients[i];
        if (client->service == SERVICE_NAMING && !client->ready) {
            text_copy(snapshot->lobby.unready, NAME_SIZE, client->card.name);
        }
    }
    game_service_list(&directory->games, snapshot_add_listing(snapshot, "snaked"));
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
    .explain = lockstep_explain,
    .on_closed = on_closed,
    .on_input = on_input,
    .on_tick = on_tick,
    .snapshot = snapshot,
};
