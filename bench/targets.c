/*
 * The figures that we hold ourselves to on two cores, and the machine that they were measured on.
 */
#include "bench/bench.h"

#include "base/process/process_limits.h"
#include "base/text/text.h"

#include <math.h>
#include <string.h>
#include <sys/utsname.h>

enum comparison {
    AT_LEAST,
    AT_MOST,
    FAULTS_AT_MOST, /* the only kind of figure that a working measurement can find to be zero */
};

enum target_links {
    ONE_LINK,
    ALSO_VETH,
    ONLY_VETH,
};

static const struct target {
    const char *figure;
    const char *table;
    const char *row;
    const char *path;
    enum comparison comparison;
    double bound;
    enum target_links links;
} targets[] = {
    {"block: round trip from the send, to a blocking echo", "latency", "block, 2000/s",
     "send_ratio", AT_MOST, 2, ALSO_VETH},
    {"block: the same, p99", "latency", "block, 2000/s", "send_p99_ratio", AT_MOST, 4, ALSO_VETH},
    {"spin: round trip from the send, to a spinning echo", "latency", "spin, 2000/s", "send_ratio",
     AT_MOST, 1.25, ALSO_VETH},
    {"spin: the same, p99", "latency", "spin, 2000/s", "send_p99_ratio", AT_MOST, 4, ALSO_VETH},
    {"block: round trip at 50000/s, to a blocking echo", "latency", "block, 50000/s", "ratio",
     AT_MOST, 2, ALSO_VETH},
    {"CPU at 50000/s, to the bare loop", "throughput", "mazewar, plain", "cpu_ratio", AT_MOST, 1.5,
     ALSO_VETH},
    {"CPU at 3000000/s with offload, to the bare loop", "throughput", "mazewar, offload",
     "cpu_ratio", AT_MOST, 2, ONE_LINK},
    {"applied at 50000/s, to the bare loop", "throughput", "mazewar, plain", "ratio", AT_LEAST,
     0.99, ALSO_VETH},
    {"applied at 3000000/s, to the bare loop", "throughput", "mazewar, offload", "ratio", AT_LEAST,
     0.99, ONE_LINK},
    {"bundles: packets in a frame", "lossless", "mazewar, bundled", "packets_per_frame", AT_LEAST,
     15, ONLY_VETH},
    {"bundles: highest rate, to plain", "lossless", "mazewar, bundled", "ratio", AT_LEAST, 10,
     ONLY_VETH},
    {"65000 robots: cores", "scale", "65000 robots, 1 node", "cores", AT_MOST, 0.8, ALSO_VETH},
    {"65000 robots: failed checks", "scale", "65000 robots, 1 node", "failed_checks",
     FAULTS_AT_MOST, 0, ALSO_VETH},
    {"200 nodes: late ticks, %", "scale", "200 robots, 200 nodes", "late_percent", FAULTS_AT_MOST,
     1, ALSO_VETH},
    {"300 nodes: late ticks, %", "scale", "300 robots, 300 nodes", "late_percent", FAULTS_AT_MOST,
     5, ALSO_VETH},
    {"measuring paths, CPU at 50000/s", "metering", "50000/s, plain", "ratio", AT_MOST, 1.05,
     ALSO_VETH},
    {"measuring paths, CPU at 3000000/s with offload", "metering", "3000000/s, offload", "ratio",
     AT_MOST, 1.05, ONE_LINK},
    {"500 robots: side channel, % of datagrams", "scale", "500 robots, 4 nodes",
     "side_channel_percent", AT_MOST, 2, ONE_LINK},
    {"500 robots in 2 swarms: side channel, % of bytes", "control_traffic", "500 robots, 2 swarms",
     "percent", AT_MOST, 5, ONE_LINK},
    {"500 robots in 8 swarms: side channel, % of bytes", "control_traffic", "500 robots, 8 swarms",
     "percent", AT_MOST, 5, ONE_LINK},
    {"10000 robots: failed checks", "scale", "10000 robots, 1 node", "failed_checks",
     FAULTS_AT_MOST, 0, ALSO_VETH},
    {"10000 robots: drops", "scale", "10000 robots, 1 node", "dropped", FAULTS_AT_MOST, 0,
     ALSO_VETH},
    {"10000 robots: late ticks, %", "scale", "10000 robots, 1 node", "late_percent", FAULTS_AT_MOST,
     1, ALSO_VETH},
    {"10000 robots: MiB", "scale", "10000 robots, 1 node", "rss_mib", AT_MOST, 128, ALSO_VETH},
    {"CPU per packet, 10000 robots to 1000", "scale", "10000 robots, 1 node", "ratio", AT_MOST, 1.5,
     ONE_LINK},
    {"200 nodes: failed checks", "scale", "200 robots, 200 nodes", "failed_checks", FAULTS_AT_MOST,
     0, ALSO_VETH},
    {"200 nodes: drops", "scale", "200 robots, 200 nodes", "dropped", FAULTS_AT_MOST, 0, ALSO_VETH},
    {"relay: CPU, to a bare forwarder", "relay", "mazewar serve", "ratio", AT_MOST, 1.5, ALSO_VETH},
    {"relay: CPU, to one with offload", "relay", "mazewar serve", "offload_ratio", AT_MOST, 1.5,
     ALSO_VETH},
    {"relay: datagrams lost or dropped", "relay", "mazewar serve", "dropped", FAULTS_AT_MOST, 0,
     ALSO_VETH},
    {"relay: failed checks", "relay", "mazewar serve", "failed_checks", FAULTS_AT_MOST, 0,
     ALSO_VETH},
    {"tags acknowledged in 200 ms at 5% loss, %", "tag_delivery",
     "cs244b, loss5, 2000 robots on 4 nodes", "within_200ms_percent", AT_LEAST, 99.5, ONE_LINK},
    {"bucket, 32 players: rounds a second, of 20", "capacity", "bucket, 32 players, 50 ms rounds",
     "rounds_per_s", AT_LEAST, 19.9, ONE_LINK},
    {"vap1: snapshots a second, of 20", "scenarios", "vap1, baseline", "update_rate_hz.mean",
     AT_LEAST, 19.9, ONE_LINK},
    {"vap1: mean latency, ms", "scenarios", "vap1, baseline", "latency_ms.mean", AT_MOST, 1,
     ONE_LINK},
    {"vap1: claims acknowledged in 200 ms at 5% loss, %", "scenarios", "vap1, loss5",
     "within_200ms_percent", AT_LEAST, 99, ONE_LINK},
    {"vap1, 32 players: snapshots a second, of 20", "capacity", "vap1, 32 players",
     "update_rate_hz.mean", AT_LEAST, 19.9, ONE_LINK},
    {"vap1, 32 players: largest datagram, bytes", "capacity", "vap1, 32 players",
     "largest_packet_bytes", AT_MOST, 1200, ONE_LINK},
    {"window frame, first person, p99 ms", "window", "first person, 15 robots", "frame_ms.p99",
     AT_MOST, 8, ONE_LINK},
    {"window frame, point blank, p99 ms", "window", "first person, tagged at point blank",
     "frame_ms.p99", AT_MOST, 8, ONE_LINK},
    {"window frame, overview, p99 ms", "window", "overview, 10000 robots", "frame_ms.p99", AT_MOST,
     8, ONE_LINK},
};

