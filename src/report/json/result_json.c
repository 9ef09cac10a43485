/*
 * Reads and writes results as JSON. The names here are a promise to users' programs: add to them,
 * and never change one.
 */
#include "report/json/result_json.h"

#include "base/text/note.h"
#include "base/units.h"
#include "report/checks/checks.h"
#include "report/checks/machine_limit.h"
#include "report/checks/path_limits.h"
#include "report/json/backlog_json.h"
#include "report/json/match_json.h"
#include "report/json/network_json.h"
#include "report/json/nodes_json.h"
#include "report/json/rejection_json.h"
#include "report/json/view_json.h"

#include <string.h>

static void put_checks(json_t *object, const struct result *result)
{
    json_child(object, "checks");
    json_child(object, "check_failures");
    for (int check = 0; check < CHECKS; check++) {
        const char *name = check_names[check].name;
        json_put(json_child(object, "checks"), name,
                 result->settled ? json_boolean(check_passed(result, check)) : json_null());
        if (!check_passed(result, check)) {
            json_put(json_child(object, "check_failures"), name,
                     json_string(result->faults[check].text));
        }
    }
}

static void put_unchecked(json_t *object, const struct result *result,
                          const struct node_view *standings)
{
    json_t *unchecked = result->settled ? json_array() : json_null();
    EACH_PLAYER(player, standings) {
        if (result->settled && !player->local) {
            json_array_append_new(unchecked, player_to_json(player));
        }
    }
    json_put(object, "unchecked_players", unchecked);
}

static void put_limits(json_t *object, const struct result *result)
{
    const struct path_limits *limits = &result->limits;
    if (limits_are_set(limits)) {
        json_put(
            object, "limits",
            json_pack("{s:o, s:o, s:b}", "max_loss_percent",
                      limits->has_loss ? json_real(100 * limits->loss) : json_null(), "max_rtt_us",
                      limits->round_trip_ns > 0 ? json_real((double)limits->round_trip_ns / 1e3)
                                                : json_null(),
                      "for_ramp", result->limits_are_for_ramp));
    }
    if (limits_are_shown(result)) {
        json_put(json_child(object, "checks"), "limits_met", json_boolean(limits_met(result)));
    }
    if (!limits_met(result)) {
        json_put(json_child(object, "check_failures"), "limits_met",
                 json_string(result->limits_fault.text));
    }
}

static void put_verdict(json_t *object, const struct result *result)
{
    struct network_verdict verdict;
    result_verdict(result, &verdict);
    for (uint32_t i = 0; i < verdict.count; i++) {
        json_array_append_new(json_child_array(json_child(object, "network"), "verdict"),
                              json_string(verdict.sentences[i].text));
    }
}

static void get_limits(struct result *result, const json_t *limits)
{
    result->limits = (struct path_limits){
        .has_loss = json_is_number(json_object_get(limits, "max_loss_percent")),
        .loss = CLAMP(json_get_real(limits, "max_loss_percent") / 100, 0, 1),
        .round_trip_ns = (uint64_t)CLAMP(json_get_real(limits, "max_rtt_us") * 1e3, 0, 1e12)};
    result->limits_are_for_ramp = json_is_true(json_object_get(limits, "for_ramp"));
}

static void put_attendance(json_t *object, const struct result *result)
{
    struct attendance_totals totals = result_attendance(result);
    json_put(object, "attendance",
             totals.is_known
                 ? json_pack("{s:I, s:I, s:I}", "started", (json_int_t)totals.started, "absent",
                             (json_int_t)totals.absent, "dropped", (json_int_t)totals.dropped)
                 : json_null());
    if (result->sim_failure.text[0] != '\0') {
        json_put(json_child(object, "sim"), "failure", json_string(result->sim_failure.text));
    }
}

json_t *result_figures_to_json(const struct result *result)
{
    json_t *object =
        json_pack("{s:i, s:s, s:s, s:f}", "schema", JSON_SCHEMA, "command", result->command,
                  "protocol", result->protocol, "duration_s", result->duration_s);
    if (result->wall_s > 0) {
        json_put(object, "wall_s", json_real(result->wall_s));
        json_put(object, "cpu_s", json_real(result->cpu_s));
        json_put(object, "play_cpu_s", json_real(result->play_cpu_s));
        json_put_count(object, "rss_peak_kib", result->rss_peak_kib);
        json_put_count(object, "heap_kib", result->heap_kib);
    }
    if (result->maze.width > 0) {
        json_put(object, "maze",
                 json_pack("{s:i, s:i, s:I, s:I}", "width", result->maze.width, "height",
                           result->maze.height, "seed", (json_int_t)result->maze.seed, "checksum",
                           (json_int_t)result->maze.checksum));
    }
    if (result->job.ranks > 1) {
        const struct job *job = &result->job;
        json_put(object, "job",
                 json_pack("{s:s, s:i, s:i, s:i}", "name", job->name, "rank", job->rank, "ranks",
                           job->ranks, "ranks_here", job->ranks_here));
    }
    if (result->processors > 0) {
        struct note limit;
        json_put(object, "processors", json_real(result->processors));
        json_put(object, "machine_limit",
                 machine_was_the_limit(result, &limit) ? json_string(limit.text) : json_null());
    }
    put_checks(object, result);
    put_limits(object, result);
    json_put(object, "views_compared",
             result->settled ? json_integer(result->view_count) : json_null());
    put_attendance(object, result);
    bool knows_wakeups = result->measures.counts.of[COUNT_WAKEUPS_RETRANSMIT] > 0;
    for (int i = 0; i < (knows_wakeups ? COUNTER_KINDS : COUNT_WAKEUPS_RECEIVE); i++) {
        json_put_count(json_child(object, counter_names[i].group), counter_names[i].name,
                       result->measures.counts.of[i]);
    }
    json_child(object, "latency_us");
    json_put(object, "backlog", backlog_to_json(result));
    network_to_json(&result->network, object);
    put_verdict(object, result);
    matches_to_json(&result->matches, object);
    rejections_to_json(&result->measures.rejections, object);
    json_put(object, "nodes", json_array());
    return object;
}

