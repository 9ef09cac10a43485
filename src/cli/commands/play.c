/* `mazewar play` and `mazewar watch`: one node on display, with or without a person in it. */
#include "base/text/text.h"
#include "cli/commands/commands.h"
#include "cli/game_screen.h"
#include "cli/game_search.h"
#include "cli/node_run.h"
#include "cli/output/console.h"
#include "cli/output/output_file.h"
#include "engine/render/interface_search.h"
#include "net/clock.h"
#include "options/setup.h"
#include "report/json/result_json.h"
#include "report/text/summary.h"

static void follow_headless(struct run *run)
{
    run_describe_network(run);
    while (run_continues(run, clock_now_ns()) && console_stop_requests() == 0) {
        struct counts counts = node_group_counts(&run->node_group);
        run_print_notices(run);
        struct error paths;
        run_describe_paths(run, &paths);
        uint32_t players = node_view(run->node_group.nodes[0])->player_count;
        console_progress("%u player%s, %llu packets received, %llu dropped%s", players,
                         plural(players), (unsigned long long)counts.of[COUNT_RECEIVED],
                         (unsigned long long)counts_dropped(&counts), paths.text);
        node_release_view(run->node_group.nodes[0]);
        run_wait(run, 20 * NS_PER_MS);
    }
}

static int report(const struct run *run, struct output *json)
{
    struct error error;
    if (run->options->command == COMMAND_WATCH) {
        return output_result(json, run->result);
    }
    console_end_progress();
    summary_print_standings(run->result, 10, output_text_stream(json));
    return output_json(json, result_to_json(run->result), &error)
               ? EXIT_FINE
               : console_fail(EXIT_FAILED, &error);
}

static int take_part(const struct options *options, struct node_config *config,
                     struct monitor *monitor, struct output *json)
{
    struct run run;
    struct screen screen;
    if (!screen_open(&screen, options, &run.error)) {
        return console_fail(EXIT_FAILED, &run.error);
    }
    bool has_display = screen.display != NULL;
    if (!has_display && options->command == COMMAND_PLAY && options->duration_ns == 0) {
        console_say("play needs a terminal; without one, give --duration, or use `mazewar swarm` "
                    "or `mazewar watch`");
        return EXIT_FAILED;
    }
    struct error news = {""};
    if (game_search_is_needed(options) && !game_search(config, options, &news, &run.error)) {
        screen_close(&screen);
        return console_fail(EXIT_FAILED, &run.error);
    }
    if (has_display) {
        game_search_widen_lobby(config, options);
    } else if (news.text[0] != '\0') {
        console_say("%s", news.text);
    }
    config->snapshot_interval_ns = (has_display ? 8 : 50) * NS_PER_MS;
    config->events_wanted |= has_display ? SCENE_EVENTS : 0;

    int buffer_bytes = 0;
    monitor_equip(monitor, config);
    if (run_start(&run, options, config, monitor)) {
        buffer_bytes = node_socket(run.node_group.nodes[0])->socket_buffer_bytes;
        if (has_display) {
            screen_follow(&screen, &run, news.text);
        } else {
            follow_headless(&run);
        }
        screen_close(&screen);
        run_end_play(&run, clock_now_ns());
        node_group_leave(&run.node_group);
        run_take_views(&run);
    }
    screen_close(&screen);
    run_finish(&run);
    int status = run.failed ? console_fail(EXIT_FAILED, &run.error) : report(&run, json);
    if (!run.failed) {
        run_explain_drops(&run.result->measures.counts, buffer_bytes);
    }
    result_destroy(run.result);
    return status;
}

int command_play(struct options *options)
{
    struct error error;
    struct node_config config;
    struct output json = {0};
    bool ready = setup_node(&config, options, true, &error) &&
                 output_open(&json, options->text[OPTION_JSON], &error);
    if (ready && config.udp.may_roam && config.udp.relay == 0 &&
        config.protocol->transport == TRANSPORT_GROUP) {
        interface_search_choose(&config.udp, config.protocol);
    }
    struct monitor *monitor = ready ? monitor_create(&error) : NULL;
    int status = monitor != NULL ? take_part(options, &config, monitor, &json)
                                 : console_fail(EXIT_FAILED, &error);
    monitor_destroy(monitor);
    output_abandon(&json);
    setup_release(&config.session);
    return status;
}
