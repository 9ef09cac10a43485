/*
 * Reads and writes one path as JSON. The names here are a promise to users' programs: add to them,
 * and never change one.
 */
#include "report/json/path_json.h"

#include "base/endpoint.h"
#include "base/units.h"

#include <math.h>
#include <string.h>

#define COUNT_MAX (INT64_C(1) << 53)

enum {
    DSCP_HIGHEST = 63
};

static const char *const source_names[LOSS_SOURCES] = {"unknown", "count", "gaps", "tcp"};

json_t *host_to_json(ip_address address)
{
    char text[ENDPOINT_TEXT_SIZE];
    return json_string(address != 0 ? address_text(address, text) : "capture");
}

json_t *count_or_null(bool is_known, uint64_t count)
{
    return is_known ? json_integer((json_int_t)MIN(count, INT64_MAX)) : json_null();
}

json_t *time_or_null(bool is_known, uint64_t ns, double unit_ns)
{
    return is_known ? json_real((double)ns / unit_ns) : json_null();
}

static json_t *percentiles_to_json(struct round_trips times, bool knows_p99)
{
    bool is_known = times.count > 0;
    return json_pack("{s:o, s:o, s:o, s:o}", "count", count_or_null(true, times.count), "p50",
                     time_or_null(is_known, times.p50_ns, 1e3), "p99",
                     time_or_null(is_known && knows_p99, times.p99_ns, 1e3), "max",
                     time_or_null(is_known, times.max_ns, 1e3));
}

static json_t *delay_to_json(const struct delay_figures *delay)
{
    json_t *object = percentiles_to_json(
        (struct round_trips){delay->count, delay->p50_ns, delay->p99_ns, delay->max_ns},
        p99_is_known(delay->count));
    json_put(object, "error", time_or_null(delay->count > 0, delay->error_ns, 1e3));
    return object;
}

static json_t *unicast_to_json(const struct unicast_figures *unicast)
{
    bool is_known = unicast->sent > 0;
    return json_pack(
        "{s:o, s:o, s:o, s:o}", "sent", count_or_null(is_known, unicast->sent), "lost",
        count_or_null(is_known, unicast->lost), "loss_percent",
        is_known ? json_real(100 * unicast_loss(unicast)) : json_null(), "rtt_us",
        percentiles_to_json(unicast->round_trips, p99_is_known(unicast->round_trips.count)));
}

json_t *path_to_json(const struct path_figures *path)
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
    json_put(object, "rtt_us",
             percentiles_to_json(path->round_trips,
                                 p99_is_known(path->round_trips.count) || path->has_stored_p99));
    json_put(object, "dropped_send", count_or_null(path->knows_sender, path->dropped_by_sender));
    json_put_count(object, "dropped_socket", path->dropped_socket);
    json_put_count(object, "dropped_ring", path->dropped_ring);
    json_put_count(object, "injected_loss", path->injected_loss);
    if (path->datagram_size > 0) {
        json_put_count(object, "datagram_bytes", path->datagram_size);
    }
    json_put(object, "cut", json_boolean(path->is_cut));
    json_put(object, "delay_us", delay_to_json(&path->delay));
    json_put(object, "jitter_us",
             time_or_null(path->delay.knows_jitter, path->delay.jitter_ns, 1e3));
    json_put(object, "corrupted", count_or_null(path->knows_corrupted, path->corrupted));
    json_put(object, "dscp_sent", count_or_null(path->knows_dscp, path->dscp_sent));
    json_put(object, "dscp_seen", count_or_null(path->knows_dscp, path->dscp_seen));
    json_put(object, "fitting_mtu", count_or_null(path->fitting_mtu > 0, path->fitting_mtu));
    json_put(object, "fitting_bytes", count_or_null(path->fitting_size > 0, path->fitting_size));
    json_put(object, "unicast", unicast_to_json(&path->unicast));
    return object;
}

bool host_from_json(ip_address *address, const json_t *text)
{
    const char *value = json_is_string(text) ? json_string_value(text) : "";
    *address = 0;
    return strcmp(value, "capture") == 0 || address_parse(value, address);
}

uint64_t get_count(const json_t *object, const char *key)
{
    return (uint64_t)json_get_integer(object, key, 0, COUNT_MAX);
}

uint64_t get_ns(const json_t *object, const char *key, double unit_ns)
{
    return (uint64_t)llround(CLAMP(json_get_real(object, key) * unit_ns, 0, (double)COUNT_MAX));
}

static bool has_count(const json_t *object, const char *key)
{
    return json_is_number(json_object_get(object, key)) && json_get_real(object, key) >= 0;
}

/* The slowest sample stands in for a 99th percentile that is not known. */
static struct round_trips percentiles_from_json(const json_t *object)
{
    return (struct round_trips){
        has_count(object, "p50") ? get_count(object, "count") : 0, get_ns(object, "p50", 1e3),
        get_ns(object, has_count(object, "p99") ? "p99" : "max", 1e3), get_ns(object, "max", 1e3)};
}

static struct delay_figures delay_from_json(const json_t *path)
{
    const json_t *object = json_object_get(path, "delay_us");
    struct round_trips times = percentiles_from_json(object);
    return (struct delay_figures){.count = times.count,
                                  .p50_ns = times.p50_ns,
                                  .p99_ns = times.p99_ns,
                                  .max_ns = times.max_ns,
                                  .error_ns = get_ns(object, "error", 1e3),
                                  .knows_jitter = has_count(path, "jitter_us"),
                                  .jitter_ns = get_ns(path, "jitter_us", 1e3)};
}

static struct unicast_figures unicast_from_json(const json_t *object)
{
    return (struct unicast_figures){.sent = get_count(object, "sent"),
                                    .lost = get_count(object, "lost"),
                                    .round_trips =
                                        percentiles_from_json(json_object_get(object, "rtt_us"))};
}

bool path_from_json(struct path_figures *path, const json_t *object)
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
        .round_trips = percentiles_from_json(trips),
        .has_stored_p99 = has_count(trips, "p99"),
        .is_cut = json_is_true(json_object_get(object, "cut")),
        .knows_corrupted = has_count(object, "corrupted"),
        .corrupted = get_count(object, "corrupted"),
        .knows_dscp = has_count(object, "dscp_seen"),
        .dscp_sent = (uint8_t)json_get_integer(object, "dscp_sent", 0, DSCP_HIGHEST),
        .dscp_seen = (uint8_t)json_get_integer(object, "dscp_seen", 0, DSCP_HIGHEST),
        .fitting_mtu = json_get_u16(object, "fitting_mtu"),
        .fitting_size = json_get_u16(object, "fitting_bytes"),
        .delay = delay_from_json(object),
        .unicast = unicast_from_json(json_object_get(object, "unicast")),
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
