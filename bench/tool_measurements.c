/* Runs one tool across the veth, and takes its figure from the kernel's counters and clocks. */
#include "bench/tool_measurements.h"

#include "bench/link_counters.h"
#include "bench/load_generator.h"
#include "bench/placement.h"
#include "bench/round_statistics.h"
#include "bench/rtt_client.h"
#include "net/clock.h"

#include <signal.h>

#define START_LIMIT_NS (5 * NS_PER_S) /* sockperf's client waits 2 s before it sends */
#define WARM_UP_NS (20 * NS_PER_MS)
#define DRAIN_NS (30 * NS_PER_MS)

enum {
    USUAL_SECONDS = 2,
    WARM_FRAMES = 500, /* a tool has begun once this many have been sent, or read */
};

static uint64_t round_ns(const struct bench *bench)
{
    return MAX(bench_duration_ns(bench, USUAL_SECONDS) / ROUNDS, 1);
}

/* If the tool gave no figure, the report says why, once. */
static void finish_tool(struct bench *bench, enum tool tool, struct process *process,
                        bool gave_none)
{
    static bool is_explained[TOOLS];
    bool had_ended = tool_has_ended(process);
    process_finish(process, SIGKILL);
    if (gave_none && !is_explained[tool]) {
        is_explained[tool] = true;
        json_put(bench_add_row(bench, "not_measured", tool_names[tool]), "why",
                 json_string(had_ended ? process->failure.text : "it gave no figure"));
    }
}

static bool flood_ourselves(struct bench *bench, double *frames_per_s)
{
    const char *link = bench->node.udp.interface.name;
    struct processor_split placement = placement_apart(bench);
    struct load load = {0, LOAD_OFFLOAD, round_ns(bench)};
    struct load_source source;
    if (!load_source_open(&source, load.form, &bench->node, &bench->error)) {
        return false;
    }
    struct processor_set allowed = placement_enter(&placement.sender);
    uint64_t frames = link_frames_sent(link);
    uint64_t began_ns = clock_now_ns();
    load_source_send(&source, &load);
    *frames_per_s =
        (double)(link_frames_sent(link) - frames) / to_seconds(clock_now_ns() - began_ns);
    processor_set_apply(&allowed);
    udp_close(&source.udp);
    return true;
}

/* No one listens: across a veth the sender would pay for the delivery, which on a wire it does not.
 */
bool tool_measure_sending(struct bench *bench, enum tool tool, struct pace pace,
                          double *frames_per_s)
{
    (void)pace;
    if (tool == TOOL_MAZEWAR) {
        return flood_ourselves(bench, frames_per_s);
    }
    const char *link = bench->node.udp.interface.name;
    struct processor_split placement = placement_apart(bench);
    struct process process;
    uint64_t warm = link_frames_sent(link) + WARM_FRAMES;
    uint64_t limit_ns = clock_now_ns() + START_LIMIT_NS;
    if (!tool_start(bench, tool, TOOL_FLOODS, &placement.sender, &process)) {
        return false;
    }
    while (link_frames_sent(link) < warm && !tool_has_ended(&process) &&
           clock_now_ns() < limit_ns) {
        clock_sleep(WARM_UP_NS);
    }
    uint64_t frames = link_frames_sent(link);
    uint64_t began_ns = clock_now_ns();
    if (frames >= warm) {
        clock_sleep(round_ns(bench));
        *frames_per_s =
            (double)(link_frames_sent(link) - frames) / to_seconds(clock_now_ns() - began_ns);
    }
    *frames_per_s = tool_has_ended(&process) ? 0 : *frames_per_s;
    finish_tool(bench, tool, &process, *frames_per_s == 0);
    return true;
}

/*
 * How a load is paced decides how often its receiver wakes. So one sender serves all three, with
 * the contents that each expects.
 */
static void send_paced(struct load_source *source, enum tool tool, struct pace pace, uint64_t count)
{
    uint64_t began_ns = clock_now_ns();
    for (uint64_t sent = 0; sent < count; sent += pace.burst) {
        uint64_t now_ns = clock_now_ns();
        while ((double)sent > to_seconds(now_ns - began_ns) * pace.rate) {
            now_ns = clock_now_ns();
        }
        if (tool == TOOL_MAZEWAR) {
            fake_peers_step(&source->fake_peers, &source->sender, pace.burst, now_ns);
        } else {
            uint64_t first = source->counters.of[COUNT_SENT] + 1;
            for (uint32_t i = 0; i < pace.burst; i++) {
                uint8_t bytes[TOOL_DATAGRAM_BYTES];
                tool_write_datagram(tool, first + i, bytes);
                sender_add(&source->sender, 0, bytes, sizeof bytes);
            }
        }
        sender_flush(&source->sender);
    }
}

