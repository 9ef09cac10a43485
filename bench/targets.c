/*
 * The figures that we hold ourselves to on two cores, and the machine that they were measured on.
 */
#include "bench/bench.h"

#include "base/process_limits.h"
#include "base/text.h"

#include <math.h>
#include <string.h>
#include <sys/utsname.h>

static const struct target {
    const char *figure;
    const char *table;
    const char *row;
    const char *path;
    bool at_least;
    double bound;
} targets[] = {
    {"round trip at 2000/s, spin, to the bare echo", "latency", "spin, 2000/s", "ratio", false,
     1.3},
    {"round trip at 2000/s, block, to the bare echo", "latency", "block, 2000/s", "ratio", false,
     3},
    {"applied, plain, to the bare loop", "throughput", "mazewar, plain", "ratio", true, 0.99},
    {"applied, offload, to the bare loop", "throughput", "mazewar, offload", "ratio", true, 0.7},
    {"measuring paths, CPU at 50000/s", "metering", "50000/s, plain", "ratio", false, 1.05},
    {"measuring paths, CPU at 3000000/s with offload", "metering", "3000000/s, offload", "ratio",
     false, 1.05},
    {"500 robots: side channel, % of datagrams", "scale", "500 robots, 4 nodes",
     "side_channel_percent", false, 2},
    {"10000 robots: failed checks", "scale", "10000 robots, 1 node", "failed_checks", false, 0},
    {"10000 robots: drops", "scale", "10000 robots, 1 node", "dropped", false, 0},
    {"10000 robots: late ticks, %", "scale", "10000 robots, 1 node", "late_percent", false, 1},
    {"10000 robots: MiB", "scale", "10000 robots, 1 node", "rss_mib", false, 128},
    {"CPU per packet, 10000 robots to 1000", "scale", "10000 robots, 1 node", "ratio", false, 1.5},
    {"200 nodes: failed checks", "scale", "200 robots, 200 nodes", "failed_checks", false, 0},
    {"200 nodes: drops", "scale", "200 robots, 200 nodes", "dropped", false, 0},
    {"tags acknowledged in 200 ms at 5% loss, %", "tag_delivery",
     "cs244b, loss5, 2000 robots on 4 nodes", "within_200ms_percent", true, 99.5},
    {"bucket, 32 players: rounds a second, of 20", "capacity", "bucket, 32 players, 50 ms rounds",
     "rounds_per_s", true, 19.9},
    {"vap1: snapshots a second, of 20", "scenarios", "vap1, baseline", "update_rate_hz.mean", true,
     19.9},
    {"vap1: mean latency, ms", "scenarios", "vap1, baseline", "latency_ms.mean", false, 1},
    {"vap1: claims acknowledged in 200 ms at 5% loss, %", "scenarios", "vap1, loss5",
     "within_200ms_percent", true, 99},
    {"vap1, 32 players: snapshots a second, of 20", "capacity", "vap1, 32 players",
     "update_rate_hz.mean", true, 19.9},
    {"vap1, 32 players: largest datagram, bytes", "capacity", "vap1, 32 players",
     "largest_packet_bytes", false, 1200},
    {"window frame, first person, p99 ms", "window", "first person, 15 robots", "frame_ms.p99",
     false, 8},
    {"window frame, point blank, p99 ms", "window", "first person, tagged at point blank",
     "frame_ms.p99", false, 8},
    {"window frame, overview, p99 ms", "window", "overview, 10000 robots", "frame_ms.p99", false,
     8},
};

static void judge(struct bench *bench, const struct target *target)
{
    const json_t *rows = json_object_get(bench->document, target->table);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *value = json_at(json_array_get(rows, i), target->path);
        if (json_is_number(value) &&
            strcmp(json_string_value(json_at(json_array_get(rows, i), "case")), target->row) == 0) {
            double measured = json_number_value(value);
            json_t *row = bench_add_row(bench, "targets", target->figure);
            json_put(row, "target",
                     json_sprintf("at %s %g", target->at_least ? "least" : "most", target->bound));
            json_put(row, "measured", json_real(measured));
            json_put(row, "met",
                     json_boolean(target->at_least ? measured >= target->bound
                                                   : measured <= target->bound));
        }
    }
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
    for (size_t i = 0; i < COUNT_OF(targets); i++) {
        judge(bench, &targets[i]);
    }
    describe_machine(bench);
}
