/*
 * Reads and writes the network's figures as JSON. The names here are a promise to users' programs:
 * add to them, and never change one.
 */
#include "report/json/network_json.h"

#include "base/endpoint.h"
#include "base/units.h"
#include "report/json/path_json.h"
#include "report/text/network_text.h"
#include "report/verdict/path_grid.h"

#include <stdlib.h>
#include <string.h>

enum {
    HOSTS_MERGED_MAX = 4096
};

static const char *const caveat_names[HOST_CAVEATS] = {"shared", "restarted", "late"};
static const char *const presence_names[PRESENCES] = {"measured", "partial", "heard", "older",
                                                      "missing"};

static const char *const failure_names[RAMP_FAILURES] = {
    NULL, "least_load", "dead_path", "silent_host", "older_host", "out_of_time"};

/* Each path with the round trip of its load, which takes the figures of the way back too. */
static json_t *paths_to_json(const struct network_figures *network,
                             const struct path_figures *paths, uint32_t count)
{
    struct path_grid grid;
    bool has_grid = path_grid_fill(&grid, network);
    json_t *array = json_array();
    for (const struct path_figures *path = paths; path < paths + count; path++) {
        const struct grid_path *place =
            has_grid ? path_grid_between(&grid, path->from, path->to) : NULL;
        struct slow_time trip =
            place != NULL ? path_grid_load_round_trip(&grid, place) : (struct slow_time){0};
        json_t *object = path_to_json(path);
        json_put(object, "load_rtt_us",
                 json_pack("{s:o, s:o}", "count", count_or_null(true, trip.samples), "p99",
                           time_or_null(p99_is_known(trip.samples), trip.ns, 1e3)));
        json_array_append_new(array, object);
    }
    path_grid_release(&grid);
    return array;
}

static json_t *step_to_json(const struct ramp_step *step)
{
    json_t *object =
        json_pack("{s:o, s:o, s:f, s:o, s:s}", "offered_per_s",
                  count_or_null(true, step->offered_per_s), "delivered_per_s",
                  count_or_null(true, step->delivered_per_s), "loss_percent", 100 * step->loss,
                  "rtt_max_us", time_or_null(step->round_trip_ns > 0, step->round_trip_ns, 1e3),
                  "limited_by", bottleneck_name(step->bottleneck));
    json_put(object, "bits_per_s", count_or_null(step->bits_per_s > 0, step->bits_per_s));
    json_put(object, "rtt_p99_us", time_or_null(step->p99_ns > 0, step->p99_ns, 1e3));
    json_put(object, "rtt_samples",
             count_or_null(step->round_trip_samples > 0, step->round_trip_samples));
    if (step->bottleneck != BOTTLENECK_NONE) {
        json_put(object, "host", host_to_json(step->at_host));
    }
    if (step->bottleneck == BOTTLENECK_NETWORK) {
        json_put(object, "from", host_to_json(step->from_host));
    }
    return object;
}

static json_t *capacity_to_json(const struct capacity *capacity)
{
    json_t *object = json_pack(
        "{s:o, s:o, s:s, s:b, s:o}", "packets_per_s", count_or_null(true, capacity->packets_per_s),
        "robots", count_or_null(true, capacity->robots), "limited_by",
        bottleneck_name(capacity->limit.bottleneck), "complete", capacity->is_complete, "limit",
        capacity->limit.bottleneck != BOTTLENECK_NONE ? step_to_json(&capacity->limit)
                                                      : json_null());
    json_put(object, "bits_per_s", count_or_null(capacity->bits_per_s > 0, capacity->bits_per_s));
    json_put(object, "failure", json_pack("s?", failure_names[capacity->failure]));
    json_put(object, "failed_host",
             capacity->failed_host != 0 ? host_to_json(capacity->failed_host) : json_null());
    json_put(object, "robots_that_fit",
             count_or_null(capacity->robots_that_fit > 0, capacity->robots_that_fit));
    json_t *steps = json_child_array(object, "steps");
    for (uint32_t i = 0; i < capacity->step_count; i++) {
        json_array_append_new(steps, step_to_json(&capacity->steps[i]));
    }
    return object;
}

static void put_timeline(const struct network_figures *network, bool knows_loss, json_t *result)
{
    if (network->is_timeline_partial) {
        json_put(result, "timeline_partial", json_true());
    }
    json_t *seconds = json_child_array(result, "timeline");
    for (uint32_t i = 0; i < network->second_count; i++) {
        const struct timeline_second *second = &network->seconds[i];
        json_t *object = json_pack("{s:i}", "at_s", i + 1);
        json_put_count(object, "sent", second->sent);
        json_put_count(object, "received", second->received);
        json_put(object, "lost", count_or_null(knows_loss, second->lost));
        json_put_count(object, "players", second->players);
        json_put_count(object, "late_ticks", second->late_ticks);
        json_array_append_new(seconds, object);
    }
    json_t *losses = json_child_array(result, "path_timeline");
    for (uint32_t at = 0; at < network->loss_count; at++) {
        const struct path_second *loss = &network->losses[at];
        json_array_append_new(losses,
                              json_pack("{s:o, s:o, s:i, s:o}", "from", host_to_json(loss->from),
                                        "to", host_to_json(loss->to), "at_s", loss->second + 1,
                                        "lost", count_or_null(true, loss->lost)));
    }
}

