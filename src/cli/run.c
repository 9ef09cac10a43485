/* The life of a run. */
#include "cli/run.h"

#include "base/file.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "net/clock.h"
#include "report/usage.h"

/* An earlier recording is given up only once the party has started. */
static bool start_party(struct run *run, struct node_config config)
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
    return party_start(&run->party, &config, !option_given(run->options, OPTION_PORT),
                       &run->error) &&
           (path == NULL || recording_begin(&run->recording, &run->error));
}

bool run_start(struct run *run, const struct options *options, const struct node_config *config)
{
    *run = (struct run){
        .options = options,
        .result = result_create(commands[options->command].name, config->protocol->name),
        .started_ns = clock_now_ns(),
        .error = {"out of memory"},
    };
    run->failed = run->result == NULL || !start_party(run, *config);
    return !run->failed;
}

bool run_continues(struct run *run, uint64_t now_ns)
{
    party_maintain(&run->party);
    enum phase phase = party_phase(&run->party, &run->error);
    /* Once the views are taken, the process that has the server may be the first to leave. */
    run->failed = run->failed || (phase == PHASE_FAILED && !run->has_views);
    if (run->playing_since_ns == 0 && phase == PHASE_PLAYING) {
        run->playing_since_ns = now_ns;
        run->joining_cpu_s = usage_now().cpu_s;
    }
    uint64_t limit_ns = run->options->duration_ns;
    bool time_is_up =
        limit_ns > 0 && run->playing_since_ns > 0 && now_ns - run->playing_since_ns >= limit_ns;
    return !run->failed && !time_is_up && phase != PHASE_LEFT;
}

void run_print_notices(struct run *run)
{
    struct error news;
    if (recording_has_news(&run->recording, &news)) {
        console_say("%s", news.text);
    }
    for (size_t i = 0; i < run->party.count; i++) {
        for (struct event event; node_next_event(run->party.nodes[i], &event);) {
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
    for (size_t i = 0; i < run->party.count; i++) {
        take_view(run, run->party.nodes[i]);
    }
    if (run->party.server != NULL) {
        take_view(run, run->party.server);
    }
}

void run_finish(struct run *run)
{
    struct result *result = run->result;
    uint64_t heap_kib = usage_now().heap_kib;
    party_leave(&run->party);
    party_stop(&run->party, result != NULL ? &result->measures : NULL);
    recording_finish(&run->recording);
    if (result != NULL) {
        struct usage usage = usage_now();
        result->wall_s = to_seconds(clock_now_ns() - run->started_ns);
        result->cpu_s = usage.cpu_s;
        result->rss_peak_kib = usage.rss_peak_kib;
        result->heap_kib = heap_kib;
    }
}

void run_describe_network(const struct run *run)
{
    const struct udp_config *udp = &node_socket(run->party.nodes[0])->config;
    char group[ENDPOINT_TEXT_SIZE];
    console_say("%s on %s, %s%s", run->result->protocol, udp->interface.name,
                endpoint_text(udp->group, group),
                udp->interface.kind != INTERFACE_LOOPBACK ? ""
                : udp->may_roam ? " (no network is up, so this machine only)"
                                : " (this machine only)");
}

void run_invite(const struct run *run, struct error *text)
{
    char address[ENDPOINT_TEXT_SIZE];
    text->text[0] = '\0';
    if (run->party.server != NULL) {
        error_set(text, "others join with --protocol %s --server %s", run->result->protocol,
                  endpoint_text(node_socket(run->party.nodes[0])->config.group, address));
    }
}

void run_explain_drops(const struct counts *counts, int receive_buffer_bytes)
{
    if (counts->of[COUNT_DROPPED_SOCKET] > 0 && receive_buffer_bytes > 0 &&
        receive_buffer_bytes < UDP_BUFFER_WANTED_BYTES) {
        console_say("the kernel dropped packets from a receive buffer of %d KiB; allow more with "
                    "`sudo sysctl net.core.rmem_max=%d`",
                    receive_buffer_bytes / 1024, UDP_BUFFER_WANTED_BYTES);
    }
}
