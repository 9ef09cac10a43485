/* Prints a few lines for each game that was found, and writes the same as JSON. */
#include "cli/output/game_table.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "options/parser.h"
#include "protocol/registry.h"
#include "report/json/json.h"

static bool is_usual_interface(const struct interface *interface)
{
    struct interface usual;
    ip_address ipv6 = address_ipv6_group(SIDE_IPV4_GROUP, false);
    return interface_choose(&usual, NULL, interface_needs_ipv6(NULL, ipv6) ? ipv6 : 0,
                            &(struct error){0}) &&
           usual.index == interface->index;
}

static void add_group(const struct found_game *game, const struct interface *interface,
                      struct command_line *line)
{
    char text[ADDRESS_TEXT_SIZE];
    ip_address ipv4 = protocol_default_group(game->protocol);
    ip_address ipv6 = address_ipv6_group(ipv4, false);
    if (endpoint_address(game->address) !=
        (interface_needs_ipv6(interface->name, ipv6) ? ipv6 : ipv4)) {
        command_line_add(line, OPTION_GROUP, address_text(endpoint_address(game->address), text));
    }
    if (endpoint_port(game->address) != game->protocol->default_port) {
        command_line_add_number(line, OPTION_PORT, endpoint_port(game->address));
    }
}

void game_table_add_options(const struct game_finder *finder, const struct found_game *game,
                            const struct options *options, struct command_line *line)
{
    const struct interface *interface = game_finder_interface(finder, game);
    char text[ENDPOINT_TEXT_SIZE];
    if (!is_usual_interface(interface)) {
        command_line_add(line, OPTION_INTERFACE, interface->name);
    }
    command_line_add(line, OPTION_PROTOCOL, game->protocol->name);
    if (found_game_has_server(game)) {
        command_line_add(line, OPTION_SERVER, endpoint_text(game->address, text));
    } else {
        add_group(game, interface, line);
    }
    if (game->about.listing.is_private) {
        command_line_add(line, OPTION_KEY_FILE,
                         game->is_unlocked ? options->text[OPTION_KEY_FILE] : "FILE");
    }
}

void game_table_print_command(const struct game_finder *finder, const struct found_game *game,
                              const struct options *options, FILE *stream)
{
    struct command_line line = {0};
    game_table_add_options(finder, game, options, &line);
    fputs("mazewar play", stream);
    for (uint32_t i = 0; i < line.count; i++) {
        options_print_word(line.words[i], stream);
    }
}

/* NULL if it has none, or that is not known. */
static const char *maze_text(struct maze_id maze, char text[NAME_SIZE])
{
    snprintf(text, NAME_SIZE, maze.seed != 0 ? "%ux%u:%u" : "%ux%u", maze.width, maze.height,
             maze.seed);
    return maze.width > 0 ? text : NULL;
}

void game_table_name_game(const struct protocol *protocol, struct note *text)
{
    size_t usual = 0;
    while (protocols[usual]->game != protocol->game) {
        usual++;
    }
    note_set(text, "%s", protocol->title);
    if (protocols[usual] != protocol) {
        note_append(text, " (%s)", protocol->name);
    }
}

void game_table_describe_players(const struct found_game *game, struct note *text)
{
    const struct game_listing *listing = &game->about.listing;
    uint32_t people = found_game_people(game);
    if (!listing->knows_players && people > 0) {
        note_set(text, "at least %u player%s", people, plural(people));
        return;
    }
    if (!listing->knows_players) {
        note_set(text, "%s", listing->is_relay ? "a relay" : "players unknown");
        return;
    }
    note_set(text, "%u player%s%s", listing->players, plural(listing->players),
             listing->name_count > 0 ? " (" : "");
    listing_append_names(listing, text);
    note_append(text, "%s%s", listing->name_count > 0 ? ")" : "",
                listing->free_seats == 0
                    ? (listing->in_lobby || game->protocol->usual_quorum == 0 ? ", no room"
                                                                              : ", already started")
                : listing->in_lobby ? ", waiting to start"
                                    : "");
}

