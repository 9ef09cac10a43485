/* Starts a process's nodes, follows them while they play, and collects their result. */
#include "run/run.h"

#include "base/ports.h"
#include "base/process/process_limits.h"
#include "base/text/file.h"
#include "base/text/text.h"
#include "engine/thread.h"
#include "net/clock.h"
#include "report/resource_usage.h"
#include "run/capacity.h"
#include "run/server_reach.h"

#include <stdarg.h>

#define LAST_REPORT_NS (30 * NS_PER_MS)

enum {
    SPARE_DESCRIPTORS = 4,       /* for looking at interfaces, and moving to another */
    PLAIN_DATAGRAMS_TO_TELL = 8, /* a newer peer has spoken long before, in its discovery */
};

__attribute__((format(printf, 3, 0))) static void tell(const struct run *run,
                                                       void (*listener)(void *, const char *),
                                                       const char *format, va_list arguments)
{
    if (listener != NULL && !run->is_follower) {
        char text[2 * NOTE_TEXT_MAX];
        vsnprintf(text, sizeof text, format, arguments);
        listener(run->observer.context, text);
    }
}

void run_say(const struct run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(run, run->observer.on_note, format, arguments);
    va_end(arguments);
}

void run_progress(const struct run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(run, run->observer.on_progress, format, arguments);
    va_end(arguments);
}

int run_stop_requests(const struct run *run)
{
    const struct run_observer *observer = &run->observer;
    return observer->stop_requests != NULL ? observer->stop_requests(observer->context) : 0;
}

bool run_open(struct run *run, const struct options *options, struct run_observer observer)
{
    *run = (struct run){
        .options = options,
        .observer = observer,
        .result = result_create(commands[options->command].name, options->protocol->name),
        .started_ns = clock_now_ns(),
        .error = {"out of memory"},
    };
    run->side = side_driver_create(&run->error);
    run->failed = run->result == NULL || run->side == NULL;
    return !run->failed;
}

bool run_equip(struct run *run, struct node_config *config)
{
    const struct options *options = run->options;
    uint32_t players = config_local_players(&config->session) + config->session.players_elsewhere;
    run->failed = !capacity_has_memory(options, players, &run->error);
    if (!run->failed &&
        !options_run_relay(options)) { /* paths and matches are the players' business */
        path_monitor_equip(&run->side->monitor, config);
        config->names = &run->side->names.feed;
        run->side->names.has_keyboard = config->session.is_on_screen;
        memcpy(run->side->names.person_name, config->session.person_name, NAME_SIZE);
        run->failed =
            !match_driver_equip(&run->side->matches, config, options->nodes, options->match_ns) ||
            !delay_driver_equip(&run->side->delays, config, options->nodes);
        error_set(&run->error, "out of memory");
    }
    return !run->failed;
}

bool run_equip_later_node(struct run *run, struct node_config *config)
{
    config->scores = (struct score_source){.feed = run->side->matches.feed,
                                           .node = (uint32_t)run->node_group.count};
    config->delays = NULL;
    config->names = &run->side->names.feed;
    return run->node_group.count <= LATER_NODES_MAX;
}

bool run_start_matches(struct run *run, uint64_t length_ns)
{
    return run->is_monitored &&
           match_driver_replace(&run->side->matches, &run->side->channel, length_ns);
}

/* A game with a server is known by that server's address, which may only now have been chosen. */
static bool start_side_channel(struct run *run, struct node_config config)
{
    const struct udp_config *udp = &run_socket(run)->config;
    bool serves = run->options->command == COMMAND_SERVE;
    bool speaks = run->options->command != COMMAND_WATCH && run->relay == NULL;
    if (run->relay == NULL) {
        config.udp.group =
            serves ? endpoint_of(udp->interface.address, endpoint_port(udp->local)) : udp->group;
    }
    if (!side_driver_open(run->side, &config, speaks, &run->error)) {
        return false;
    }
    run->side->channel.status.serves = serves || run->node_group.server != NULL;
    run->side->games.relay = run->relay;
    side_driver_watch(run->side, run->relay == NULL ? &run->node_group : NULL);
    side_driver_announce_stage(run->side, SIDE_JOINING);
    run->is_monitored = true;
    return true;
}

