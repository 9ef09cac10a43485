/* Starts a process's nodes, follows them while they play, and collects their result. */
#include "cli/node_run.h"

#include "base/process/process_limits.h"
#include "base/text/file.h"
#include "base/text/note.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "engine/thread.h"
#include "net/clock.h"
#include "report/resource_usage.h"
#include "report/text/network_text.h"
#include "run/network_setup.h"

#define LAST_REPORT_NS (30 * NS_PER_MS)

enum {
    SPARE_DESCRIPTORS = 4 /* for looking at interfaces, and moving to another */
};

/* A game with a server is known by that server's address, which may only now have been chosen. */
static bool start_monitor(struct run *run, struct node_config config)
{
    const struct udp_config *udp = &node_socket(run->node_group.nodes[0])->config;
    bool serves = run->options->command == COMMAND_SERVE;
    bool speaks = run->options->command != COMMAND_WATCH && !options_run_relay(run->options);
    if (!options_run_relay(run->options)) {
        config.udp.group =
            serves ? endpoint_of(udp->interface.address, endpoint_port(udp->local)) : udp->group;
    }
    if (!monitor_open(run->monitor, &config, speaks, &run->error)) {
        return false;
    }
    monitor_channel(run->monitor)->status.serves = serves || run->node_group.server != NULL;
    monitor_watch(run->monitor, &run->node_group);
    monitor_announce_stage(run->monitor, SIDE_JOINING);
    run->is_monitored = true;
    return true;
}

/* An earlier recording is given up only once the node group has started. */
static bool start_node_group(struct run *run, struct node_config config)
{
    const char *path = run->options->text[OPTION_RECORD];
    if (file_is_same(path, run->options->text[OPTION_JSON])) {
        return FAIL(&run->error, "--record and --json name the same file; give each its own");
    }
    if (path != NULL) {
        if (!recording_open(&run->recording, path, &run->error)) {
            return false;
        }
        config.tap = recorder_tap(run->recording.recorder);
    }
    return node_group_start(&run->node_group, &config, !option_given(run->options, OPTION_PORT),
                            &run->error) &&
           (run->monitor == NULL || start_monitor(run, config)) &&
           process_has_descriptors(SPARE_DESCRIPTORS, &run->error) &&
           (path == NULL || recording_begin(&run->recording, &run->error));
}

bool run_start(struct run *run, const struct options *options, const struct node_config *config,
               struct monitor *monitor)
{
    *run = (struct run){
        .options = options,
        .monitor = monitor,
        .result = result_create(commands[options->command].name, config->protocol->name),
        .started_ns = clock_now_ns(),
        .error = {"out of memory"},
    };
    if (CPU_COUNT(&config->cpus) > 0) {
        sched_setaffinity(0, sizeof config->cpus, &config->cpus);
    }
    run->failed = run->result == NULL || !start_node_group(run, *config);
    return !run->failed;
}

bool run_continues(struct run *run, uint64_t now_ns)
{
    node_group_maintain(&run->node_group);
    enum phase phase = node_group_phase(&run->node_group, &run->error);
    /* Once the views are taken, the process that has the server may be the first to leave. */
    run->failed = run->failed || (phase == PHASE_FAILED && !run->has_views);
    run->all_are_in = run->all_are_in || phase == PHASE_PLAYING;
    if (run->playing_since_ns == 0 && run->all_are_in && !run->is_held) {
        run->playing_since_ns = now_ns;
        run->joining_cpu_s = usage_now().cpu_s;
        if (run->is_monitored && monitor_channel(run->monitor)->status.stage < SIDE_PLAYING) {
            monitor_announce_stage(run->monitor, SIDE_PLAYING);
        }
    }
    if (run->is_monitored) {
        monitor_poll(run->monitor);
    }
    uint64_t limit_ns = run->options->duration_ns;
    bool time_is_up =
        limit_ns > 0 && run->playing_since_ns > 0 && now_ns - run->playing_since_ns >= limit_ns;
    return !run->failed && !time_is_up && phase != PHASE_LEFT;
}

void run_wait(struct run *run, uint64_t wait_ns)
{
    if (run->is_monitored) {
        monitor_wait(run->monitor, clock_now_ns() + wait_ns);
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
        monitor_describe(run->monitor, network);
    }
    return network;
}

void run_describe_paths(struct run *run, struct note *text)
{
    struct note paths;
    network_describe_briefly(run_paths(run), &paths);
    note_set(text, "%s%.200s", paths.text[0] != '\0' ? "; " : "", paths.text);
}

const struct schedule *run_schedule(const struct run *run)
{
    return &monitor_matches(run->monitor)->keeper.schedule;
}

bool run_has_match_news(struct run *run, struct note *news)
{
    const struct schedule *schedule = run->is_monitored ? run_schedule(run) : NULL;
    if (schedule == NULL || schedule->id == 0 || schedule->id == run->told_schedule) {
        return false;
    }
    uint64_t wanted_ns = run->options->match_ns / NS_PER_MS * NS_PER_MS;
    unsigned length_s = (unsigned)(schedule->length_ns / NS_PER_S);
    note_set(news, "%s: match %u, of %u:%02u%s",
             schedule->id < run->told_schedule ? "we have met an older game, and its matches go on"
                                               : "timed matches are on",
             schedule_clock(schedule, clock_now_ns()).number, length_s / 60, length_s % 60,
             wanted_ns > 0 && wanted_ns != schedule->length_ns
                 ? "; they were running already, so --match does not apply"
                 : "");
    run->told_schedule = schedule->id;
    return true;
}