static bool is_table(const struct target *target, const char *table)
{
    return strcmp(target->table, table) == 0;
}

static bool has_table(const struct bench *bench, const char *table)
{
    return json_object_get(bench->document, table) != NULL;
}

/* Whether the target's benchmark ran, with no option that leaves out some of its cases. */
static bool is_owed(const struct bench *bench, const struct target *target)
{
    if (is_table(target, "latency")) {
        return has_table(bench, "latency") && !bench->aims_outside && bench->rate == 0 &&
               bench->idle == NULL;
    }
    if (is_table(target, "lossless") || is_table(target, "metering")) {
        return has_table(bench, "throughput");
    }
    if (is_table(target, "scale") || is_table(target, "control_traffic")) {
        return has_table(bench, "scale") && bench->robots == 0 && bench->nodes == 0;
    }
    if (is_table(target, "scenarios") || is_table(target, "capacity") ||
        is_table(target, "tag_delivery")) {
        return has_table(bench, "scenarios") && bench->protocol == NULL && bench->robots == 0 &&
               bench->scenario == NULL;
    }
    return has_table(bench, target->table);
}

static const json_t *find_row(const struct bench *bench, const struct target *target,
                              const char *suffix)
{
    char name[128];
    snprintf(name, sizeof name, "%s%s", target->row, suffix);
    const json_t *rows = json_object_get(bench->document, target->table);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (strcmp(json_string_value(json_at(row, "case")), name) == 0) {
            return row;
        }
    }
    return NULL;
}

