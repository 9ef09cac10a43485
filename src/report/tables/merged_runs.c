/*
 * Groups results by game, and merges each group. Two results are of one game if they are ranks of
 * one job, if one saw the other's players, or if each waited for the other in vain.
 */
#include "report/tables/merged_runs.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"
#include "report/checks/checks.h"
#include "report/checks/machine_limit.h"
#include "report/checks/path_limits.h"
#include "report/json/result_json.h"
#include "report/tables/network_rows.h"

#include <string.h>

enum {
    PLAYERS_SHOWN = 10,
    UNREAD_NAMED = 4,
};

struct run_entry {
    struct result *result;
    char source[128];
    uint32_t files;
};

/*
 * Whether some node of `seer` has the first local player of `other` in view; `own` if as its own.
 */
static bool sees(const struct result *seer, const struct result *other, bool own)
{
    const struct player_view *wanted = NULL;
    for (uint32_t i = 0;
         other->view_count > 0 && i < other->views[0].player_count && wanted == NULL; i++) {
        wanted = other->views[0].players[i].local ? &other->views[0].players[i] : NULL;
    }
    for (uint32_t at = 0; wanted != NULL && at < seer->view_count; at++) {
        EACH_SEEN(player, &seer->views[at]) {
            if (player->id == wanted->id && player->local == own) {
                return true;
            }
        }
    }
    return false;
}

static bool is_mergeable(const struct result *a, const struct result *b)
{
    return a->wall_s > 0 && b->wall_s > 0 && a->settled == b->settled &&
           strcmp(a->protocol, b->protocol) == 0;
}

/* Whether `waiter` counted a host of `other` in, and got none of its game's datagrams. */
static bool waited_in_vain(const struct network_figures *waiter,
                           const struct network_figures *other)
{
    bool was_expected = false;
    for (uint32_t i = 0; i < waiter->attendee_count; i++) {
        was_expected |= network_has_host(other, waiter->attendees[i].address);
    }
    for (uint32_t i = 0; i < waiter->host_count; i++) {
        was_expected &= !network_has_host(other, waiter->hosts[i]);
    }
    for (uint32_t i = 0; i < waiter->path_count; i++) {
        const struct path_figures *path = &waiter->paths[i];
        was_expected &= path_is_dead(path) || !network_has_host(other, path->from);
    }
    return was_expected;
}

static bool is_same_game(const struct result *a, const struct result *b)
{
    bool same_job = a->job.ranks > 1 && a->job.ranks == b->job.ranks &&
                    a->job.ranks_here < a->job.ranks && strcmp(a->job.name, b->job.name) == 0;
    return same_job || sees(a, b, false) || sees(b, a, false) ||
           (waited_in_vain(&a->network, &b->network) && waited_in_vain(&b->network, &a->network));
}

/* Takes over `part`'s result. */
static bool absorb(struct run_entry *entry, struct run_entry part)
{
    struct result *sum = entry->result;
    sum->has_unmeasured_part |= part.result->has_unmeasured_part || sum->network.host_count == 0 ||
                                part.result->network.host_count == 0;
    bool merged = result_merge(sum, part.result);
    sum->job.ranks_here += part.result->job.ranks_here;
    sum->processors = 0;
    entry->files += part.files;
    result_destroy(part.result);
    return merged;
}

/* Two hosts that never heard each other are of one game once a third has heard both. */
static bool absorb_later_entries(struct runs *runs, size_t into)
{
    struct run_entry *entry = &runs->entries[into];
    bool merged = true;
    for (size_t i = runs->count - 1; i > into && merged; i--) {
        struct run_entry part = runs->entries[i];
        if (is_mergeable(entry->result, part.result) && !sees(entry->result, part.result, true) &&
            is_same_game(entry->result, part.result)) {
            memmove(&runs->entries[i], &runs->entries[i + 1], (--runs->count - i) * sizeof part);
            merged = absorb(entry, part);
        }
    }
    return merged;
}

void runs_add_unread(struct runs *runs, const char *source)
{
    if (runs->unread_count++ < UNREAD_NAMED) {
        note_append(&runs->unread, "%s%s", runs->unread_count > 1 ? ", " : "", source);
    }
}

