/*
 * Makes the rows for paths and ramps. A run's row keeps its figures whole, so a report of reports
 * can still draw them.
 */
#include "report/tables/network_rows.h"

#include "base/text/note.h"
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

void network_add_rows(const struct network_figures *network, const json_t *result, json_t *run,
                      json_t *document)
{
    static const char *const kept[] = {"network", "paths", "timeline", "path_timeline"};
    if (network->path_count == 0) {
        json_array_append_new(
            json_child_array(document, "paths"),
            json_pack("{s:O, s:s}", "case", json_at(run, "case"), "lost", "unknown"));
        return;
    }
    for (size_t i = 0; i < COUNT_OF(kept); i++) {
        json_object_set(run, kept[i], json_at(result, kept[i]));
    }
    for (uint32_t i = 0; i < network->path_count; i++) {
        const struct path_figures *path = &network->paths[i];
        char name[PATH_NAME_SIZE];
        json_t *row = json_copy(json_array_get(json_at(result, "paths"), i));
        json_put(row, "case", json_string(path_name(path, name)));
        json_array_append_new(json_child_array(document, "paths"), row);
        if (path->dropped_by_sender + path->dropped_socket + path->dropped_ring +
                path->injected_loss >
            0) {
            json_array_append(json_child_array(document, "path_drops"), row);
        }
    }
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

void network_each_run(const json_t *document,
                      void (*show)(const struct network_figures *network, const char *run,
                                   FILE *stream),
                      FILE *stream)
{
    const json_t *runs = json_object_get(document, "runs");
    for (size_t i = 0; i < json_array_size(runs); i++) {
        struct network_figures network = {0};
        struct error ignored;
        char name[CELL_SIZE];
        if (network_from_json(&network, json_array_get(runs, i), &ignored) &&
            network.path_count > 0) {
            show(&network, cell_text(json_array_get(runs, i), "case", name), stream);
        }
        network_figures_release(&network);
    }
}
