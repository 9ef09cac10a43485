/* Looks for a bucket, snaked or vap1 game for about a second, and for longer if others look too. */
#include "cli/game_search.h"

#include "base/text/note.h"
#include "cli/output/console.h"
#include "net/clock.h"
#include "run/network_setup.h"

bool game_search_is_needed(const struct options *options)
{
    return options->command == COMMAND_PLAY && options->protocol->server != NULL &&
           !option_given(options, OPTION_SERVER) && !option_given(options, OPTION_NEW) &&
           !option_given(options, OPTION_PORT) && !option_given(options, OPTION_PLAYERS);
}

static void describe(const struct found_game *game, const struct options *options,
                     struct note *news)
{
    char address[ENDPOINT_TEXT_SIZE];
    bool has_own_terms = option_given(options, OPTION_MAZE) || option_given(options, OPTION_ROUND);
    note_set(news, "joining the %s game at %s%s; --new hosts your own", game->protocol->name,
             endpoint_text(game->address, address),
             has_own_terms ? ", whose host sets --maze and --round" : "");
}

bool game_search(struct node_config *config, const struct options *options, struct note *news,
                 struct error *error)
{
    struct finder_config wish = {.interface = options->text[OPTION_INTERFACE],
                                 .skips_loopback = config->udp.interface.kind != INTERFACE_LOOPBACK,
                                 .wanted = config->protocol};
    struct game_finder *finder = game_finder_open(&wish, error);
    bool is_open = finder != NULL &&
                   (!config->udp.has_key || game_finder_add_key(finder, &config->udp.key, error));
    const struct found_game *game = NULL;
    while (is_open && console_stop_requests() == 0) {
        game_finder_poll(finder);
        if (game_finder_has_chosen(finder, config_local_players(&config->session), &game)) {
            break;
        }
        clock_sleep(10 * NS_PER_MS);
    }
    news->text[0] = '\0';
    if (game != NULL) {
        setup_client(&config->udp, game->address, game_finder_interface(finder, game));
        describe(game, options, news);
    } else if (setup_lacks_ipv4(options)) {
        note_set(news, "%s needs IPv4 and this network has only IPv6, so nobody on it can join",
                 config->protocol->name);
    }
    game_finder_close(finder);
    return is_open;
}

void game_search_widen_lobby(struct node_config *config, const struct options *options)
{
    struct session_config *session = &config->session;
    if (config->protocol->usual_quorum == 0 || option_given(options, OPTION_PLAYERS) ||
        option_given(options, OPTION_ROBOTS)) {
        return;
    }
    while (session->quorum < config->protocol->usual_players_max &&
           maze_check_room(session->maze, session->quorum + 1, &(struct error){0})) {
        session->quorum++;
    }
}
