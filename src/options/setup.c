/* Builds a node's configuration from its options, with the defaults and the maze. */
#include "options/setup.h"

#include "base/text/file.h"
#include "base/text/text.h"
#include "game/maze/generator.h"
#include "game/maze/maze_text.h"
#include "net/address.h"
#include "net/entropy.h"

#include <unistd.h>

enum {
    BATCH_ABOVE_NODES = 16
};

static struct maze *read_maze_file(const char *path, const struct protocol *protocol,
                                   struct error *error)
{
    enum table_order order =
        protocol_has(protocol, FEATURE_2012_MAZE) ? TABLE_Y_DESCENDS : TABLE_Y_ASCENDS;
    struct file_bytes file = {0};
    struct maze *maze = NULL;
    if (!file_read(&file, path, MAZE_FILE_BYTES_MAX, error)) {
        error_append(error, " (--maze takes a file, or a size such as 64x32 or 64x32:7)");
    } else if (file_normalize_text(&file, error)) {
        maze = maze_parse(file.data, file.length, order, error);
    }
    free(file.data);
    if (maze == NULL) {
        error_prefix(error, path);
    }
    return maze;
}

/* Without a seed from the user it is 1, so that nodes that start apart still make the same maze. */
static struct maze *choose_maze(const struct options *options, uint32_t players,
                                enum maze_insistence *insistence, struct error *error)
{
    struct maze_id size = options->maze_size;
    uint32_t seed = option_given(options, OPTION_SEED)
                        ? (uint32_t)((options->seed + UINT32_MAX - 1) % UINT32_MAX) + 1
                        : 1;
    error_set(error, "out of memory for the maze");
    if (!option_given(options, OPTION_MAZE)) {
        *insistence = MAZE_ANY;
        return maze_for_players(protocol_has(options->protocol, FEATURE_NAMED_MAZE) ? players : 0,
                                seed);
    }
    *insistence = size.width > 0 && size.seed == 0 ? MAZE_SAME_SIZE : MAZE_EXACT;
    return size.width > 0
               ? maze_generate(size.width, size.height, size.seed != 0 ? size.seed : seed)
               : read_maze_file(options->text[OPTION_MAZE], options->protocol, error);
}

/* One person alone is waiting for friends. With robots, the game is for those who are here. */
static uint32_t quorum_of(const struct options *options)
{
    if (options->protocol->usual_quorum == 0 || options->quorum > 0) {
        return options->quorum;
    }
    return option_given(options, OPTION_ROBOTS) || options->robots > 0
               ? options->robots + (options->command == COMMAND_PLAY)
               : options->protocol->usual_quorum;
}

bool setup_session(struct session_config *session, const struct options *options,
                   struct error *error)
{
    /*
     * A snake moves in every round, so unless it is told otherwise its robot looks in every round.
     */
    bool steers =
        protocol_has(options->protocol, FEATURE_LEADER) && !option_given(options, OPTION_RATE);
    *session = (struct session_config){
        .has_person = options->command == COMMAND_PLAY,
        .robots = options->robots,
        .behaviour = options->behaviour,
        .action_interval_ns = steers ? ROUND_MS_MIN * NS_PER_MS : (uint64_t)(1e9 / options->rate),
        .lone_cheat =
            options->command == COMMAND_SIM && options->behaviour >= BEHAVIOUR_CHEAT_SCORE,
        .players_max = options->max_players,
        .may_rename = !option_given(options, OPTION_NAME) || options->command == COMMAND_PLAY,
        .plays_again = options->command == COMMAND_PLAY,
        .quorum = quorum_of(options),
        .round_ns = options->round_ns,
        .has_start = option_given(options, OPTION_AT),
        .start = options->at,
        .seed = option_given(options, OPTION_SEED) ? options->seed : entropy_next(),
        .identity_seed = entropy_next(),
    };
    const char *name = options->text[OPTION_NAME];
    const char *login = getenv("USER");
    text_copy(session->person_name, NAME_SIZE,
              name != NULL                      ? name
              : login != NULL && *login != '\0' ? login
                                                : "player");
    text_copy(session->robot_stem, NAME_SIZE,
              name != NULL && !session->has_person ? name : "robot");

    session->maze = choose_maze(options, MAX(config_local_players(session), session->quorum),
                                &session->insistence, error);
    if (session->maze == NULL || !config_fits_maze(session, session->maze, error)) {
        setup_release(session);
        return false;
    }
    return true;
}