static struct note describe_unread(const struct runs *runs)
{
    struct note text = runs->unread;
    if (runs->unread_count > UNREAD_NAMED) {
        note_append(&text, " and %u more", runs->unread_count - UNREAD_NAMED);
    }
    if (runs->unread_count > 0) {
        note_append(&text,
                    " %s empty or cut off, as when a host is killed; this report is of the rest",
                    runs->unread_count == 1 ? "is" : "are");
    }
    return text;
}

bool runs_add(struct runs *runs, struct result *result, const char *source, struct error *error)
{
    for (size_t i = 0; i < runs->count; i++) {
        struct run_entry *entry = &runs->entries[i];
        if (!is_mergeable(entry->result, result)) {
            continue;
        }
        if (sees(entry->result, result, true)) {
            result_destroy(result);
            return FAIL(error, "its players are already in an earlier file; give each result once");
        }
        if (is_same_game(entry->result, result)) {
            return (absorb(entry, (struct run_entry){.result = result, .files = 1}) &&
                    absorb_later_entries(runs, i)) ||
                   FAIL(error, "out of memory");
        }
    }
    struct run_entry *entries = reallocarray(runs->entries, runs->count + 1, sizeof *entries);
    if (entries == NULL) {
        result_destroy(result);
        return FAIL(error, "out of memory");
    }
    runs->entries = entries;
    entries[runs->count] = (struct run_entry){.result = result, .files = 1};
    text_copy(entries[runs->count++].source, sizeof entries->source, source);
    return true;
}

/* A result on virtual time has no waits to tell of. */
static void summarize_backlog(const json_t *result, json_t *row)
{
    const json_t *found = json_at(result, "backlog.is_backlog");
    if (json_get_real(result, "wall_s") > 0) {
        json_put(row, "backlog",
                 json_string(json_is_true(found)    ? "YES"
                             : json_is_false(found) ? "no"
                                                    : "unknown"));
        json_object_set(row, "backlog_nodes", json_at(result, "backlog.nodes_behind"));
        json_object_set(row, "backlog_packets", json_at(result, "backlog.packets"));
        json_object_set(row, "backlog_longest_ms", json_at(result, "backlog.longest_ms"));
    }
}

void runs_summarize(const json_t *result, json_t *row)
{
    const json_t *packets = json_object_get(result, "packets");
    const json_t *players = json_object_get(result, "players");
    uint64_t robots = 0;
    for (size_t i = 0; i < json_array_size(players); i++) {
        robots += json_is_true(json_at(json_array_get(players, i), "local"));
    }
    size_t failed = json_object_size(json_object_get(result, "check_failures"));
    double cpu_s = json_get_real(result, "cpu_s");
    json_object_set(row, "protocol", json_object_get(result, "protocol"));
    json_object_set(row, "duration_s", json_object_get(result, "duration_s"));
    json_object_set(row, "received", json_object_get(packets, "received"));
    json_put(row, "lost",
             json_is_number(json_at(packets, "lost")) ? json_incref(json_at(packets, "lost"))
                                                      : json_string("unknown"));
    json_put_count(row, "robots", robots);
    json_object_set(row, "players_absent", json_at(result, "attendance.absent"));
    json_object_set(row, "players_dropped", json_at(result, "attendance.dropped"));
    json_put_count(row, "nodes", json_array_size(json_object_get(result, "nodes")));
    json_put_count(row, "dropped",
                   (uint64_t)(json_get_real(packets, "dropped_socket") +
                              json_get_real(packets, "dropped_ring") +
                              json_get_real(packets, "dropped_send")));
    json_put(row, "late_percent",
             json_real(100 * ratio(json_number_value(json_at(result, "ticks.late")),
                                   json_number_value(json_at(result, "ticks.count")))));
    if (json_is_boolean(json_at(result, "checks.views_agree")) || failed > 0) {
        json_put_count(row, "failed_checks", failed);
        json_put(row, "checks", json_string(failed > 0 ? "FAILED" : "ok"));
    }
    if (cpu_s > 0) {
        json_put(row, "cores",
                 json_real(ratio(json_get_real(result, "play_cpu_s"),
                                 json_get_real(result, "duration_s"))));
        json_put(row, "cpu_us_per_packet",
                 json_real(ratio(cpu_s * 1e6, json_get_real(packets, "received"))));
        json_put(row, "rss_mib", json_real(json_get_real(result, "rss_peak_kib") / 1024));
    }
    summarize_backlog(result, row);
    json_object_set(row, "wire_to_applied_us", json_at(result, "latency_us.wire_to_applied"));
    json_object_set(row, "wire_to_tick_us", json_at(result, "latency_us.wire_to_tick"));
    json_object_set(row, "tick_work_us", json_at(result, "latency_us.tick_work"));
}

