/* Builds a node's configuration from its options, with the defaults and the maze. */
#include "run/setup.h"

#include "base/text/file.h"
#include "base/text/text.h"
#include "game/maze/generator.h"
#include "game/maze/maze_text.h"
#include "net/entropy.h"
#include "run/network_setup.h"

#include <unistd.h>

enum {
    BATCH_ABOVE_NODES = 16
};

static struct maze *read_maze_file(const char *path, const struct protocol *protocol,
                                   struct error *error)
{
    enum table_order order = protocol->flips_maze_tables ? TABLE_Y_DESCENDS : TABLE_Y_ASCENDS;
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
        return maze_for_players(options->protocol->names_maze ? players : 0, seed);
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
    bool steers = options->protocol->game == GAME_SNAKE && !option_given(options, OPTION_RATE);
    *session = (struct session_config){
        .has_person = options->command == COMMAND_PLAY,
        .robots = options->robots,
        .behaviour = options->behaviour,
        .skills = options->skills,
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

bool setup_node(struct node_config *config, const struct options *options, bool lan,
                struct error *error)
{
    bool crowded = !option_given(options, OPTION_IDLE) && options->nodes > BATCH_ABOVE_NODES &&
                   options->protocol->server == NULL;
    *config = (struct node_config){
        .protocol = options->protocol,
        .is_independent = option_given(options, OPTION_INDEPENDENT),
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