json_t *result_to_json(const struct result *result)
{
    struct node_view standings;
    if (!result_standings(result, &standings)) {
        return NULL;
    }
    json_t *object = result_figures_to_json(result);
    for (int i = 0; i < TIMINGS; i++) {
        json_put(json_child(object, "latency_us"), timing_names[i].name,
                 histogram_to_json(&result->measures.timings_ns[i], NS_PER_US));
    }
    json_t *players = json_array();
    EACH_PLAYER(player, &standings) {
        json_array_append_new(players, player_to_json(player));
    }
    json_put(object, "players", players);
    put_unchecked(object, result, &standings);
    json_object_del(object, "nodes"); /* so that the longest part comes last */
    nodes_to_json(result, object);
    free(standings.players);
    return object;
}

/*
 * A figure may be absent, as in a result from an earlier release. One that is there must be a
 * number.
 */
static bool is_figure(const json_t *object, const char *key, struct error *error)
{
    const json_t *value = json_object_get(object, key);
    return value == NULL || json_is_number(value) || FAIL(error, "\"%s\" is not a number", key);
}

static bool has_sound_figures(const json_t *object, struct error *error)
{
    static const char *const keys[] = {"duration_s", "wall_s",       "play_cpu_s",
                                       "cpu_s",      "rss_peak_kib", "heap_kib"};
    bool sound = true;
    for (size_t i = 0; i < COUNT_OF(keys) && sound; i++) {
        sound = is_figure(object, keys[i], error);
    }
    for (int i = 0; i < COUNTER_KINDS && sound; i++) {
        sound = is_figure(json_object_get(object, counter_names[i].group), counter_names[i].name,
                          error);
    }
    return sound;
}

static bool fill(struct result *result, const json_t *object, struct error *error)
{
    const json_t *maze = json_object_get(object, "maze");
    result->maze = (struct maze_id){json_get_u16(maze, "width"), json_get_u16(maze, "height"),
                                    json_get_u32(maze, "seed"), json_get_u32(maze, "checksum")};
    const json_t *job = json_object_get(object, "job");
    result->job = (struct job){.rank = json_get_u16(job, "rank"),
                               .ranks = json_get_u16(job, "ranks"),
                               .ranks_here = json_get_u16(job, "ranks_here")};
    json_get_text(job, "name", result->job.name, sizeof result->job.name);
    result->duration_s = json_get_real(object, "duration_s");
    result->wall_s = json_get_real(object, "wall_s");
    result->play_cpu_s = json_get_real(object, "play_cpu_s");
    result->processors = json_get_real(object, "processors");
    result->cpu_s = json_get_real(object, "cpu_s");
    result->rss_peak_kib = (uint64_t)json_get_integer(object, "rss_peak_kib", 0, INT64_MAX);
    result->heap_kib = (uint64_t)json_get_integer(object, "heap_kib", 0, INT64_MAX);
    result->is_simulated = strcmp(result->command, "sim") == 0; /* as every release stores it */
    json_get_text(json_object_get(object, "sim"), "failure", result->sim_failure.text,
                  sizeof result->sim_failure.text);
    result->settled =
        json_is_boolean(json_object_get(json_object_get(object, "checks"), check_names[0].name));
    for (int i = 0; i < COUNTER_KINDS; i++) {
        result->measures.counts.of[i] = (uint64_t)json_get_integer(
            json_object_get(object, counter_names[i].group), counter_names[i].name, 0, INT64_MAX);
    }
    for (int i = 0; i < TIMINGS; i++) {
        const json_t *timing =
            json_object_get(json_object_get(object, "latency_us"), timing_names[i].name);
        if (!histogram_from_json(&result->measures.timings_ns[i], timing, NS_PER_US, error)) {
            error_prefix(error, timing_names[i].name);
            return false;
        }
    }
    rejections_from_json(&result->measures.rejections, object);
    get_limits(result, json_object_get(object, "limits"));
    return network_from_json(&result->network, object, error) &&
           matches_from_json(&result->matches, object, error) &&
           backlog_from_json(&result->measures.backlog, json_object_get(object, "backlog"),
                             error) &&
           nodes_from_json(result, object, error);
}

struct result *result_from_json(json_t *object, struct error *error)
{
    const char *command;
    const char *protocol;
    json_t *nodes;
    if (json_unpack(object, "{s:s, s:s, s:o}", "command", &command, "protocol", &protocol, "nodes",
                    &nodes) != 0 ||
        !json_is_array(nodes)) {
        error_set(error, "this is JSON, but not a result that mazewar wrote with --json");
        return NULL;
    }
    struct result *result = result_create(command, protocol);
    if (result == NULL) {
        error_set(error, "out of memory");
    } else if (!has_sound_figures(object, error) || !fill(result, object, error)) {
        result_destroy(result);
        return NULL;
    }
    return result;
}
