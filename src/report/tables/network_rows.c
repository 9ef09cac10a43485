/*
 * Makes the rows for paths and ramps. A run's row keeps its figures whole, so a report of reports
 * can still draw them.
 */
#include "report/tables/network_rows.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"
#include "report/json/network_json.h"
#include "report/tables/tables.h"
#include "report/text/network_text.h"

#include <stdlib.h>

static void add_point(json_t *row, const char *series, double x, double y)
{
    json_array_append_new(json_child_array(row, series), json_pack("[ff]", x, y));
}

static int by_load(const void *a, const void *b)
{
    uint64_t one = ((const struct ramp_step *)a)->offered_per_s;
    uint64_t other = ((const struct ramp_step *)b)->offered_per_s;
    return (one > other) - (one < other);
}

static void add_ramp(struct capacity capacity, const json_t *result, const json_t *run,
                     json_t *document)
{
    const json_t *stored = json_object_get(result, "capacity");
    struct note outcome;
    capacity_describe(&capacity, &outcome);
    json_t *row =
        json_pack("{s:O, s:O, s:O, s:O, s:s}", "case", json_at(run, "case"), "packets_per_s",
                  json_at(stored, "packets_per_s"), "robots", json_at(stored, "robots"),
                  "limited_by", json_at(stored, "limited_by"), "outcome", outcome.text);
    if (capacity.bits_per_s > 0) {
        json_put(row, "megabits_per_s", json_real((double)capacity.bits_per_s / 1e6));
    }
    for (uint32_t i = 0; i < capacity.step_count; i++) {
        json_t *step = json_copy(json_array_get(json_at(stored, "steps"), i));
        json_put(step, "case", json_sprintf("step %u", i + 1));
        json_array_append_new(json_child_array(document, "ramp_steps"), step);
    }
    qsort(capacity.steps, capacity.step_count, sizeof *capacity.steps, by_load);
    for (const struct ramp_step *step = capacity.steps; step < capacity.steps + capacity.step_count;
         step++) {
        double load = (double)MAX(step->offered_per_s, 1);
        add_point(row, "loss_by_load", load, 100 * step->loss);
        if (step->round_trip_ns > 0) {
            add_point(row, "round_trip_by_load", load, (double)step->round_trip_ns / 1e6);
        }
    }
    json_array_append_new(json_child_array(document, "ramps"), row);
}

static int by_delay(const void *a, const void *b)
{
    double times[2];
    for (int i = 0; i < 2; i++) {
        const json_t *delay = json_at(*(json_t *const *)(i == 0 ? a : b), "delay_us");
        times[i] = json_get_real(delay, json_is_number(json_at(delay, "p99")) ? "p99" : "max");
    }
    return COMPARE(times[1], times[0]);
}

/* Lists again, the slowest first, those of the last `count` paths whose delay is known. */
static void add_delays(uint32_t count, json_t *document)
{
    const json_t *paths = json_object_get(document, "paths");
    json_t **rows = (json_t **)calloc(count + 1, sizeof(json_t *));
    uint32_t known = 0;
    for (size_t i = json_array_size(paths) - count; i < json_array_size(paths) && rows != NULL;
         i++) {
        if (json_number_value(json_at(json_array_get(paths, i), "delay_us.count")) > 0) {
            rows[known++] = json_array_get(paths, i);
        }
    }
    if (known > 0) {
        qsort((void *)rows, known, sizeof(json_t *), by_delay);
    }
    for (uint32_t i = 0; i < MIN(known, (uint32_t)PATHS_SHOWN); i++) {
        json_array_append(json_child_array(document, "path_delays"), rows[i]);
    }
    free((void *)rows);
}

void network_add_rows(const struct network_figures *network, const json_t *result, json_t *run,
                      json_t *document)
{
    static const char *const kept[] = {"network", "paths", "timeline", "path_timeline"};
    bool has_matrix = network->matrix_count > 0;
    uint32_t count = has_matrix ? network->matrix_count : network->path_count;
    const json_t *stored = json_at(result, has_matrix ? "network.paths" : "paths");
    if (count == 0) {
        json_array_append_new(
            json_child_array(document, "paths"),
            json_pack("{s:O, s:s}", "case", json_at(run, "case"), "lost", "unknown"));
    }
    for (size_t i = 0; i < COUNT_OF(kept) && network->host_count > 0; i++) {
        json_object_set(run, kept[i], json_at(result, kept[i]));
    }
    json_object_set(run, "network_fault", json_at(result, "check_failures.limits_met"));
    for (uint32_t i = 0; i < count; i++) {
        const struct path_figures *path = network_cell(network, i);
        char name[PATH_NAME_SIZE];
        json_t *row = json_copy(json_array_get(stored, i));
        json_put(row, "case", json_string(path_name(path, name)));
        json_array_append_new(json_child_array(document, "paths"), row);
        if (path->dropped_by_sender + path->dropped_socket + path->dropped_ring +
                path->injected_loss >
            0) {
            json_array_append(json_child_array(document, "path_drops"), row);
        }
    }
    add_delays(count, document);
    for (uint32_t i = 0; i < network->second_count; i++) {
        add_point(run, "received_series", i + 1, (double)network->seconds[i].received);
        if (json_is_number(json_at(json_array_get(json_at(result, "timeline"), i), "lost"))) {
            add_point(run, "lost_series", i + 1, (double)network->seconds[i].lost);
        }
    }
    if (network->capacity.step_count > 0) {
        add_ramp(network->capacity, result, run, document);
    }
}

/* A report that an earlier release wrote holds none, and is judged with no limits. */
static void stored_verdict(struct network_verdict *verdict, const struct network_figures *network,
                           const json_t *run)
{
    const json_t *sentences = json_at(run, "network.verdict");
    if (json_array_size(sentences) == 0) {
        verdict_judge(verdict, network, (struct verdict_terms){0});
        return;
    }
    verdict->count = (uint32_t)MIN(json_array_size(sentences), VERDICT_SENTENCES_MAX);
    for (uint32_t i = 0; i < verdict->count; i++) {
        const char *text = json_string_value(json_array_get(sentences, i));
        text_copy(verdict->sentences[i].text, NOTE_TEXT_MAX, text != NULL ? text : "");
    }
    json_get_text(run, "network_fault", verdict->fault.text, sizeof verdict->fault.text);
}

void network_each_run(const json_t *document,
                      void (*show)(const struct network_figures *network,
                                   const struct network_verdict *verdict, const char *run,
                                   FILE *stream),
                      FILE *stream)
{
    const json_t *runs = json_object_get(document, "runs");
    for (size_t i = 0; i < json_array_size(runs); i++) {
        struct network_figures network = {0};
        struct error ignored;
        char name[CELL_SIZE];
        if (network_from_json(&network, json_array_get(runs, i), &ignored) &&
            network.host_count > 0) {
            struct network_verdict verdict;
            stored_verdict(&verdict, &network, json_array_get(runs, i));
            show(&network, &verdict, cell_text(json_array_get(runs, i), "case", name), stream);
        }
        network_figures_release(&network);
    }
}