static void print_game(const struct game_finder *finder, const struct found_game *game,
                       const struct options *options, FILE *stream)
{
    char host[ADDRESS_TEXT_SIZE];
    char maze[NAME_SIZE];
    struct note title;
    struct note players;
    const char *name = game->about.host_name;
    game_table_name_game(game->protocol, &title);
    game_table_describe_players(game, &players);
    fprintf(stream, "  %s at %s%s%s%s on %s: %s", title.text, address_text(game->host, host),
            *name != '\0' ? " (" : "", name, *name != '\0' ? ")" : "",
            game_finder_interface(finder, game)->name, players.text);
    if (game->protocol->game == GAME_MAZEWAR && !game->about.listing.is_relay) {
        const char *known = maze_text(game->about.listing.maze, maze);
        fprintf(stream, ", maze %s", known != NULL ? known : "unknown");
    }
    fprintf(stream, "%s\n      ", game->about.listing.is_private ? ", private" : "");
    game_table_print_command(finder, game, options, stream);
    fputc('\n', stream);
}

void game_table_print(const struct game_finder *finder, const struct options *options, FILE *stream)
{
    const struct game_list *list = &finder->list;
    for (uint32_t i = 0; i < list->count; i++) {
        print_game(finder, &list->games[i], options, stream);
    }
    if (list->is_partial) {
        fprintf(stream, "  more were announced; at most %d are listed, and %d from one host\n",
                GAMES_MAX, GAMES_PER_HOST_MAX);
    }
}

static json_t *command_to_json(const struct game_finder *finder, const struct found_game *game,
                               const struct options *options)
{
    char text[2 * ERROR_TEXT_MAX] = "";
    FILE *stream = fmemopen(text, sizeof text - 1, "w");
    if (stream != NULL) {
        game_table_print_command(finder, game, options, stream);
        fclose(stream);
    }
    return json_string(text);
}

static json_t *game_to_json(const struct game_finder *finder, const struct found_game *game,
                            const struct options *options)
{
    const struct game_listing *listing = &game->about.listing;
    char address[ENDPOINT_TEXT_SIZE];
    char host[ADDRESS_TEXT_SIZE];
    char maze[NAME_SIZE];
    json_t *names = json_array();
    for (uint32_t i = 0; i < listing->name_count; i++) {
        json_array_append_new(names, json_string(listing->names[i]));
    }
    bool knows_room = listing->knows_players && game->protocol->server != NULL;
    json_t *object = json_pack(
        "{s:s, s:s, s:o, s:b, s:b, s:s, s:s?, s:o, s:s?, s:o}", "protocol", game->protocol->name,
        "address", endpoint_text(game->address, address), "players",
        listing->knows_players ? json_integer(listing->players) : json_null(), "private",
        listing->is_private, "relay", listing->is_relay, "host", address_text(game->host, host),
        "host_name", game->about.host_name[0] != '\0' ? game->about.host_name : NULL, "names",
        names, "maze", maze_text(listing->maze, maze), "free_seats",
        knows_room ? json_integer(listing->free_seats) : json_null());
    json_put(object, "people",
             listing->knows_players || found_game_people(game) > 0
                 ? json_integer(found_game_people(game))
                 : json_null());
    json_put(object, "interface", json_string(game_finder_interface(finder, game)->name));
    json_put(object, "command", command_to_json(finder, game, options));
    return object;
}

json_t *game_table_to_json(const struct game_finder *finder, const struct options *options)
{
    json_t *games = json_array();
    for (uint32_t i = 0; i < finder->list.count; i++) {
        json_array_append_new(games, game_to_json(finder, &finder->list.games[i], options));
    }
    return json_pack("{s:i, s:o, s:b}", "schema", JSON_SCHEMA, "games", games, "complete",
                     !finder->list.is_partial && finder->trouble.text[0] == '\0');
}