/* A result that knows only its own row has null for all three. */
static void put_whole_network(const struct network_figures *network, json_t *about)
{
    bool is_known = network->attendee_count > 0;
    json_t *attendees = is_known ? json_array() : json_null();
    for (uint32_t i = 0; i < network->attendee_count; i++) {
        const struct host_figures *host = &network->attendees[i];
        json_array_append_new(
            attendees, json_pack("{s:o, s:o?, s:s}", "address",
                                 host->address != 0 ? host_to_json(host->address) : json_null(),
                                 "name", host->name[0] != '\0' ? json_string(host->name) : NULL,
                                 "presence", presence_names[host->presence]));
        for (int caveat = 0; caveat < HOST_CAVEATS; caveat++) {
            if (host->caveats >> caveat & 1) {
                json_put(json_array_get(attendees, i), caveat_names[caveat], json_true());
            }
        }
        if (host->has_sent) {
            json_put(json_array_get(attendees, i), "has_sent", json_true());
        }
    }
    json_put(about, "missing_hosts", count_or_null(is_known, network->missing_hosts));
    json_put(about, "attendees", attendees);
    json_put(about, "paths",
             is_known || network->matrix_count > 0
                 ? paths_to_json(network, network->matrix, network->matrix_count)
                 : json_null());
}

void network_to_json(const struct network_figures *network, json_t *result)
{
    uint64_t lost = 0;
    bool knows_loss = network->path_count > 0;
    bool knows_any_loss = false;
    for (uint32_t at = 0; at < network->path_count; at++) {
        const struct path_figures *path = &network->paths[at];
        lost += path->lost;
        knows_loss = knows_loss && path->loss_source != LOSS_UNKNOWN;
        knows_any_loss = knows_any_loss || path->loss_source != LOSS_UNKNOWN;
    }
    json_put(json_child(result, "packets"), "lost", count_or_null(knows_loss, lost));
    json_put(result, "paths",
             network->host_count > 0 ? paths_to_json(network, network->paths, network->path_count)
                                     : json_null());
    if (network->host_count == 0) {
        return;
    }
    json_t *about = json_child(result, "network");
    for (uint32_t i = 0; i < network->host_count; i++) {
        json_array_append_new(json_child_array(about, "hosts"), host_to_json(network->hosts[i]));
    }
    json_put(about, "group", json_boolean(network->is_group));
    json_put_count(about, "side_channel_sent", network->side_sent);
    if (network->side_bytes > 0 || network->side_sent == 0) {
        json_put_count(about, "side_channel_bytes", network->side_bytes);
    }
    put_whole_network(network, about);
    put_timeline(network, knows_any_loss, result);
    if (network->capacity.step_count > 0 || network->capacity.failure != RAMP_FAILURE_NONE) {
        json_put(result, "capacity", capacity_to_json(&network->capacity));
    }
}

static struct ramp_step step_from_json(const json_t *object)
{
    char name[16];
    struct ramp_step step = {.offered_per_s = get_count(object, "offered_per_s"),
                             .delivered_per_s = get_count(object, "delivered_per_s"),
                             .loss = CLAMP(json_get_real(object, "loss_percent") / 100, 0, 1),
                             .round_trip_ns = get_ns(object, "rtt_max_us", 1e3),
                             .bits_per_s = get_count(object, "bits_per_s"),
                             .p99_ns = get_ns(object, "rtt_p99_us", 1e3),
                             .round_trip_samples = json_get_u32(object, "rtt_samples")};
    json_get_text(object, "limited_by", name, sizeof name);
    for (int known = 0; known < BOTTLENECKS; known++) {
        step.bottleneck =
            strcmp(name, bottleneck_name(known)) == 0 ? (enum bottleneck)known : step.bottleneck;
    }
    host_from_json(&step.at_host, json_object_get(object, "host"));
    host_from_json(&step.from_host, json_object_get(object, "from"));
    return step;
}

static void capacity_from_json(struct capacity *capacity, const json_t *object)
{
    const json_t *steps = json_object_get(object, "steps");
    *capacity =
        (struct capacity){.step_count = (uint32_t)MIN(json_array_size(steps), RAMP_STEPS_MAX),
                          .is_complete = json_is_true(json_object_get(object, "complete")),
                          .packets_per_s = get_count(object, "packets_per_s"),
                          .robots = get_count(object, "robots"),
                          .limit = step_from_json(json_object_get(object, "limit")),
                          .bits_per_s = get_count(object, "bits_per_s"),
                          .robots_that_fit = get_count(object, "robots_that_fit")};
    char failure[16];
    json_get_text(object, "failure", failure, sizeof failure);
    for (int known = RAMP_FAILURE_NONE + 1; known < RAMP_FAILURES; known++) {
        if (strcmp(failure, failure_names[known]) == 0) {
            capacity->failure = (enum ramp_failure)known;
        }
    }
    host_from_json(&capacity->failed_host, json_object_get(object, "failed_host"));
    for (uint32_t i = 0; i < capacity->step_count; i++) {
        capacity->steps[i] = step_from_json(json_array_get(steps, i));
    }
}

