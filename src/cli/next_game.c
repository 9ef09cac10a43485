/* Writes the command line that a person would have typed for the choice, and parses that. */
#include "cli/next_game.h"

#include "cli/output/game_table.h"
#include "game/maze/generator.h"
#include "options/parser.h"
#include "protocol/registry.h"

#define ALWAYS_KEPT                                                                                \
    (OPTION_BIT(INTERFACE) | OPTION_BIT(DURATION) | OPTION_BIT(RATE) | OPTION_BIT(SEED) |          \
     OPTION_BIT(TICK) | OPTION_BIT(IDLE) | OPTION_BIT(CPUS) | OPTION_BIT(DSCP) |                   \
     OPTION_BIT(LOSS) | OPTION_BIT(BURST) | OPTION_BIT(DELAY) | OPTION_BIT(JITTER))

enum {
    ROBOTS_MAX = 15,
    LOBBY_SEATS = 32, /* more than will come, so that it starts when it is told to */
};

uint32_t next_game_list_kinds(struct game_kind kinds[GAME_KINDS_MAX])
{
    uint32_t count = 0;
    for (; protocols[count] != NULL && count < GAME_KINDS_MAX; count++) {
        const struct protocol *protocol = protocols[count];
        bool has_maze = protocol->game == GAME_MAZEWAR;
        kinds[count] = (struct game_kind){
            .title = protocol->title,
            .protocol = protocol->name,
            .has_maze_sizes = has_maze && (protocol->names_maze || protocol->server != NULL),
            .has_matches = protocol->has_matches,
            .closes = has_maze && protocol->usual_quorum > 0,
            .robots_max = MIN(protocol->usual_players_max - 1, (uint32_t)ROBOTS_MAX)};
    }
    return count;
}

static bool parse(struct next_game *next, const struct options *given, struct error *error)
{
    command_line_copy(&next->line, given, ALWAYS_KEPT);
    return (!next->line.is_cut || FAIL(error, "the command line is too long")) &&
           options_parse(&next->options, given->command, next->line.words, error);
}

/* A maze that is not known may be from a file too. */
static bool needs_file(struct maze_id id)
{
    struct maze *maze = id.seed == 0 ? maze_from_id(id) : NULL;
    bool is_needed = id.seed == 0 && maze == NULL;
    free(maze);
    return is_needed;
}

bool next_game_join(struct next_game *next, const struct options *given,
                    const struct game_finder *finder, const struct found_game *game,
                    struct error *error)
{
    const struct game_listing *listing = &game->about.listing;
    if (listing->is_private && !game->is_unlocked) {
        return FAIL(error, "that game is private; start mazewar with its --key-file");
    }
    if (listing->knows_players && listing->free_seats == 0) {
        return FAIL(error, "that game is full, or has begun");
    }
    *next = (struct next_game){.is_known = true, .known_maze = listing->maze};
    game_table_add_options(finder, game, given, &next->line);
    if (game->protocol->server == NULL && given->maze_size.width == 0 &&
        needs_file(listing->maze)) {
        command_line_copy(&next->line, given, OPTION_BIT(MAZE));
    }
    command_line_copy(&next->line, given,
                      game->protocol == given->protocol ? OPTION_BIT(MAX_PLAYERS) : 0);
    return parse(next, given, error);
}

/* Each protocol has a usual group, in either family. Any other is the user's own choice. */
static void add_group(struct command_line *line, const struct game_plan *plan)
{
    ip_address group = plan->group;
    for (size_t i = 0; protocols[i] != NULL; i++) {
        ip_address usual = protocol_default_group(protocols[i]);
        if (plan->group == usual) {
            group = 0;
        } else if (plan->group == address_ipv6_group(usual, false)) {
            group = address_ipv6_group(protocol_default_group(plan->protocol), false);
        }
    }
    char text[ADDRESS_TEXT_SIZE];
    if (group != 0) {
        command_line_add(line, OPTION_GROUP, address_text(group, text));
    }
}