static bool start_game(struct run *run, const struct node_config *config)
{
    if (options_run_relay(run->options)) {
        run->relay =
            relay_service_start(config, !option_given(run->options, OPTION_DSCP), &run->error);
        return run->relay != NULL;
    }
    if (run->options->protocol->server != NULL && run->options->command != COMMAND_SERVE &&
        !server_reach_check(&config->udp, &run->error)) {
        return false;
    }
    run->node_group.uses_spare_ports = run->options->command == COMMAND_PLAY;
    return node_group_start(&run->node_group, config, !option_given(run->options, OPTION_PORT),
                            &run->error);
}

/* An earlier recording is given up only once the game has started. */
static bool start_and_record(struct run *run, struct node_config config)
{
    const char *path = run->is_follower ? NULL : run->options->text[OPTION_RECORD];
    if (file_is_same(path, run->options->text[OPTION_JSON])) {
        return FAIL(&run->error, "--record and --json name the same file; give each its own");
    }
    if (path != NULL) {
        if (!recording_open(&run->recording, path, &run->error)) {
            return false;
        }
        config.tap = recorder_tap(run->recording.recorder);
        run->side->matches.tap = recorder_side_tap(run->recording.recorder);
    }
    return start_game(run, &config) && (run->is_follower || start_side_channel(run, config)) &&
           process_has_descriptors(SPARE_DESCRIPTORS, &run->error) &&
           (path == NULL || recording_begin(&run->recording, &run->error));
}

bool run_start(struct run *run, const struct node_config *config)
{
    run->started_ns = clock_now_ns();
    run->config = *config;
    run->result->is_independent = config->is_independent;
    text_copy(run->result->protocol, sizeof run->result->protocol,
              options_run_relay(run->options) ? "relay" : config->protocol->name);
    run->failed = !start_and_record(run, *config);
    run->socket_buffer_bytes = run->failed ? 0 : run_socket(run)->socket_buffer_bytes;
    return !run->failed;
}

const struct udp_socket *run_socket(const struct run *run)
{
    return run->relay != NULL ? relay_service_socket(run->relay)
                              : node_socket(run->node_group.nodes[0]);
}

struct counts run_counts(const struct run *run)
{
    struct counts counts = node_group_counts(&run->node_group);
    if (run->relay != NULL) {
        relay_service_add_counts(run->relay, &counts);
    }
    return counts;
}

bool run_is_offline(const struct run *run)
{
    return run->roaming.watch.offline || node_has_lost_relay(run->node_group.nodes[0]);
}

uint32_t run_count_others(struct run *run)
{
    struct node_group *nodes = &run->node_group;
    const struct snapshot *view = node_view(nodes->nodes[0]);
    uint32_t others = 0;
    EACH_PLAYER(player, view) {
        others += !player->local;
    }
    node_release_view(nodes->nodes[0]);
    bool is_node_each = run->config.protocol->server != NULL;
    return (uint32_t)saturating_sub(others,
                                    is_node_each ? nodes->count - 1 : run->added_robots.running);
}

static void tell_of_matches(struct run *run)
{
    const struct schedule *schedule = run_schedule(run);
    if (schedule->id == 0 || schedule->id == run->told_schedule) {
        return;
    }
    struct match_clock clock = schedule_clock(schedule, clock_now_ns());
    bool is_first = run->told_schedule == 0;
    bool is_fresh = clock.number == 1 && clock.phase == MATCH_COUNTDOWN;
    run->told_schedule = schedule->id;
    if (clock.phase == MATCH_NONE) {
        if (!is_first) {
            run_say(run, "the matches are over, and play is free");
        }
        return;
    }
    uint64_t wanted_ns = is_first ? run->options->match_ns / NS_PER_MS * NS_PER_MS : 0;
    unsigned length_s = (unsigned)(schedule->length_ns / NS_PER_S);
    run_say(run, "%s: match %u, of %u:%02u%s",
            !is_first && !is_fresh ? "we have met an older game, and its matches go on"
                                   : "timed matches are on",
            clock.number, length_s / 60, length_s % 60,
            wanted_ns > 0 && wanted_ns != schedule->length_ns
                ? "; they were running already, so --match does not apply"
                : "");
}

