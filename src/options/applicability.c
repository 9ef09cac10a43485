/* Which commands and options make sense with which protocols. */
#include "options/applicability.h"

#include "control/check/checker.h"
#include "game/match.h"

/* Why the option is of no use with this protocol, or NULL if it is. */
static const char *objection(enum option_id option, const struct protocol *protocol)
{
    bool has_streams = protocol->transport == TRANSPORT_STREAMS;
    switch (option) {
    case OPTION_MAZE:
    case OPTION_AT:
        return protocol->game == GAME_MAZEWAR ? NULL : "its game has no maze";
    case OPTION_MAX_PLAYERS:
        return protocol->has_seat_limit || protocol->has_client_limit
                   ? NULL
                   : "that limit is for ratpack and cs244b-legacy";
    case OPTION_PLAYERS:
        return protocol->usual_quorum > 0 ? NULL : "its games wait for nobody";
    case OPTION_ROUND:
        return protocol->has_rounds ? NULL : "it has no rounds";
    case OPTION_NEW:
        return protocol->server != NULL ? NULL : "a new game takes another --port";
    case OPTION_RESTARTS:
        return protocol->server != NULL ? NULL : "it has no server";
    case OPTION_MATCH:
        return protocol->has_matches
                   ? NULL
                   : "timed matches are for cs244b, cs244b-legacy, ratpack and snaked";
    case OPTION_GROUP:
    case OPTION_TTL:
        return protocol->transport == TRANSPORT_GROUP ? NULL : "it has a --server, not a group";
    case OPTION_KEY_FILE:
        return has_streams ? "only datagrams are sealed, and it uses TCP" : NULL;
    case OPTION_RECORD:
        return has_streams ? "only datagrams are recorded, and it uses TCP" : NULL;
    case OPTION_DUPLICATE:
    case OPTION_REORDER:
        return has_streams ? "TCP delivers everything once and in order" : NULL;
    case OPTION_SIZE:
        return protocol->paddable_bytes > 0 ? NULL : "its wire has no room for padding";
    case OPTION_BUNDLE:
        return protocol->transport == TRANSPORT_GROUP ? NULL
                                                      : "each player has a socket of its own";
    case OPTION_INDEPENDENT:
        return protocol->transport == TRANSPORT_GROUP ? NULL
                                                      : "each player is a whole peer already";
    case OPTION_RAMP:
        return protocol->send_updates != NULL ? NULL : "its server or its rounds set the pace";
    case OPTION_BREAKS:
        return has_streams ? NULL : "it has no streams";
    default:
        return NULL;
    }
}

static bool applies_to_command(const struct options *options, struct error *error)
{
    const struct protocol *protocol = options->protocol;
    bool listens_in = options->command == COMMAND_WATCH || options->command == COMMAND_DOCTOR;
    if (listens_in && protocol->transport != TRANSPORT_GROUP) {
        return FAIL(error,
                    "%s does not apply to --protocol %s, which has no group to listen to; use "
                    "`mazewar play`",
                    commands[options->command].name, protocol->name);
    }
    if (options->command == COMMAND_REPLAY && protocol->inspect == NULL) {
        return FAIL(error, "replay does not apply to --protocol %s, which uses TCP",
                    protocol->name);
    }
    if (options->command == COMMAND_REPLAY && options->operand_count > 1) {
        return FAIL(error, "replay takes one file; join captures with mergecap");
    }
    return true;
}

/* The first of them that was given, or OPTIONS. */
static enum option_id first_given(const struct options *options, option_set among)
{
    int option = 0;
    while (option < OPTIONS && !(option_given(options, option) && option_set_has(among, option))) {
        option++;
    }
    return option;
}

static bool applies_to_check(const struct options *options, struct error *error)
{
    if (!checker_knows(options->protocol)) {
        return FAIL(error, "check knows the rules of cs244b and cs244b-legacy, not of %s",
                    options->protocol->name);
    }
    if (options->operand_count > 1) {
        return FAIL(error, "check takes one file; join captures with mergecap");
    }
    enum option_id live =
        first_given(options, OPTION_BIT(INTERFACE) | OPTION_BIT(TTL) | OPTION_BIT(DURATION));
    if (options->operand_count > 0 && live != OPTIONS) {
        return FAIL(error, "--%s does not apply to a capture; leave it out",
                    option_specs[live].name);
    }
    for (int option = 0; option < OPTIONS && options->command == COMMAND_SIM; option++) {
        bool is_used = option_specs[option].purpose == PURPOSE_FAULTS || option == OPTION_CHECK ||
                       option == OPTION_PROTOCOL || option == OPTION_MAZE ||
                       option == OPTION_SEED || option == OPTION_RUNS;
        if (option_given(options, option) && !is_used) {
            return FAIL(error, "--%s does not apply with --check; leave it out",
                        option_specs[option].name);
        }
    }
    return true;
}

