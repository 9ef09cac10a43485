/* `mazewar play` and `mazewar watch`: one node on display, with or without a person in it. */
#include "base/text/text.h"
#include "cli/commands/commands.h"
#include "cli/game_screen.h"
#include "cli/game_search.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "discovery/interface_search.h"
#include "net/clock.h"
#include "report/json/result_json.h"
#include "report/text/rejection_text.h"
#include "report/text/summary.h"
#include "run/run.h"
#include "run/run_text.h"
#include "run/setup.h"

/* A watcher with no screen is probably measuring, so it stays with any player, robot or not. */
static void follow_headless(struct run *run, struct front_screen *front)
{
    run_describe_network(run);
    while (run_poll(run, clock_now_ns()) && console_stop_requests() == 0) {
        struct counts counts = node_group_counts(&run->node_group);
        struct note paths;
        run_describe_paths(run, &paths);
        uint32_t players = node_view(run->node_group.nodes[0])->player_count;
        console_progress("%u player%s, %llu packets received, %llu dropped%s", players,
                         plural(players), (unsigned long long)counts.of[COUNT_RECEIVED],
                         (unsigned long long)counts_dropped(&counts), paths.text);
        node_release_view(run->node_group.nodes[0]);
        if (run->options->command == COMMAND_WATCH &&
            people_search_follow(&front->people, run, true, front->next)) {
            front->has_next = true;
            return;
        }
        run_wait(run, 20 * NS_PER_MS);
    }
}

/* One `play` or `watch`. On a screen, a player may go from one game to another. */
struct play_state {
    const struct options *given;
    struct output json;
    struct screen screen;
    struct front_screen front;
    struct next_game games[2]; /* the one that is being played, and the one that is picked */
    struct run run;            /* the latest */
};

static int report(struct play_state *state)
{
    const struct result *result = state->run.result;
    struct error error;
    if (state->given->command == COMMAND_WATCH) {
        return output_result(&state->json, result);
    }
    console_end_progress();
    rejections_print(&result->measures.rejections, "", output_text_stream(&state->json));
    summary_print_matches(result, output_text_stream(&state->json));
    summary_print_standings(result, 10, output_text_stream(&state->json));
    return output_json(&state->json, result_to_json(result), &error)
               ? EXIT_FINE
               : console_fail(EXIT_FAILED, &error);
}

static void suit_to_screen(struct node_config *config, const struct options *options,
                           const char *name)
{
    struct session_config *session = &config->session;
    game_search_widen_lobby(config, options);
    text_copy(session->person_name, NAME_SIZE, name);
    if (session->skills.count == 0) {
        session->skills = (struct skill_list){1, {SKILL_NORMAL}};
    }
    session->is_on_screen = options->command == COMMAND_PLAY;
    config->snapshot_interval_ns = 8 * NS_PER_MS;
    config->events_wanted |= SCENE_EVENTS;
}

/* The result is the last game's, but it lists the finished matches of all. */
static void hand_on_matches(struct result *earlier, struct run *run)
{
    if (earlier != NULL && run->result != NULL) {
        run->result->matches.dropped_count += earlier->matches.dropped_count;
        for (uint32_t i = 0; i < earlier->matches.count; i++) {
            if (earlier->matches.items[i].is_finished) {
                match_list_add_copy(&run->result->matches, &earlier->matches.items[i]);
            }
        }
    }
    result_destroy(earlier);
}

/* Plays one game, and leaves its result, or its failure, in `state->run`. */
static void take_part(struct play_state *state, const struct options *options,
                      struct node_config *config, struct note news)
{
    struct run *run = &state->run;
    struct screen *screen = &state->screen;
    struct front_screen *front = &state->front;
    struct result *earlier = run->result;
    run->failed =
        !run_open(run, options, console_observer()) ||
        (game_search_is_needed(options) && !game_search(config, options, &news, &run->error));
    hand_on_matches(earlier, run);
    config->snapshot_interval_ns = 50 * NS_PER_MS;
    if (screen->display != NULL) {
        suit_to_screen(config, options, state->front.menu.name);
    } else if (news.text[0] != '\0') {
        console_say("%s", news.text);
    }
    if (!run->failed && run_equip(run, config) && run_start(run, config)) {
        if (screen->display != NULL) {
            screen_follow(screen, run, front, news.text);
        } else {
            if (options->command == COMMAND_WATCH && output_text_stream(&state->json) == stdout) {
                console_tell_reader("watching; the summary follows at the end");
            }
            follow_headless(run, front);
        }
        run_leave(run);
    }
    front_screen_end(front, screen, run);
    run_finish(run);
}

