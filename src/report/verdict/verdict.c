/* Gathers the findings on hosts, paths and a ramp, and ranks them. What is unknown does not pass.
 */
#include "report/verdict/verdict.h"

#include "base/text/text.h"
#include "base/units.h"
#include "report/text/network_text.h"
#include "report/verdict/host_findings.h"
#include "report/verdict/path_findings.h"

static void add_plain(struct findings *findings, bool fails, double harm, const char *text)
{
    struct finding finding = {.fails = fails, .harm = harm};
    note_set(&finding.text, "%s", text);
    findings_add(findings, &finding);
}

static void add_gaps_in_knowledge(struct findings *findings)
{
    const struct verdict_terms *terms = &findings->terms;
    bool has_limits = limits_are_set(&terms->limits);
    if (terms->unread_files != NULL) {
        add_plain(findings, true, 4, terms->unread_files);
    }
    if (findings->network->host_count == 0 && findings->grid.host_count == 0) {
        if (has_limits) {
            add_plain(findings, true, 0, "The paths could not be measured");
        }
    } else if (findings->grid.path_count == 0) {
        add_plain(findings, has_limits, 2,
                  findings->grid.host_count > 1
                      ? "No path was tested: no other host was heard sending"
                      : "No path was tested: no other host was heard");
    } else if (terms->has_unmeasured_part) {
        add_plain(findings, findings_need_figures(findings), 0,
                  "Some hosts' paths could not be measured: their results hold none");
    }
}

static void add_capacity(struct findings *findings)
{
    const struct capacity *capacity = &findings->network->capacity;
    bool was_found = capacity->is_complete && capacity->packets_per_s > 0;
    struct finding finding = {
        .fails = findings->terms.is_ramp && !was_found, .harm = 0.95, .topic = "Capacity: "};
    if (capacity->step_count > 0 || findings->terms.is_ramp) {
        capacity_describe(capacity, &finding.text);
        findings_add(findings, &finding);
    }
}

static void add_all_clear(struct findings *findings)
{
    const struct path_grid *grid = &findings->grid;
    struct finding finding = {0};
    struct slow_time slowest = {0};
    uint64_t received = 0;
    uint32_t receivers = 0;
    char number[NUMBER_TEXT_SIZE];
    for (uint32_t i = 0; i < grid->path_count; i++) {
        struct slow_time trip = path_grid_round_trip(grid, &grid->paths[i]);
        slowest = trip.samples > 0 && trip.ns >= slowest.ns ? trip : slowest;
        received += grid->paths[i].figures->received;
    }
    for (uint32_t i = 0; i < grid->host_count; i++) {
        receivers += grid->hosts[i].paths_in > 0;
    }
    if (grid->path_count == 1) {
        note_set(&finding.text, "The one path, ");
        path_append(grid, grid->paths, &finding.text);
        note_append(&finding.text, ", is sound");
    } else if (receivers == 1) {
        note_set(&finding.text, "All %u paths into ", grid->path_count);
        host_append(&grid->hosts[grid->paths->to], &finding.text);
        note_append(&finding.text, " are sound");
    } else {
        note_set(&finding.text, "The network is sound on all %s paths between %u hosts",
                 text_grouped(grid->path_count, number), grid->host_count);
    }
    note_append(&finding.text, ": nothing lost of %s datagrams", text_grouped(received, number));
    if (slowest.samples > 0) {
        note_append(&finding.text, ", and a round trip of at most ");
        slow_time_append(slowest, &finding.text);
    } else {
        note_append(&finding.text, "; the delay is unknown");
    }
    findings_add(findings, &finding);
}

static bool find(struct findings *findings)
{
    if (!path_grid_fill(&findings->grid, findings->network)) {
        return false;
    }
    findings->host_marks =
        REGION_ARRAY(&findings->grid.region, bool, findings->grid.host_count + 1);
    if (findings->host_marks == NULL || !path_findings_add(findings)) {
        return false;
    }
    host_findings_add(findings);
    add_gaps_in_knowledge(findings);
    add_capacity(findings);
    if (findings->count == 0 && findings->grid.path_count > 0) {
        add_all_clear(findings);
    }
    return true;
}

void verdict_judge(struct network_verdict *verdict, const struct network_figures *network,
                   struct verdict_terms terms)
{
    struct findings findings = {.network = network, .terms = terms};
    if (!find(&findings)) {
        add_plain(&findings, true, 5, "Memory ran out while the paths were judged");
    }
    path_grid_release(&findings.grid);
    *verdict = (struct network_verdict){.count = MIN(findings.count, (uint32_t)FINDINGS_MAX)};
    for (uint32_t i = 0; i < verdict->count; i++) {
        const struct finding *finding = &findings.worst[i];
        struct note whole;
        note_set(&whole, "%s%s.", finding->topic != NULL ? finding->topic : "", finding->text.text);
        text_copy(verdict->sentences[i].text, NOTE_TEXT_MAX, whole.text);
    }
    if (findings.count > FINDINGS_MAX) {
        uint32_t more = findings.count - FINDINGS_MAX;
        note_set(&verdict->sentences[verdict->count++],
                 "That leaves out %u lesser finding%s; the JSON has every path's figures.", more,
                 plural(more));
    }
    if (findings.worst[0].fails) {
        text_copy(verdict->fault.text, sizeof verdict->fault.text, findings.worst[0].text.text);
    }
}