static bool applies_to_relay(const struct options *options, struct error *error)
{
    const option_set faults = OPTION_BIT(PARTITIONS) - OPTION_BIT(LOSS);
    enum option_id option = first_given(options, faults | OPTION_BIT(MAZE) | OPTION_BIT(SEED) |
                                                     OPTION_BIT(KEY_FILE) | OPTION_BIT(RECORD));
    return option == OPTIONS ||
           FAIL(error,
                "--%s does not apply to a relay, which only forwards; give it to the players",
                option_specs[option].name);
}

static bool applies_with_server(const struct options *options, struct error *error)
{
    enum option_id option =
        first_given(options, options->protocol->server != NULL
                                 ? OPTION_BIT(PLAYERS) | OPTION_BIT(ROUND) | OPTION_BIT(MAZE)
                                 : OPTION_BIT(GROUP) | OPTION_BIT(TTL));
    if (option != OPTIONS) {
        return FAIL(
            error,
            "--%s does not apply with --server, which decides that; give it to `mazewar serve`",
            option_specs[option].name);
    }
    if (option_given(options, OPTION_NEW)) {
        return FAIL(error, "--new hosts a game and --server joins one; give one of them");
    }
    return options->server_port == 0 || !option_given(options, OPTION_PORT) ||
           FAIL(error, "--server names a port already; leave out --port");
}

static bool fits_game(const struct options *options, struct error *error)
{
    const struct protocol *protocol = options->protocol;
    uint32_t players = options->robots + (options->command == COMMAND_PLAY);
    bool is_real = options->command == COMMAND_PLAY || options->command == COMMAND_SWARM;
    if (is_real && protocol->has_seat_limit && players > options_game_size(options)) {
        return FAIL(error,
                    "the game is full at %u players, and this makes %u; use fewer --robots, or "
                    "raise --max-players up to 127",
                    options_game_size(options), players);
    }
    uint32_t seats = options->quorum > 0 ? MIN(options->quorum, protocol->usual_players_max)
                                         : protocol->usual_players_max;
    players = MAX(players, MAX(options->quorum, options->nodes));
    if (protocol->usual_quorum > 0 && players > seats) {
        return FAIL(error, "the game is full at %u players, and this makes %u; %s", seats, players,
                    seats < protocol->usual_players_max ? "use fewer --robots, or more --players"
                                                        : "use fewer");
    }
    return true;
}

bool options_apply_to_protocol(const struct options *options, struct error *error)
{
    const struct protocol *protocol = options->protocol;
    if (!applies_to_command(options, error)) {
        return false;
    }
    bool means_all = options->command == COMMAND_BENCH && !option_given(options, OPTION_PROTOCOL);
    for (int option = 0; option < OPTIONS; option++) {
        const char *reason =
            option_given(options, option) && !means_all ? objection(option, protocol) : NULL;
        if (reason != NULL) {
            return FAIL(error, "--%s does not apply to --protocol %s: %s; leave it out",
                        option_specs[option].name, protocol->name, reason);
        }
    }
    if (options->behaviour >= BEHAVIOUR_CHEAT_SCORE && !protocol->has_referee) {
        return FAIL(error,
                    "--protocol %s has no referee for robots to cheat; use another --behaviour",
                    protocol->name);
    }
    if (option_given(options, OPTION_SKILL) && options->behaviour != BEHAVIOUR_HUNT) {
        return FAIL(error, "--skill is for robots that hunt; leave out --behaviour");
    }
    if (option_given(options, OPTION_MATCH) && options->robots > MATCH_PLAYERS_MAX) {
        return FAIL(error, "a match holds %d players; lower --robots", MATCH_PLAYERS_MAX);
    }
    bool checks = options->command == COMMAND_CHECK || option_given(options, OPTION_CHECK);
    return (!checks || applies_to_check(options, error)) &&
           (!options_run_relay(options) || applies_to_relay(options, error)) &&
           (!option_given(options, OPTION_SERVER) || applies_with_server(options, error)) &&
           fits_game(options, error);
}