void setup_release(struct session_config *session)
{
    free((void *)session->maze);
    session->maze = NULL;
}

/* With a server of its own, `group` stays zero until that has started. */
static bool locate_server(struct udp_config *udp, const struct options *options, uint16_t port,
                          struct error *error)
{
    uint32_t own_address = udp->may_roam ? 0 : udp->interface.address;
    if (!option_given(options, OPTION_SERVER)) {
        bool is_private = options->command == COMMAND_SWARM && options->port == 0;
        udp->local = endpoint_of(own_address, is_private ? 0 : port);
        return true;
    }
    uint32_t address;
    if (!address_resolve(options->server_host, &address, error)) {
        return false;
    }
    udp->group = endpoint_of(address, port);
    udp->local = endpoint_of(own_address, 0);
    return !address_is_loopback(own_address) || address_is_loopback(address) ||
           FAIL(error,
                "--server %.80s cannot be reached from loopback; name a network with --interface",
                options->server_host);
}

/* Fragments would test something else, and many switches and firewalls drop them. */
static bool choose_size(struct udp_config *udp, const struct options *options, struct error *error)
{
    uint32_t least = options->protocol->paddable_bytes + (udp->has_key ? SEAL_BYTES : 0);
    uint32_t mtu = udp->interface.mtu;
    udp->padded_size = (uint16_t)options->size;
    if (options->size > 0 && options->size < least) {
        return FAIL(error, "--size %u is less than the %u bytes that these datagrams have anyway",
                    options->size, least);
    }
    if (options->size > 0 && mtu > 0 && options->size + UDP_HEADERS_BYTES > mtu) {
        return FAIL(
            error,
            "--size %u and %d bytes of IP and UDP headers do not fit the MTU of %s, which is "
            "%u; give at most --size %u, or raise the MTU",
            options->size, UDP_HEADERS_BYTES, udp->interface.name, mtu, mtu - UDP_HEADERS_BYTES);
    }
    return options->size <= PADDED_SIZE_MAX ||
           FAIL(error, "--size is at most %d, which fills a jumbo frame at an MTU of 9000",
                PADDED_SIZE_MAX);
}

bool setup_network(struct udp_config *udp, const struct options *options, bool lan,
                   struct error *error)
{
    const struct protocol *protocol = options->protocol;
    const char *name = options->text[OPTION_INTERFACE];
    const char *key_path = options->text[OPTION_KEY_FILE];
    uint16_t port = (uint16_t)MAX(options->port, options->server_port);
    port = port != 0 ? port : protocol->default_port;
    *udp = (struct udp_config){.ttl = (uint8_t)options->ttl,
                               .dscp = (uint8_t)options->dscp,
                               .bundles = option_given(options, OPTION_BUNDLE),
                               .may_roam = lan && name == NULL,
                               .has_key = key_path != NULL};
    uint32_t group = options->group;
    if (!option_given(options, OPTION_GROUP) && protocol->default_group != NULL) {
        address_parse(protocol->default_group, &group);
    }
    if ((key_path != NULL && !seal_key_read(&udp->key, key_path, port, error)) ||
        !interface_choose(&udp->interface, name != NULL || lan ? name : "lo",
                          address_is_multicast(group), error) ||
        !choose_size(udp, options, error)) {
        return false;
    }
    if (protocol->server != NULL) {
        return locate_server(udp, options, port, error);
    }
    udp->group = endpoint_of(group, port);
    return true;
}

bool setup_node(struct node_config *config, const struct options *options, bool lan,
                struct error *error)
{
    bool crowded = !option_given(options, OPTION_IDLE) && options->nodes > BATCH_ABOVE_NODES &&
                   options->protocol->server == NULL;
    *config = (struct node_config){
        .protocol = options->protocol,
        .faults = options->faults,
        .tick_hz = options->tick_hz,
        .idle = crowded ? IDLE_BATCH : options->idle,
        .needs_own_packets =
            option_given(options, OPTION_RECORD) || option_given(options, OPTION_RAMP),
        .cpus = options->cpus,
        .first_cpu = (uint32_t)getpid(),
        .snapshot_interval_ns = 200 * NS_PER_MS,
        .events_wanted = EVENT_BIT(EVENT_NOTICE),
    };
    return setup_network(&config->udp, options, lan, error) &&
           setup_session(&config->session, options, error);
}
