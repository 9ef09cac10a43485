/*
 * The figures that we hold ourselves to on two cores, and the machine that they were measured on.
 */
#include "bench/bench.h"

#include "base/process/process_limits.h"
#include "base/text/text.h"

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
    {"block: round trip from the send, to a blocking echo", "latency", "block, 2000/s",
     "send_ratio", false, 2},
    {"block: the same, p99", "latency", "block, 2000/s", "send_p99_ratio", false, 4},
    {"spin: round trip from the send, to a spinning echo", "latency", "spin, 2000/s", "send_ratio",
     false, 1.25},
    {"spin: the same, p99", "latency", "spin, 2000/s", "send_p99_ratio", false, 4},
    {"block: round trip at 50000/s, to a blocking echo", "latency", "block, 50000/s", "ratio",
     false, 2},
    {"CPU at 50000/s, to the bare loop", "throughput", "mazewar, plain", "cpu_ratio", false, 1.5},
    {"CPU at 3000000/s with offload, to the bare loop", "throughput", "mazewar, offload",
     "cpu_ratio", false, 2},
    {"applied at 50000/s, to the bare loop", "throughput", "mazewar, plain", "ratio", true, 0.99},
    {"applied at 3000000/s, to the bare loop", "throughput", "mazewar, offload", "ratio", true,
     0.99},
    {"bundles: packets in a frame", "lossless", "mazewar, bundled", "packets_per_frame", true, 15},
    {"bundles: highest rate, to plain", "lossless", "mazewar, bundled", "ratio", true, 10},
    {"65000 robots: cores", "scale", "65000 robots, 1 node", "cores", false, 0.8},
    {"65000 robots: failed checks", "scale", "65000 robots, 1 node", "failed_checks", false, 0},
    {"200 nodes: late ticks, %", "scale", "200 robots, 200 nodes", "late_percent", false, 1},
    {"300 nodes: late ticks, %", "scale", "300 robots, 300 nodes", "late_percent", false, 5},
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
    {"relay: CPU, to a bare forwarder", "relay", "mazewar serve", "ratio", false, 1.5},
    {"relay: CPU, to one with offload", "relay", "mazewar serve", "offload_ratio", false, 1.5},
    {"relay: datagrams lost or dropped", "relay", "mazewar serve", "dropped", false, 0},
    {"relay: failed checks", "relay", "mazewar serve", "failed_checks", false, 0},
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
        const char *name = json_string_value(json_at(json_array_get(rows, i), "case"));
        size_t length = strlen(target->row);
        if (json_is_number(value) && strncmp(name, target->row, length) == 0 &&
            (name[length] == '\0' || strcmp(name + length, ", veth") == 0)) {
            double measured = json_number_value(value);
            char figure[128];
            snprintf(figure, sizeof figure, "%s%s", target->figure, name + length);
            json_t *row = bench_add_row(bench, "targets", figure);
            json_object_set(row, "link", json_at(json_array_get(rows, i), "link"));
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