/* A recording is of one game: the first that is really played. */
static void play_again(struct play_state *state, const struct next_game *game)
{
    struct options options = game->options;
    struct note news = game->greeting;
    struct node_config config;
    const char *recording = state->given->text[OPTION_RECORD];
    if (state->front.has_played || options.protocol->transport == TRANSPORT_STREAMS) {
        if (recording != NULL) {
            note_append(&news, "%sthis game is not recorded", news.text[0] != '\0' ? "; " : "");
        }
        recording = NULL;
    }
    if (option_given(state->given, OPTION_KEY_FILE) && !option_given(&options, OPTION_KEY_FILE)) {
        note_append(&news, "%sthis game is not private", news.text[0] != '\0' ? "; " : "");
    }
    options.text[OPTION_RECORD] = recording;
    options.text[OPTION_JSON] = state->given->text[OPTION_JSON];
    clock_sleep(elapsed(clock_now_ns(), game->start_ns));
    state->run.failed = !setup_node(&config, &options, true, &state->run.error);
    if (!state->run.failed) {
        next_game_configure(game, &config);
        state->front.change.opening = game->opening;
        take_part(state, &options, &config, news);
    }
    setup_release(&config.session);
}

/* If a game that was picked fails, the menu says why, over the game that the command asked for. */
static void follow_choices(struct play_state *state)
{
    struct front_screen *front = &state->front;
    while (front->has_next && console_stop_requests() == 0) {
        const struct next_game *game = front->next;
        front->has_next = false;
        front->next = &state->games[game == &state->games[0]];
        play_again(state, game);
        if (state->run.failed && !front->has_next) {
            front->trouble = state->run.error;
            front->people.is_wanted =
                front->people.is_wanted && game->options.command == COMMAND_PLAY;
            play_again(state, &(struct next_game){.options = *state->given});
        }
    }
}

static int play_games(struct play_state *state, struct node_config *config)
{
    const struct options *options = state->given;
    struct screen *screen = &state->screen;
    struct run *run = &state->run;
    if (!screen_open(screen, options, &run->error)) {
        return console_fail(EXIT_FAILED, &run->error);
    }
    if (screen->display == NULL && options->command == COMMAND_PLAY && options->duration_ns == 0) {
        console_say("play needs a terminal; without one, give --duration, or use `mazewar swarm` "
                    "or `mazewar watch`");
        return EXIT_FAILED;
    }
    const char *kept_name = screen->settings_file.settings.name;
    front_screen_init(&state->front, options, screen,
                      *kept_name != '\0' && !option_given(options, OPTION_NAME)
                          ? kept_name
                          : config->session.person_name);
    state->front.next = &state->games[0];
    take_part(state, options, config, (struct note){""});
    follow_choices(state);
    screen_close(screen);
    int status = run->failed ? console_fail(EXIT_FAILED, &run->error) : report(state);
    if (!run->failed) {
        run_explain_drops(run);
    }
    result_destroy(run->result);
    return status;
}

int command_play(struct options *options)
{
    struct error error;
    struct node_config config;
    struct play_state state = {.given = options};
    /* A recording's reader is waited for here, where no screen hides the wait or takes Ctrl-C. */
    const char *record = options->text[OPTION_RECORD];
    struct output fifo = {0};
    bool ready = setup_node(&config, options, true, &error) &&
                 output_open(&fifo, output_is_fifo(record) ? record : NULL, &error) &&
                 output_open(&state.json, options->text[OPTION_JSON], &error);
    if (ready && config.udp.may_roam && config.udp.relay == 0 &&
        config.protocol->transport == TRANSPORT_GROUP) {
        interface_search_choose(&config.udp, config.protocol);
    }
    int status = ready ? play_games(&state, &config) : console_fail(EXIT_FAILED, &error);
    output_abandon(&fifo);
    output_abandon(&state.json);
    setup_release(&config.session);
    return status;
}