/* One that plays in plain datagrams, and is silent on the side channel. */
static void tell_of_older_peer(struct run *run)
{
    const struct path_table *table = &run->side->channel.paths;
    EACH_PATH(path, table) {
        uint64_t plain = path->seen.of[HOST_RECEIVED] - path->seen.of[HOST_BUNDLES];
        bool is_unreported = path->speakers <= (path->seen.address == table->own_address);
        if (is_unreported && plain >= PLAIN_DATAGRAMS_TO_TELL && !run->told_of_older_peer) {
            char address[ADDRESS_TEXT_SIZE];
            run_say(run,
                    "a peer at %s does not speak the side channel, so it is probably an older "
                    "program that cannot read our bundles; leave out --bundle to play with it",
                    address_text(path->seen.address, address));
            run->told_of_older_peer = true;
        }
    }
}

static void tell_news(struct run *run)
{
    struct note news;
    struct event event;
    tell_of_matches(run);
    if (recording_has_news(&run->recording, &news)) {
        run_say(run, "%s", news.text);
    }
    if (run->node_group.lacked_spare_port) {
        run->node_group.lacked_spare_port = false;
        run_say(run,
                "TCP ports %d to %d are all taken, so we use others, which a firewall may block",
                SPARE_PORT_FIRST, FIREWALL_PORT_LAST);
    }
    if (option_given(run->options, OPTION_BUNDLE)) {
        tell_of_older_peer(run);
    }
    for (size_t i = run->observer.takes_events; i < run->node_group.count; i++) {
        while (node_next_event(run->node_group.nodes[i], &event)) {
            if (event.kind == EVENT_NOTICE) {
                run_say(run, "%s", event.text);
            }
        }
    }
    while (run->relay != NULL && relay_service_next_event(run->relay, &event)) {
        run_say(run, "%s", event.text);
    }
}

bool run_poll(struct run *run, uint64_t now_ns)
{
    struct node_group *nodes = &run->node_group;
    struct note news;
    node_group_maintain(nodes);
    if (nodes->count > 0 &&
        roaming_poll(&run->roaming, nodes->nodes[0], run->options->protocol, &news)) {
        run_say(run, "%s", news.text);
    }
    enum phase phase = run->relay != NULL ? PHASE_PLAYING : node_group_phase(nodes, &run->error);
    if (phase == PHASE_FAILED && run->options->protocol->server != NULL &&
        run_socket(run)->config.group != 0 && run_counts(run).of[COUNT_RECEIVED] == 0) {
        server_reach_explain(&run_socket(run)->config, &run->error);
    }
    /* Once the views are taken, the process that has the server may be the first to leave. */
    run->failed = run->failed || (phase == PHASE_FAILED && !run->has_views);
    run->all_are_in = run->all_are_in || phase == PHASE_PLAYING;
    if (run->playing_since_ns == 0 && run->all_are_in && !run->is_held) {
        run->playing_since_ns = now_ns;
        run->joining_cpu_s = usage_now().cpu_s;
        if (run->is_monitored && run->side->channel.status.stage < SIDE_PLAYING) {
            side_driver_announce_stage(run->side, SIDE_PLAYING);
        }
    }
    if (run->is_monitored) {
        side_driver_poll(run->side);
        tell_news(run);
    }
    uint64_t limit_ns = run->options->duration_ns;
    bool time_is_up =
        limit_ns > 0 && run->playing_since_ns > 0 && now_ns - run->playing_since_ns >= limit_ns;
    return !run->failed && !time_is_up && phase != PHASE_LEFT;
}

void run_wait(struct run *run, uint64_t wait_ns)
{
    if (run->is_monitored) {
        side_driver_wait(run->side, clock_now_ns() + wait_ns);
    } else {
        clock_sleep(wait_ns);
    }
}

const struct network_figures *run_paths(struct run *run)
{
    struct network_figures *network = &run->result->network;
    uint64_t now_ns = clock_now_ns();
    if (run->is_monitored && now_ns - run->described_ns >= NS_PER_S) {
        run->described_ns = now_ns;
        network_figures_release(network);
        network_test_describe_own(&run->side->test, now_ns, network);
    }
    return network;
}

