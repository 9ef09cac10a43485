/*
 * Reads and writes the network's figures as JSON. The names here are a promise to users' programs:
 * add to them, and never change one.
 */
#include "report/json/network_json.h"

#include "base/endpoint.h"
#include "base/units.h"
#include "report/text/network_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_MAX (INT64_C(1) << 53)

enum {
    HOSTS_MERGED_MAX = 4096
};

static const char *const source_names[LOSS_SOURCES] = {"unknown", "count", "gaps", "tcp"};

static json_t *host_to_json(ip_address address)
{
    char text[ENDPOINT_TEXT_SIZE];
    return json_string(address != 0 ? address_text(address, text) : "capture");
}

static json_t *count_or_null(bool is_known, uint64_t count)
{
    return is_known ? json_integer((json_int_t)MIN(count, INT64_MAX)) : json_null();
}

static json_t *time_or_null(bool is_known, uint64_t ns, double unit_ns)
{
    return is_known ? json_real((double)ns / unit_ns) : json_null();
}

static json_t *round_trips_to_json(const struct round_trips *trips)
{
    bool is_known = trips->count > 0;
    return json_pack("{s:o, s:o, s:o, s:o}", "count", count_or_null(true, trips->count), "p50",
                     time_or_null(is_known, trips->p50_ns, 1e3), "p99",
                     time_or_null(is_known, trips->p99_ns, 1e3), "max",
                     time_or_null(is_known, trips->max_ns, 1e3));
}

static json_t *path_to_json(const struct path_figures *path)
{
    bool knows_loss = path->loss_source != LOSS_UNKNOWN;
    json_t *object =
        json_pack("{s:o, s:o}", "from", host_to_json(path->from), "to", host_to_json(path->to));
    json_put_count(object, "received", path->received);
    json_put(object, "lost", count_or_null(knows_loss, path->lost));
    json_put(object, "loss_percent", knows_loss ? json_real(100 * path_loss(path)) : json_null());
    json_put(object, "loss_from", json_string(source_names[path->loss_source]));
    json_put(object, "duplicated", count_or_null(path->knows_order, path->duplicated));
    json_put(object, "reordered", count_or_null(path->knows_order, path->reordered));
    json_put(object, "longest_gap_ms", json_real((double)path->longest_gap_ns / 1e6));
    json_put(object, "fell_silent", json_boolean(path->fell_silent));
    json_put(object, "rtt_us", round_trips_to_json(&path->round_trips));
    json_put(object, "dropped_send", count_or_null(path->knows_sender, path->dropped_by_sender));
    json_put_count(object, "dropped_socket", path->dropped_socket);
    json_put_count(object, "dropped_ring", path->dropped_ring);
    json_put_count(object, "injected_loss", path->injected_loss);
    if (path->datagram_size > 0) {
        json_put_count(object, "datagram_bytes", path->datagram_size);
    }
    return object;
}

static json_t *step_to_json(const struct ramp_step *step)
{
    json_t *object =
        json_pack("{s:o, s:o, s:f, s:o, s:s}", "offered_per_s",
                  count_or_null(true, step->offered_per_s), "delivered_per_s",
                  count_or_null(true, step->delivered_per_s), "loss_percent", 100 * step->loss,
                  "rtt_max_us", time_or_null(step->round_trip_ns > 0, step->round_trip_ns, 1e3),
                  "limited_by", bottleneck_name(step->bottleneck));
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
    for (uint32_t i = 0; i < capacity->step_count; i++) {
        json_array_append_new(json_child_array(object, "steps"), step_to_json(&capacity->steps[i]));
    }
    return object;
}

