/*
 * Reads and writes a backlog as JSON. The names here are a promise to users' programs: add to them,
 * and never change one.
 */
#include "report/json/backlog_json.h"

#include "base/units.h"
#include "report/checks/machine_limit.h"

#include <math.h>

#define COUNT_MAX (INT64_C(1) << 48)

static json_t *milliseconds(uint64_t ns)
{
    return json_real((double)ns / (double)NS_PER_MS);
}

json_t *backlog_to_json(const struct result *result)
{
    const struct backlog *backlog = &result->measures.backlog;
    if (backlog->nodes == 0) {
        return json_null();
    }
    struct note verdict;
    json_t *object = json_pack("{s:f}", "limit_ticks", BACKLOG_LIMIT_TICKS);
    json_put_count(object, "packets", backlog->overdue);
    json_put(object, "is_backlog",
             backlog_is_known(backlog) ? json_boolean(backlog_is_found(backlog)) : json_null());
    json_put(object, "limit_ms",
             backlog->limit_ns > 0 ? milliseconds(backlog->limit_ns) : json_null());
    json_put_count(object, "packets_timed", backlog->timed);
    json_put_count(object, "packets_unread", backlog->unread);
    json_put(object, "longest_ms", milliseconds(backlog->longest_ns));
    json_put(object, "longest_ticks", json_real(backlog->longest_ticks));
    json_put(object, "longest_pause_ms", milliseconds(backlog->longest_pause_ns));
    json_put_count(object, "nodes", backlog->nodes);
    json_put_count(object, "nodes_behind", backlog->nodes_behind);
    json_put_count(object, "nodes_paused", backlog->nodes_paused);
    json_put(object, "timed_from_read", json_boolean(backlog->is_timed_from_read));
    json_put(object, "partial", json_boolean(backlog->is_partial));
    json_put(object, "verdict",
             machine_had_a_backlog(result, &verdict) ? json_string(verdict.text) : json_null());
    return object;
}

static uint64_t get_count(const json_t *object, const char *key)
{
    return (uint64_t)json_get_integer(object, key, 0, COUNT_MAX);
}

static uint64_t get_ns(const json_t *object, const char *key)
{
    return (uint64_t)CLAMP(round(json_get_real(object, key) * (double)NS_PER_MS), 0, 1e18);
}

bool backlog_from_json(struct backlog *backlog, const json_t *object, struct error *error)
{
    static const char *const needed[] = {"packets", "packets_timed", "nodes", "nodes_behind"};
    for (size_t i = 0; i < COUNT_OF(needed) && object != NULL && !json_is_null(object); i++) {
        if (!json_is_number(json_object_get(object, needed[i]))) {
            return FAIL(error, "\"backlog\" has no number \"%s\"", needed[i]);
        }
    }
    *backlog = (struct backlog){
        .nodes = get_count(object, "nodes"),
        .nodes_behind = get_count(object, "nodes_behind"),
        .nodes_paused = get_count(object, "nodes_paused"),
        .timed = get_count(object, "packets_timed"),
        .overdue = get_count(object, "packets"),
        .unread = get_count(object, "packets_unread"),
        .limit_ns = get_ns(object, "limit_ms"),
        .longest_ns = get_ns(object, "longest_ms"),
        .longest_ticks = json_get_real(object, "longest_ticks"),
        .longest_pause_ns = get_ns(object, "longest_pause_ms"),
        .is_timed_from_read = json_is_true(json_object_get(object, "timed_from_read")),
        .is_partial = json_is_true(json_object_get(object, "partial")),
    };
    return true;
}
