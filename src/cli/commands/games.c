/* `mazewar games`: the games on the LAN, and the command that joins each. */
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/game_table.h"
#include "cli/output/result_output.h"
#include "net/clock.h"
#include "run/setup.h"

static int list_games(struct game_finder *finder, const struct options *options,
                      struct output *json)
{
    while (clock_now_ns() - finder->opened_ns < FINDER_LISTEN_NS && console_stop_requests() == 0) {
        game_finder_poll(finder);
        clock_sleep(10 * NS_PER_MS);
    }
    game_finder_poll(finder);
    if (finder->trouble.text[0] != '\0') {
        console_say("the list may lack games: %s", finder->trouble.text);
    } else if (finder->list.count == 0) {
        console_say("no game was found; start one with `mazewar`, or see `mazewar doctor`");
    }
    struct error error;
    game_table_print(finder, options, output_text_stream(json));
    return output_json(json, game_table_to_json(finder, options), &error)
               ? EXIT_FINE
               : console_fail(EXIT_FAILED, &error);
}

static bool has_usable_interface(const char *name, struct error *error)
{
    struct interface interface;
    ip_address ipv6 = address_ipv6_group(SIDE_IPV4_GROUP, false);
    return interface_choose(&interface, name, interface_needs_ipv6(name, ipv6) ? ipv6 : 0, error);
}

int command_games(struct options *options)
{
    struct error error;
    struct session_config session = {0};
    struct output json = {0};
    struct finder_config config = {.interface = options->text[OPTION_INTERFACE]};
    struct game_finder *finder = NULL;
    bool is_ready = has_usable_interface(config.interface, &error) &&
                    setup_session(&session, options, &error) &&
                    output_open(&json, options->text[OPTION_JSON], &error) &&
                    (finder = game_finder_open(&config, &error)) != NULL &&
                    game_finder_add_keys(finder, options->text[OPTION_KEY_FILE], &error);
    if (is_ready) {
        game_finder_scan_all(finder, &session);
    }
    int status = is_ready ? list_games(finder, options, &json) : console_fail(EXIT_FAILED, &error);
    game_finder_close(finder);
    output_abandon(&json);
    setup_release(&session);
    return status;
}