static void put_timeline(const struct network_figures *network, bool knows_loss, json_t *result)
{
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

void network_to_json(const struct network_figures *network, json_t *result)
{
    uint64_t lost = 0;
    bool knows_loss = network->path_count > 0;
    bool knows_any_loss = false;
    json_t *paths = network->host_count > 0 ? json_array() : json_null();
    for (uint32_t at = 0; at < network->path_count; at++) {
        const struct path_figures *path = &network->paths[at];
        lost += path->lost;
        knows_loss = knows_loss && path->loss_source != LOSS_UNKNOWN;
        knows_any_loss = knows_any_loss || path->loss_source != LOSS_UNKNOWN;
        json_array_append_new(paths, path_to_json(path));
    }
    json_put(json_child(result, "packets"), "lost", count_or_null(knows_loss, lost));
    json_put(result, "paths", paths);
    if (network->host_count == 0) {
        return;
    }
    json_t *about = json_child(result, "network");
    for (uint32_t i = 0; i < network->host_count; i++) {
        json_array_append_new(json_child_array(about, "hosts"), host_to_json(network->hosts[i]));
    }
    json_put(about, "group", json_boolean(network->is_group));
    json_put_count(about, "side_channel_sent", network->side_sent);
    put_timeline(network, knows_any_loss, result);
    if (network->capacity.step_count > 0) {
        json_put(result, "capacity", capacity_to_json(&network->capacity));
    }
}

static bool host_from_json(ip_address *address, const json_t *text)
{
    const char *value = json_is_string(text) ? json_string_value(text) : "";
    *address = 0;
    return strcmp(value, "capture") == 0 || address_parse(value, address);
}

static uint64_t get_count(const json_t *object, const char *key)
{
    return (uint64_t)json_get_integer(object, key, 0, COUNT_MAX);
}

static uint64_t get_ns(const json_t *object, const char *key, double unit_ns)
{
    return (uint64_t)llround(CLAMP(json_get_real(object, key) * unit_ns, 0, (double)COUNT_MAX));
}

static bool has_count(const json_t *object, const char *key)
{
    return json_is_number(json_object_get(object, key)) && json_get_real(object, key) >= 0;
}

static bool path_from_json(struct path_figures *path, const json_t *object)
{
    const json_t *trips = json_object_get(object, "rtt_us");
    char source[16];
    *path = (struct path_figures){
        .received = get_count(object, "received"),
        .loss_source = has_count(object, "lost") ? LOSS_BY_COUNT : LOSS_UNKNOWN,
        .lost = get_count(object, "lost"),
        .knows_order = has_count(object, "duplicated"),
        .duplicated = get_count(object, "duplicated"),
        .reordered = get_count(object, "reordered"),
        .knows_sender = has_count(object, "dropped_send"),
        .dropped_by_sender = get_count(object, "dropped_send"),
        .datagram_size = json_get_u16(object, "datagram_bytes"),
        .dropped_socket = get_count(object, "dropped_socket"),
        .dropped_ring = get_count(object, "dropped_ring"),
        .injected_loss = get_count(object, "injected_loss"),
        .longest_gap_ns = get_ns(object, "longest_gap_ms", 1e6),
        .fell_silent = json_is_true(json_object_get(object, "fell_silent")),
        .round_trips = {has_count(trips, "p99") ? get_count(trips, "count") : 0,
                        get_ns(trips, "p50", 1e3), get_ns(trips, "p99", 1e3),
                        get_ns(trips, "max", 1e3)},
    };
    json_get_text(object, "loss_from", source, sizeof source);
    for (int known = LOSS_BY_COUNT; known < LOSS_SOURCES && path->loss_source != LOSS_UNKNOWN;
         known++) {
        path->loss_source =
            strcmp(source, source_names[known]) == 0 ? (enum loss_source)known : path->loss_source;
    }
    return host_from_json(&path->from, json_object_get(object, "from")) &&
           host_from_json(&path->to, json_object_get(object, "to")) &&
           has_count(object, "received");
}

static struct ramp_step step_from_json(const json_t *object)
{
    char name[16];
    struct ramp_step step = {.offered_per_s = get_count(object, "offered_per_s"),
                             .delivered_per_s = get_count(object, "delivered_per_s"),
                             .loss = CLAMP(json_get_real(object, "loss_percent") / 100, 0, 1),
                             .round_trip_ns = get_ns(object, "rtt_max_us", 1e3)};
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
                          .limit = step_from_json(json_object_get(object, "limit"))};
    for (uint32_t i = 0; i < capacity->step_count; i++) {
        capacity->steps[i] = step_from_json(json_array_get(steps, i));
    }
}

static void timeline_from_json(struct network_figures *network, const json_t *result)
{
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

bool network_from_json(struct network_figures *network, const json_t *result, struct error *error)
{
    const json_t *about = json_object_get(result, "network");
    const json_t *hosts = json_object_get(about, "hosts");
    const json_t *paths = json_object_get(result, "paths");
    if (json_array_size(hosts) > HOSTS_MERGED_MAX) {
        return FAIL(error, "it lists more than %d hosts", HOSTS_MERGED_MAX);
    }
    *network = (struct network_figures){
        .host_count = (uint32_t)json_array_size(hosts),
        .is_group = json_is_true(json_object_get(about, "group")),
        .path_count = (uint32_t)json_array_size(paths),
        .second_count = (uint32_t)MIN(json_array_size(json_object_get(result, "timeline")),
                                      TIMELINE_SECONDS_MAX),
        .loss_count = (uint32_t)json_array_size(json_object_get(result, "path_timeline")),
        .side_sent = get_count(about, "side_channel_sent")};
    if (!network_figures_allocate(network)) {
        return FAIL(error, "out of memory");
    }
    for (uint32_t i = 0; i < network->host_count; i++) {
        if (!host_from_json(&network->hosts[i], json_array_get(hosts, i))) {
            return FAIL(error, "host %u is not an address", i + 1);
        }
    }
    for (uint32_t i = 0; i < network->path_count; i++) {
        if (!path_from_json(&network->paths[i], json_array_get(paths, i))) {
            return FAIL(error, "path %u has no valid from, to or received", i + 1);
        }
    }
    if (network->path_count > 0 && network->host_count == 0) {
        return FAIL(error, "it has paths, and no list of the hosts that measured them");
    }
    qsort(network->paths, network->path_count, sizeof *network->paths, path_compare);
    timeline_from_json(network, result);
    capacity_from_json(&network->capacity, json_object_get(result, "capacity"));
    return true;
}