void run_print_notices(struct run *run)
{
    struct note news;
    if (run_has_match_news(run, &news)) {
        console_say("%s", news.text);
    }
    if (recording_has_news(&run->recording, &news)) {
        console_say("%s", news.text);
    }
    ip_address older =
        run->is_monitored && option_given(run->options, OPTION_BUNDLE) && !run->told_of_older_peer
            ? monitor_find_older_peer(run->monitor)
            : 0;
    if (older != 0) {
        char address[ENDPOINT_TEXT_SIZE];
        console_say(
            "a peer at %s does not speak the side channel, so it is probably an older program "
            "that cannot read our bundles; leave out --bundle to play with it",
            address_text(older, address));
        run->told_of_older_peer = true;
    }
    for (size_t i = 0; i < run->node_group.count; i++) {
        for (struct event event; node_next_event(run->node_group.nodes[i], &event);) {
            if (event.kind == EVENT_NOTICE) {
                console_say("%s", event.text);
            }
        }
    }
}

void run_end_play(struct run *run, uint64_t now_ns)
{
    run->result->play_cpu_s =
        run->playing_since_ns > 0 ? usage_now().cpu_s - run->joining_cpu_s : 0;
    run->result->duration_s =
        run->playing_since_ns > 0 ? to_seconds(now_ns - run->playing_since_ns) : 0;
}

/* A directory has no view of the game, and is left out. */
static void take_view(struct run *run, struct node *node)
{
    const struct snapshot *view = node_view(node);
    if ((view->maze != NULL || view->board.kind != BOARD_NONE) &&
        !result_add_snapshot(run->result, view)) {
        run->failed = true;
        error_set(&run->error, "out of memory");
    }
    node_release_view(node);
}

void run_take_views(struct run *run)
{
    run->has_views = true;
    for (size_t i = 0; i < run->node_group.count; i++) {
        take_view(run, run->node_group.nodes[i]);
    }
    if (run->node_group.server != NULL) {
        take_view(run, run->node_group.server);
    }
}

/* The last report counts every datagram, and we hear it too. */
static void finish_monitor(struct run *run)
{
    struct side_channel *channel = monitor_channel(run->monitor);
    if (channel->status.stage != SIDE_GONE) {
        monitor_announce_stage(run->monitor, SIDE_GONE);
        run_wait(run, LAST_REPORT_NS);
    }
    network_figures_release(&run->result->network);
    if (!monitor_describe(run->monitor, &run->result->network) ||
        !schedule_describe(run_schedule(run), &run->result->matches)) {
        run->failed = true;
        error_set(&run->error, "out of memory");
    }
    run->is_monitored = false;
}

void run_finish(struct run *run)
{
    struct result *result = run->result;
    uint64_t heap_kib = usage_now().heap_kib;
    node_group_leave(&run->node_group);
    if (run->is_monitored) {
        finish_monitor(run);
    }
    node_group_stop(&run->node_group, result != NULL ? &result->measures : NULL);
    recording_finish(&run->recording);
    if (result != NULL) {
        struct usage usage = usage_now();
        result->wall_s = to_seconds(clock_now_ns() - run->started_ns);
        result->cpu_s = usage.cpu_s;
        result->rss_peak_kib = usage.rss_peak_kib;
        result->heap_kib = heap_kib;
        result->measures.counts.of[COUNT_WAKEUPS_RENDER] = thread_wakeups();
    }
}

const char *run_describe_reach(const struct run *run)
{
    const struct udp_config *udp = &node_socket(run->node_group.nodes[0])->config;
    return udp->interface.kind != INTERFACE_LOOPBACK                     ? ""
           : !udp->may_roam || option_given(run->options, OPTION_SERVER) ? " (this machine only)"
           : setup_lacks_ipv4(run->options) ? " (no network has IPv4, so this machine only)"
                                            : " (no network is up, so this machine only)";
}

void run_describe_network(const struct run *run)
{
    const struct udp_config *udp = &node_socket(run->node_group.nodes[0])->config;
    char group[ENDPOINT_TEXT_SIZE];
    console_say("%s on %s, %s%s%s", run->result->protocol, udp->interface.name,
                udp->relay != 0 ? "through the relay at " : "",
                endpoint_text(udp->relay != 0 ? udp->relay : udp->group, group),
                run_describe_reach(run));
    if (run->is_monitored && *monitor_trouble(run->monitor) != '\0') {
        console_say("%s", monitor_trouble(run->monitor));
    }
}

void run_invite(const struct run *run, struct note *text)
{
    char address[ENDPOINT_TEXT_SIZE];
    text->text[0] = '\0';
    if (run->node_group.server != NULL) {
        note_set(text, "others join with --protocol %s --server %s%s", run->result->protocol,
                 endpoint_text(node_socket(run->node_group.nodes[0])->config.group, address),
                 option_given(run->options, OPTION_KEY_FILE) ? " and the --key-file" : "");
    }
}

void run_explain_drops(const struct counts *counts, int socket_buffer_bytes)
{
    if (counts->of[COUNT_DROPPED_SOCKET] > 0 && socket_buffer_bytes > 0 &&
        socket_buffer_bytes < UDP_BUFFER_WANTED_BYTES) {
        console_say("the kernel dropped packets from a receive buffer of %d KiB; allow more with "
                    "`sudo sysctl net.core.rmem_max=%d`",
                    socket_buffer_bytes / 1024, UDP_BUFFER_WANTED_BYTES);
    }
}