static bool load_receiver(struct bench *bench, enum tool tool, struct pace pace,
                          const struct process *receiver, double *cpu_ns_per_datagram)
{
    struct processor_split placement = placement_apart(bench);
    struct load_source source;
    if (!load_source_open(&source, LOAD_OFFLOAD, &bench->node, &bench->error)) {
        return false;
    }
    struct processor_set allowed = placement_enter(&placement.sender);
    uint64_t warm = link_datagrams_read(receiver->pid) + WARM_FRAMES;
    uint64_t limit_ns = clock_now_ns() + START_LIMIT_NS;
    while (link_datagrams_read(receiver->pid) < warm && !tool_has_ended(receiver) &&
           clock_now_ns() < limit_ns) {
        send_paced(&source, tool, pace, WARM_FRAMES);
        clock_sleep(WARM_UP_NS);
    }
    uint64_t read = link_datagrams_read(receiver->pid);
    uint64_t cpu_ns = bench_process_cpu_ns(receiver->pid);
    if (read >= warm) {
        send_paced(&source, tool, pace, (uint64_t)(to_seconds(round_ns(bench)) * pace.rate) + 1);
        clock_sleep(DRAIN_NS);
        double cost = ratio((double)(bench_process_cpu_ns(receiver->pid) - cpu_ns),
                            (double)(link_datagrams_read(receiver->pid) - read));
        *cpu_ns_per_datagram = tool_has_ended(receiver) ? 0 : cost;
    }
    processor_set_apply(&allowed);
    udp_close(&source.udp);
    return true;
}

static bool start_node(struct bench *bench, struct test_process *node)
{
    struct node_config config = bench->node;
    config.cpus = placement_apart(bench).subject;
    return test_process_start(node, TESTED_NODE, &config, bench->far_end, &bench->error);
}

bool tool_measure_receiving(struct bench *bench, enum tool tool, struct pace pace, double *cpu_ns)
{
    if (tool == TOOL_MAZEWAR) {
        struct test_process node;
        struct test_process_report report;
        if (!start_node(bench, &node)) {
            return false;
        }
        bool is_done = load_receiver(bench, tool, pace, &(struct process){.pid = node.pid}, cpu_ns);
        return test_process_stop(&node, &report, &bench->error) && is_done;
    }
    struct processor_split placement = placement_apart(bench);
    struct process process;
    if (!tool_start(bench, tool, TOOL_RECEIVES, &placement.subject, &process)) {
        return false;
    }
    bool is_done = load_receiver(bench, tool, pace, &process, cpu_ns);
    finish_tool(bench, tool, &process, *cpu_ns == 0);
    return is_done;
}

static bool ping_ourselves(struct bench *bench, uint32_t rate, double *median_us)
{
    struct processor_split placement = placement_apart(bench);
    struct rtt_config config = {.udp = bench->node.udp,
                                .rate = rate,
                                .duration_ns = round_ns(bench),
                                .sleeps = true,
                                .warms_up = true};
    struct rtt_outcome outcome;
    struct test_process node;
    struct test_process_report report;
    if (!start_node(bench, &node)) {
        return false;
    }
    struct processor_set allowed = placement_enter(&placement.sender);
    bool is_done = rtt_measure(&config, &outcome, &bench->error);
    processor_set_apply(&allowed);
    *median_us = (double)histogram_percentile(&outcome.from_send_ns, 50) / NS_PER_US;
    return test_process_stop(&node, &report, &bench->error) && is_done;
}

bool tool_measure_round_trip(struct bench *bench, enum tool tool, struct pace pace,
                             double *median_us)
{
    if (tool == TOOL_MAZEWAR) {
        return ping_ourselves(bench, pace.rate, median_us);
    }
    struct processor_split placement = placement_apart(bench);
    struct process server;
    struct process client;
    if (!tool_start(bench, tool, TOOL_RECEIVES, &placement.subject, &server)) {
        return false;
    }
    bool has_started = tool_start(bench, tool, TOOL_PINGS, &placement.sender, &client);
    if (has_started) {
        *median_us = tool_read_round_trip(&client);
        finish_tool(bench, tool, &client, *median_us == 0);
    }
    process_finish(&server, SIGKILL);
    return has_started;
}
