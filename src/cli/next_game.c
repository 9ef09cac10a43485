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
    ROBOTS_MAX = 15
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
            .has_maze = has_maze,
            .has_maze_sizes = has_maze && (protocol->names_maze || protocol->server != NULL),
            .has_matches = protocol->has_matches,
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

static void add_place(struct next_game *next, const struct options *given,
                      const struct protocol *protocol,
                      bool (*is_taken)(void *context, uint16_t port), void *context)
{
    if (protocol->server != NULL) {
        command_line_add(&next->line, OPTION_NEW, NULL);
        command_line_copy(&next->line, given, OPTION_BIT(PORT));
        return;
    }
    uint16_t port = given->port != 0 ? (uint16_t)given->port : protocol->default_port;
    while (port < UINT16_MAX && (port == SIDE_PORT || is_taken(context, port))) {
        port++;
    }
    command_line_add_number(&next->line, OPTION_PORT, port);
    command_line_copy(&next->line, given, OPTION_BIT(GROUP) | OPTION_BIT(TTL));
    next->is_new = true;
}

/* With robots a lobby would start at once, so it is given room for friends, and starts on a key. */
bool next_game_start(struct next_game *next, const struct options *given,
                     const struct new_game *terms, bool (*is_taken)(void *context, uint16_t port),
                     void *context, struct error *error)
{
    struct game_kind kinds[GAME_KINDS_MAX];
    next_game_list_kinds(kinds);
    const struct game_kind *kind = &kinds[terms->kind];
    const struct protocol *protocol = protocols[terms->kind];
    struct command_line *line = &next->line;
    *next = (struct next_game){0};
    command_line_add(line, OPTION_PROTOCOL, protocol->name);
    command_line_copy(line, given, OPTION_BIT(KEY_FILE));
    add_place(next, given, protocol, is_taken, context);
    command_line_add_number(line, OPTION_ROBOTS, terms->robots);
    if (protocol->usual_quorum > 0) {
        command_line_add_number(line, OPTION_PLAYERS, ROBOTS_MAX + 1);
    }
    if (kind->has_maze) {
        command_line_add(line, OPTION_SKILL, skill_choices[terms->skill].word);
    }
    if (kind->has_maze_sizes && maze_choices[terms->maze].word != NULL) {
        command_line_add(line, OPTION_MAZE, maze_choices[terms->maze].word);
    }
    if (kind->has_matches && match_choices[terms->match].word != NULL) {
        command_line_add(line, OPTION_MATCH, match_choices[terms->match].word);
    }
    return parse(next, given, error);
}
