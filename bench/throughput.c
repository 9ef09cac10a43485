/*
 * `bench throughput`: one sender floods each receiver in turn, in several rounds so that drift
 * cancels.
 */
#include "bench/bench.h"
#include "bench/probe.h"
#include "bench/subject.h"
#include "net/clock.h"

enum {
    USUAL_SECONDS = 5,
    ROUNDS = 5,
    FLOOD_BATCH = 512
};

static const struct {
    const char *name;
    enum subject_kind kind;
} receivers[] = {{"bare recvmmsg", SUBJECT_BARE_SINK},
                 {"one recv a packet", SUBJECT_ONE_RECV},
                 {"mazewar", SUBJECT_NODE}};

struct total {
    double seconds;
    double cpu_s;
    uint64_t sent;
    struct counts counts;
};

static bool flood(const struct node_config *config, bool offload, uint64_t duration_ns,
                  struct total *total, struct error *error)
{
    struct udp_socket udp;
    struct counters counters = {0};
    struct sender sender;
    struct crowd crowd;
    if (!udp_open(&udp, &config->udp, error)) {
        return false;
    }
    udp_leave(&udp); /* so that it does not pay to receive its own flood */
    sender_init(&sender, &udp, &counters);
    sender.offload = sender.offload && offload;
    crowd_init(&crowd, CROWD_MAX, config->session.maze, MAZEWAR_CS244B_PUBLISHED);
    uint64_t now_ns = clock_now_ns();
    for (; now_ns < crowd.started_ns + duration_ns; now_ns = clock_now_ns()) {
        crowd_step(&crowd, &sender, FLOOD_BATCH, now_ns);
        sender_flush(&sender);
    }
    total->seconds += to_seconds(now_ns - crowd.started_ns);
    total->sent += counters.of[COUNT_SENT];
    udp_close(&udp);
    return true;
}

/* The receiver stops with the flood, so it gets no credit for a backlog. */
static bool run_round(struct bench *bench, const struct node_config *config, enum subject_kind kind,
                      bool offload, struct total *total)
{
    struct subject subject;
    struct subject_report report;
    if (!subject_start(&subject, kind, config, &bench->error)) {
        return false;
    }
    bool flooded = flood(config, offload, bench_duration_ns(bench, USUAL_SECONDS) / ROUNDS, total,
                         &bench->error);
    if (!subject_stop(&subject, &report, &bench->error)) {
        return false;
    }
    counts_add(&total->counts, &report.measures.counts);
    total->cpu_s += report.cpu_s;
    return flooded;
}

static bool compare_receivers(struct bench *bench, const struct node_config *config, bool offload)
{
    struct total totals[COUNT_OF(receivers)] = {0};
    const char *load = offload ? "offload" : "plain";
    for (int round = 0; round < ROUNDS && bench->progress("throughput", load); round++) {
        for (size_t i = 0; i < COUNT_OF(receivers); i++) {
            if (!run_round(bench, config, receivers[i].kind, offload, &totals[i])) {
                return false;
            }
        }
    }
    for (size_t i = 0; i < COUNT_OF(receivers) && totals[0].seconds > 0; i++) {
        char name[64];
        double applied = (double)totals[i].counts.of[COUNT_APPLIED];
        snprintf(name, sizeof name, "%s, %s", receivers[i].name, load);
        json_t *row = bench_add_row(bench, "throughput", name);
        json_put(row, "offload", json_boolean(offload));
        json_put(row, "sent_per_s", json_real((double)totals[i].sent / totals[i].seconds));
        json_put(row, "applied_per_s", json_real(applied / totals[i].seconds));
        json_put(row, "ratio",
                 json_real(ratio(applied / totals[i].seconds,
                                 (double)totals[0].counts.of[COUNT_APPLIED] / totals[0].seconds)));
        json_put(row, "cpu_ns_per_packet", json_real(ratio(totals[i].cpu_s * 1e9, applied)));
        json_put_count(row, "dropped", counts_dropped(&totals[i].counts));
    }
    return true;
}

/*
 * Its counters are out of our reach, so we raise the load and see how it answers probes meanwhile.
 */
static bool load_outside_client(struct bench *bench)
{
    static const uint32_t rates[] = {1000, 5000, 20000, 50000, 100000};
    enum {
        LEGACY_PEERS = 6,
        PROBE_RATE = 500
    }; /* with the prober and itself, its limit of 8 */
    for (size_t i = 0; i < (bench->rate > 0 ? 1 : COUNT_OF(rates)); i++) {
        struct crowd crowd;
        struct probe_outcome outcome;
        struct probe_plan plan = {bench->node.udp, bench->outside_layout,
                                  PROBE_RATE,      bench_duration_ns(bench, 2),
                                  &crowd,          bench->rate > 0 ? bench->rate : rates[i]};
        char name[64];
        crowd_init(&crowd, plan.layout == MAZEWAR_CS244B_LEGACY ? LEGACY_PEERS : CROWD_MAX,
                   bench->node.session.maze, plan.layout);
        snprintf(name, sizeof name, "%u States/s from %u peers", plan.crowd_rate, crowd.size);
        if (!bench->progress("throughput", name)) {
            break;
        }
        if (!probe_run(&plan, &outcome, &bench->error)) {
            return i > 0; /* it has stopped answering, and the rows so far say when */
        }
        json_t *row = bench_add_row(bench, "client_load", name);
        json_put(row, "sent_per_s",
                 json_real((double)crowd.packets / to_seconds(plan.duration_ns)));
        probe_describe(&plan, &outcome, row);
    }
    return true;
}

bool bench_throughput(struct bench *bench)
{
    if (bench->aims_outside) {
        return load_outside_client(bench);
    }
    struct maze *maze = maze_for_players(CROWD_MAX, 1);
    struct node_config config = bench->node;
    config.udp = bench_side_channel(bench, 0);
    config.session.maze = maze;
    error_set(&bench->error, "out of memory");
    bool done = maze != NULL && compare_receivers(bench, &config, false) &&
                compare_receivers(bench, &config, true);
    free(maze);
    return done;
}
