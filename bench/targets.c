/*
 * The figures that we hold ourselves to on two cores, and the machine that they were measured on.
 */
#include "bench/bench.h"

#include "base/process/process_limits.h"
#include "base/text/note.h"
#include "base/text/text.h"
#include "report/tables/tables.h"

#include <math.h>
#include <string.h>
#include <sys/utsname.h>

enum comparison {
    AT_LEAST,
    AT_MOST,
    FAULTS_AT_MOST, /* faults are the only figures that a working measurement can find to be zero */
    FAULTS_UNDER,
    CALLED_BACKLOG, /* a latency is within its goal, or else the swarm said that it had a backlog */
};

enum target_links {
    ONE_LINK,
    ALSO_VETH,
    ONLY_VETH,
};

#define NO_BOUND (-1)

/* clang-format off */
#define BESIDE_ECHO .beside = {{"us", "from_send_us.p50"}, {"echo", "baseline_p50_us"}}
#define BESIDE_BARE_LOOP .beside = {{"ns", "cpu_ns_per_packet"}, {"bare", "baseline_cpu_ns_per_packet"}}
#define BESIDE_CORES .beside = {{"cores", "cores"}, {"0.2's", "release.cores"}}
#define BESIDE_RELEASE(path) .beside = {{"0.2's", "release." path}}
#define BESIDE_LATENCY .beside = {{"p99 ticks", "p99_ticks"}}
#define BESIDE_LATE_TICKS .beside = {{"late %", "late_percent"}, {"backlog", "backlog.is_backlog"}}
#define BESIDE_TOOLS .beside = {{"ours", "mazewar"}, {"iperf", "iperf"}, {"sockperf", "sockperf"}}
/* clang-format on */

static const struct target {
    const char *figure;
    const char *table;
    const char *row;
    const char *path;
    enum comparison comparison;
    double bound;
    enum target_links links;
    double goal;             /* zero if it has none */
    struct column beside[3]; /* other figures of its row */
} targets[] = {
#define TARGET(name, ...) {.figure = name, __VA_ARGS__},
#include "bench/target_rows.def"
#undef TARGET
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
    if (is_table(target, "peers")) {
        return has_table(bench, "peers") && bench->robots == 0;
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
    bool is_faults = target->comparison == FAULTS_AT_MOST || target->comparison == FAULTS_UNDER;
    return json_is_number(value) &&
           (is_faults ? json_get_real(row, "cpu_us_per_packet") : json_number_value(value)) > 0;
}

static bool is_within(const struct target *target, double measured, double bound)
{
    return target->comparison == AT_LEAST       ? measured >= bound
           : target->comparison == FAULTS_UNDER ? measured < bound
                                                : measured <= bound;
}

static json_t *bound_text(const struct target *target, double bound)
{
    const char *words = target->comparison == AT_LEAST       ? "at least"
                        : target->comparison == FAULTS_UNDER ? "under"
                                                             : "at most";
    return json_sprintf("%s %g", words, bound);
}

static void put_beside(const struct target *target, const json_t *source, json_t *row)
{
    struct note text = {0};
    for (size_t i = 0; i < COUNT_OF(target->beside) && target->beside[i].label != NULL; i++) {
        char cell[CELL_SIZE];
        const json_t *value = json_at(source, target->beside[i].path);
        note_append(&text, "%s%s %s", i > 0 ? "; " : "", target->beside[i].label,
                    value == NULL          ? "unknown"
                    : json_is_false(value) ? "no"
                                           : cell_text(source, target->beside[i].path, cell));
    }
    if (text.text[0] != '\0') {
        json_put(row, "beside", json_string(text.text));
    }
}

static void put_verdicts(const struct target *target, const json_t *source, json_t *row)
{
    const json_t *value = json_at(source, target->path);
    bool is_known = is_measured(target, source, value);
    double measured = json_number_value(value);
    bool meets_goal = is_known && is_within(target, measured, target->goal);
    json_put(row, "measured", is_known ? json_real(measured) : json_string("unknown"));
    if (target->comparison == CALLED_BACKLOG) {
        bool is_called = is_known && json_is_true(json_at(source, "backlog.is_backlog"));
        json_put(row, "target", json_string("called a backlog"));
        json_put(row, "met", json_boolean(meets_goal || is_called));
    } else if (target->bound != NO_BOUND) {
        json_put(row, "target", bound_text(target, target->bound));
        json_put(row, "met", json_boolean(is_known && is_within(target, measured, target->bound)));
    }
    if (target->goal > 0) {
        json_put(row, "goal", bound_text(target, target->goal));
        json_put(row, "goal_met", json_boolean(meets_goal));
    }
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
    bool has_target = target->bound != NO_BOUND || target->comparison == CALLED_BACKLOG;
    char figure[128];
    snprintf(figure, sizeof figure, "%s%s", target->figure, suffix);
    json_t *row = bench_add_row(bench, has_target ? "targets" : "goals", figure);
    if (is_veth) {
        json_put(row, "link", json_string("veth"));
    }
    put_verdicts(target, source, row);
    put_beside(target, source, row);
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