static void timeline_from_json(struct network_figures *network, const json_t *result)
{
    network->is_timeline_partial = json_is_true(json_object_get(result, "timeline_partial"));
    for (uint32_t i = 0; i < network->second_count; i++) {
        const json_t *second = json_array_get(json_object_get(result, "timeline"), i);
        network->seconds[i] = (struct timeline_second){
            get_count(second, "sent"), get_count(second, "received"), get_count(second, "lost"),
            get_count(second, "late_ticks"), json_get_u32(second, "players")};
    }
    for (uint32_t i = 0; i < network->loss_count; i++) {
        const json_t *object = json_array_get(json_object_get(result, "path_timeline"), i);
        struct path_second *loss = &network->losses[i];
        loss->second = (uint32_t)json_get_integer(object, "at_s", 1, TIMELINE_SECONDS_MAX) - 1;
        loss->lost = get_count(object, "lost");
        host_from_json(&loss->from, json_object_get(object, "from"));
        host_from_json(&loss->to, json_object_get(object, "to"));
    }
}

static bool attendee_from_json(struct host_figures *host, const json_t *object)
{
    const json_t *address = json_object_get(object, "address");
    char presence[16];
    json_get_text(object, "name", host->name, sizeof host->name);
    for (int caveat = 0; caveat < HOST_CAVEATS; caveat++) {
        host->caveats |= (unsigned)json_is_true(json_object_get(object, caveat_names[caveat]))
                         << caveat;
    }
    host->has_sent = json_is_true(json_object_get(object, "has_sent"));
    json_get_text(object, "presence", presence, sizeof presence);
    for (int known = 0; known < PRESENCES; known++) {
        if (strcmp(presence, presence_names[known]) == 0) {
            host->presence = (enum host_presence)known;
            return json_is_null(address) || host_from_json(&host->address, address);
        }
    }
    return false;
}

static bool paths_from_json(struct path_figures *paths, const json_t *array, const char *name,
                            struct error *error)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        if (!path_from_json(&paths[i], json_array_get(array, i))) {
            return FAIL(error, "%s %zu has no valid from, to or received", name, i + 1);
        }
    }
    qsort(paths, json_array_size(array), sizeof *paths, path_compare);
    return true;
}

bool network_from_json(struct network_figures *network, const json_t *result, struct error *error)
{
    const json_t *about = json_object_get(result, "network");
    const json_t *hosts = json_object_get(about, "hosts");
    const json_t *paths = json_object_get(result, "paths");
    const json_t *attendees = json_object_get(about, "attendees");
    const json_t *matrix = json_object_get(about, "paths");
    if (MAX(json_array_size(hosts), json_array_size(attendees)) > HOSTS_MERGED_MAX) {
        return FAIL(error, "it lists more than %d hosts", HOSTS_MERGED_MAX);
    }
    *network = (struct network_figures){
        .host_count = (uint32_t)json_array_size(hosts),
        .is_group = json_is_true(json_object_get(about, "group")),
        .path_count = (uint32_t)json_array_size(paths),
        .attendee_count = (uint32_t)json_array_size(attendees),
        .missing_hosts = json_get_u16(about, "missing_hosts"),
        .matrix_count = (uint32_t)json_array_size(matrix),
        .second_count = (uint32_t)MIN(json_array_size(json_object_get(result, "timeline")),
                                      TIMELINE_SECONDS_MAX),
        .loss_count = (uint32_t)json_array_size(json_object_get(result, "path_timeline")),
        .side_bytes = get_count(about, "side_channel_bytes"),
        .side_sent = get_count(about, "side_channel_sent")};
    if (!network_figures_allocate(network)) {
        return FAIL(error, "out of memory");
    }
    for (uint32_t i = 0; i < network->host_count; i++) {
        if (!host_from_json(&network->hosts[i], json_array_get(hosts, i))) {
            return FAIL(error, "host %u is not an address", i + 1);
        }
    }
    for (uint32_t i = 0; i < network->attendee_count; i++) {
        if (!attendee_from_json(&network->attendees[i], json_array_get(attendees, i))) {
            return FAIL(error, "attendee %u has no valid address or presence", i + 1);
        }
    }
    if (!paths_from_json(network->paths, paths, "path", error) ||
        !paths_from_json(network->matrix, matrix, "the network's path", error)) {
        return false;
    }
    if (network->path_count > 0 && network->host_count == 0) {
        return FAIL(error, "it has paths, and no list of the hosts that measured them");
    }
    timeline_from_json(network, result);
    capacity_from_json(&network->capacity, json_object_get(result, "capacity"));
    return true;
}