void run_end_play(struct run *run, uint64_t now_ns)
{
    run->result->play_cpu_s =
        run->playing_since_ns > 0 ? usage_now().cpu_s - run->joining_cpu_s : 0;
    run->result->duration_s =
        run->playing_since_ns > 0 ? to_seconds(now_ns - run->playing_since_ns) : 0;
}

/* A directory has no view of the game, and is left out. */
static void take_view(void *context, const struct snapshot *view)
{
    struct run *run = context;
    if ((view->maze != NULL || view->board.kind != BOARD_NONE) &&
        !result_add_snapshot(run->result, view)) {
        run->failed = true;
        error_set(&run->error, "out of memory");
    }
}

void run_take_views(struct run *run)
{
    run->has_views = true;
    for (size_t i = 0; i < run->node_group.count; i++) {
        node_visit_views(run->node_group.nodes[i], take_view, run);
    }
    if (run->node_group.server != NULL) {
        node_visit_views(run->node_group.server, take_view, run);
    }
}

void run_leave(struct run *run)
{
    run_end_play(run, clock_now_ns());
    node_group_leave(&run->node_group);
    run_take_views(run);
}

/* A client that never finished its match fails the run that served it, whoever ran the client. */
static void note_unfinished_clients(struct run *run)
{
    const struct node_group *group = &run->node_group;
    struct node *server =
        group->server != NULL || group->count == 0 ? group->server : group->nodes[0];
    if (server == NULL) {
        return;
    }
    const struct snapshot *view = node_view(server);
    if (view->has_unfinished) {
        error_set(&run->result->match_fault, "%s", view->status);
        run->result->faults[CHECK_VIEWS_AGREE] = run->result->match_fault;
        run_say(run, "the run has failed: %s", view->status);
    } else if (server == group->server && view->board.kind == BOARD_GRID &&
               view->status[0] != '\0') {
        run_say(run, "%s", view->status);
    }
    node_release_view(server);
}

/* The last report counts every datagram, and we hear it too. */
static void finish_side_channel(struct run *run)
{
    if (run->side->channel.status.stage != SIDE_GONE) {
        side_driver_announce_stage(run->side, SIDE_GONE);
        run_wait(run, LAST_REPORT_NS);
    }
    network_figures_release(&run->result->network);
    if (!side_driver_describe(run->side, &run->result->network) ||
        !schedule_describe(run_schedule(run), &run->result->matches)) {
        run->failed = true;
        error_set(&run->error, "out of memory");
    }
    run->is_monitored = false;
}

/* A run that fails has no summary, and what it rejected may be why. */
static void tell_of_rejections(const struct run *run, const struct rejection_log *log)
{
    for (uint32_t i = 0; i < log->count; i++) {
        struct note text;
        logged_rejection_describe(&log->entries[i], &text);
        run_say(run, "%s", text.text);
    }
}

void run_finish(struct run *run)
{
    struct result *result = run->result;
    uint64_t heap_kib = usage_now().heap_kib;
    node_group_leave(&run->node_group);
    note_unfinished_clients(run);
    if (run->is_monitored) {
        finish_side_channel(run);
    }
    struct measures *measures = result != NULL ? &result->measures : NULL;
    node_group_stop(&run->node_group, measures);
    free(run->added_robots.maze);
    if (run->failed && measures != NULL) {
        tell_of_rejections(run, &measures->rejections);
    }
    if (run->relay != NULL) {
        relay_service_stop(run->relay, measures);
    }
    if (measures != NULL && run->side != NULL) {
        path_monitor_correct(&run->side->monitor, &measures->counts);
    }
    struct note news;
    if (recording_finish(&run->recording, &news)) {
        run_say(run, "%s", news.text);
    }
    roaming_close(&run->roaming);
    if (run->is_follower) { /* the seat at a relay is the first process's to give up */
        run->side->socket.relay_link.udp = NULL;
    }
    side_driver_destroy(run->side);
    if (result != NULL) {
        struct usage usage = usage_now();
        result->wall_s = to_seconds(clock_now_ns() - run->started_ns);
        result->cpu_s = usage.cpu_s;
        result->rss_peak_kib = usage.rss_peak_kib;
        result->heap_kib = heap_kib;
        result->measures.counts.of[COUNT_WAKEUPS_RENDER] = thread_wakeups();
    }
}