static void add_failure(json_t *document, const json_t *run, const char *check, const char *fault)
{
    if (fault[0] != '\0') {
        json_array_append_new(
            json_child_array(document, "failures"),
            json_pack("{s:o, s:s}", "case",
                      json_sprintf("%s: %s", run != NULL ? json_string_value(run) : "all", check),
                      "example", fault));
    }
}

static void tabulate(const struct run_entry *entry, json_t *document)
{
    json_t *name = entry->files > 1
                       ? json_sprintf("%s and %u more", entry->source, entry->files - 1)
                       : json_string(entry->source);
    json_t *object = result_to_json(entry->result);
    json_t *row = json_pack("{s:O}", "case", name);
    runs_summarize(object, row);
    json_array_append_new(json_child_array(document, "runs"), row);

    for (int check = 0; check < CHECKS; check++) {
        add_failure(document, name, check_names[check].label, entry->result->faults[check].text);
    }
    add_failure(document, name, "limits met", entry->result->limits_fault.text);
    struct note limit;
    if (!checks_passed(entry->result) && machine_was_the_limit(entry->result, &limit)) {
        add_failure(document, name, "likely cause", limit.text);
    }
    network_add_rows(&entry->result->network, object, row, document);
    const json_t *players = json_object_get(object, "players");
    for (size_t i = 0; i < MIN(json_array_size(players), PLAYERS_SHOWN); i++) {
        const json_t *player = json_array_get(players, i);
        json_array_append_new(json_child_array(document, "players"),
                              json_pack("{s:O, s:O, s:O}", "case", json_at(player, "name"), "run",
                                        name, "score", json_at(player, "score")));
    }
    json_decref(object);
    json_decref(name);
}

bool runs_tabulate(struct runs *runs, struct path_limits limits, json_t *document)
{
    struct note unread = describe_unread(runs);
    bool passed = runs->unread_count == 0;
    if (runs->count == 0) {
        add_failure(document, NULL, "files", unread.text);
    }
    if (runs->count == 0 && limits_are_set(&limits)) {
        add_failure(document, NULL, "limits met", "no result here has paths");
        passed = false;
    }
    for (size_t number = 0; number < runs->count; number++) {
        struct run_entry *entry = &runs->entries[number];
        struct result *result = entry->result;
        if (result->settled && checks_run(result) && result->job.ranks_here < result->job.ranks) {
            error_set(&result->faults[CHECK_VIEWS_AGREE],
                      "only %u of the job's %u results are here; give every rank's file",
                      result->job.ranks_here, result->job.ranks);
        }
        if (result->sim_failure.text[0] != '\0' && checks_passed(result)) {
            error_set(&result->faults[CHECK_VIEWS_AGREE], "the simulation failed: %.180s",
                      result->sim_failure.text);
        }
        if (limits_are_set(&limits)) {
            result->limits = limits;
            result->limits_are_for_ramp = false;
        }
        /* One file of 0.2, under its own limits, keeps the outcome that it was stored with. */
        result->expects_every_row = strcmp(result->command, "swarm") == 0 &&
                                    result->network.is_group &&
                                    (entry->files > 1 || limits_are_set(&limits));
        result->unread_files = unread;
        limits_check(result);
        passed = passed && checks_passed(result) && limits_met(result);
        tabulate(entry, document);
    }
    return passed;
}

const struct result *runs_single(const struct runs *runs)
{
    return runs->count == 1 ? runs->entries[0].result : NULL;
}

void runs_destroy(struct runs *runs)
{
    for (size_t i = 0; i < runs->count; i++) {
        result_destroy(runs->entries[i].result);
    }
    free(runs->entries);
    *runs = (struct runs){0};
}