/* An empty histogram, and a ratio to nothing, read as zero. So do the faults of an idle swarm. */
static bool is_measured(const struct target *target, const json_t *row, const json_t *value)
{
    return json_is_number(value) &&
           (target->comparison == FAULTS_AT_MOST ? json_get_real(row, "cpu_us_per_packet")
                                                 : json_number_value(value)) > 0;
}

/* False if this run was not meant to measure the target, and did not. */
static bool judge(struct bench *bench, const struct target *target, bool is_veth)
{
    const char *suffix = is_veth ? ", veth" : "";
    const json_t *source = find_row(bench, target, suffix);
    const json_t *value = json_at(source, target->path);
    if (value == NULL && !(is_owed(bench, target) && (!is_veth || bench->tries_veth))) {
        return false;
    }
    char figure[128];
    snprintf(figure, sizeof figure, "%s%s", target->figure, suffix);
    json_t *row = bench_add_row(bench, "targets", figure);
    if (is_veth) {
        json_put(row, "link", json_string("veth"));
    }
    bool at_least = target->comparison == AT_LEAST;
    bool is_known = is_measured(target, source, value);
    double measured = json_number_value(value);
    json_put(row, "target", json_sprintf("at %s %g", at_least ? "least" : "most", target->bound));
    json_put(row, "measured", is_known ? json_real(measured) : json_string("unknown"));
    json_put(row, "met",
             json_boolean(is_known &&
                          (at_least ? measured >= target->bound : measured <= target->bound)));
    return true;
}

static void describe_machine(struct bench *bench)
{
    char model[128] = "unknown processor";
    char line[256];
    FILE *info = fopen("/proc/cpuinfo", "re");
    while (info != NULL && fgets(line, sizeof line, info) != NULL) {
        const char *value = strstr(line, ": ");
        if (strncmp(line, "model name", strlen("model name")) == 0 && value != NULL) {
            text_sanitize(model, sizeof model, value + 2, strcspn(value + 2, "\n"));
        }
    }
    if (info != NULL) {
        fclose(info);
    }
    struct utsname system;
    uname(&system);
    json_t *row = bench_add_row(bench, "machine", model);
    json_put_count(row, "cores", (uint64_t)ceil(process_processor_time()));
    json_put(row, "kernel", json_string(system.release));
    json_put(row, "interface", json_string(bench->node.udp.interface.name));
}

void bench_conclude(struct bench *bench)
{
    size_t left_out = 0;
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        left_out += !judge(bench, &targets[i], targets[i].links == ONLY_VETH);
        if (targets[i].links == ALSO_VETH) {
            judge(bench, &targets[i], true);
        }
    }
    if (left_out > 0) {
        char name[64];
        snprintf(name, sizeof name, "%zu of %zu targets", left_out, COUNT_OF(targets));
        json_put(bench_add_row(bench, "not_measured", name), "why",
                 json_string("their benchmarks or cases did not run"));
    }
    describe_machine(bench);
}