static void add_place(struct command_line *line, const struct options *given,
                      const struct options *present, const struct game_plan *plan)
{
    char text[ENDPOINT_TEXT_SIZE];
    if (plan->keeps_port) {
        command_line_copy(line, present,
                          OPTION_BIT(SERVER) | OPTION_BIT(GROUP) | OPTION_BIT(PORT) |
                              OPTION_BIT(TTL) | OPTION_BIT(MAX_PLAYERS));
    } else if (plan->protocol->server == NULL) {
        add_group(line, plan);
        command_line_add_number(line, OPTION_PORT, plan->port);
        command_line_copy(line, given, OPTION_BIT(TTL));
    } else if (plan->server != 0) {
        command_line_add(line, OPTION_SERVER,
                         endpoint_text(endpoint_of(plan->server, plan->port), text));
    } else {
        command_line_add(line, OPTION_NEW, NULL);
        if (plan->port != 0) {
            command_line_add_number(line, OPTION_PORT, plan->port);
        }
        if (plan->protocol->usual_quorum > 0) {
            command_line_add_number(line, OPTION_PLAYERS, LOBBY_SEATS);
        }
    }
}

static void add_terms(struct command_line *line, const struct options *given,
                      const struct options *present, const struct game_plan *plan)
{
    char text[NAME_SIZE];
    if (plan->keeps_maze) {
        command_line_copy(line, present, OPTION_BIT(MAZE));
    } else if (plan->maze.seed != 0) {
        snprintf(text, sizeof text, "%ux%u:%u", plan->maze.width, plan->maze.height,
                 plan->maze.seed);
        command_line_add(line, OPTION_MAZE, text);
    } else if (plan->maze.width > 0 && given->maze_size.width == 0 && needs_file(plan->maze)) {
        command_line_copy(line, given, OPTION_BIT(MAZE));
    }
    if (plan->match_minutes > 0 && !plan->has_followers) {
        snprintf(text, sizeof text, "%um", plan->match_minutes);
        command_line_add(line, OPTION_MATCH, text);
    }
}

bool next_game_plan(struct next_game *next, const struct options *given, const struct run *run,
                    const struct game_plan *plan, struct error *error)
{
    const struct options *present = run->options;
    struct command_line *line = &next->line;
    *next = (struct next_game){
        .is_new = !plan->is_running,
        .is_known = plan->is_running,
        .known_maze = plan->maze,
        .opening = {.step = OPENING_AWAITS_PEOPLE,
                    .has_followers = plan->has_followers,
                    .robots = {.wanted = plan->robots,
                               .skill = plan->skill,
                               .numbered_after = run->added_robots.numbered_after},
                    .sets_matches = plan->has_followers && plan->match_minutes > 0,
                    .match_ns = plan->match_minutes * 60 * NS_PER_S},
        .interface = run_socket(run)->config.interface};
    command_line_add(line, OPTION_PROTOCOL, plan->protocol->name);
    command_line_copy(line, present,
                      OPTION_BIT(KEY_FILE) |
                          (option_given(given, OPTION_INTERFACE) ? 0 : OPTION_BIT(INTERFACE)));
    add_place(line, given, present, plan);
    add_terms(line, given, present, plan);
    return parse(next, given, error);
}

/* The game before may have been found on another interface than the usual one. */
void next_game_configure(const struct next_game *next, struct node_config *config)
{
    struct udp_config *udp = &config->udp;
    config->session.founds_game = next->is_new;
    config->session.is_known_game = next->is_known;
    config->session.known_maze = next->known_maze;
    if (next->interface.index != 0 && udp->may_roam &&
        !option_given(&next->options, OPTION_SERVER) &&
        next->interface.is_ipv6 == udp->interface.is_ipv6 &&
        interface_still_works(&next->interface)) {
        udp->interface = next->interface;
    }
}
