/* The summary that ends a run. */
#include "report/text/summary.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"
#include "report/checks/checks.h"
#include "report/checks/machine_limit.h"
#include "report/checks/path_limits.h"
#include "report/text/backlog_text.h"
#include "report/text/path_matrix.h"
#include "report/text/rejection_text.h"
#include "report/text/verdict_text.h"

#include <string.h>

static void print_packets(const struct result *result, FILE *stream)
{
    const struct counts *counts = &result->measures.counts;
    char number[NUMBER_TEXT_SIZE];
    fprintf(stream, "packets  %s sent", text_grouped(counts->of[COUNT_SENT], number));
    fprintf(stream, ", %s received", text_grouped(counts->of[COUNT_RECEIVED], number));
    fprintf(stream, ", %s applied", text_grouped(counts->of[COUNT_APPLIED], number));
    fprintf(stream, ", %s dropped\n", text_grouped(counts_dropped(counts), number));
    if (counts->of[COUNT_BUNDLES_SENT] > 0) {
        fprintf(stream, "         sent in %s bundles, %.1f to each\n",
                text_grouped(counts->of[COUNT_BUNDLES_SENT], number),
                (double)counts->of[COUNT_SENT] / (double)counts->of[COUNT_BUNDLES_SENT]);
    }
    for (int i = 0; i < COUNTER_KINDS; i++) {
        bool shown = i == COUNT_SENT || i == COUNT_RECEIVED || i == COUNT_APPLIED;
        if (!shown && counts->of[i] > 0 && strcmp(counter_names[i].group, "packets") == 0) {
            fprintf(stream, "         %s %s: %s\n", text_grouped(counts->of[i], number),
                    counter_names[i].name, counter_names[i].meaning);
        }
    }
}

static void print_rounds(const struct result *result, FILE *stream)
{
    const uint64_t *count = result->measures.counts.of;
    char number[NUMBER_TEXT_SIZE];
    if (count[COUNT_STALLS] > 0) {
        fprintf(
            stream,
            "loss     is a model on streams: %s frames were held for a retransmission timeout\n",
            text_grouped(count[COUNT_STALLS], number));
    }
    if (count[COUNT_ROUNDS] > 0) {
        fprintf(stream,
                "rounds   %s run by all nodes together, with state hashes compared in each\n",
                text_grouped(count[COUNT_ROUNDS], number));
    }
}

static void print_attendance(const struct result *result, FILE *stream)
{
    struct attendance_totals totals = result_attendance(result);
    if (totals.is_known && result->settled && result->wall_s > 0) {
        fprintf(stream,
                "players  %llu started, %llu not in play at the end, %llu dropped on the way\n",
                (unsigned long long)totals.started, (unsigned long long)totals.absent,
                (unsigned long long)totals.dropped);
    }
}

static void print_costs(const struct result *result, FILE *stream)
{
    const uint64_t *count = result->measures.counts.of;
    char number[NUMBER_TEXT_SIZE];
    fprintf(stream, "ticks    %s, %.2f%% late\n", text_grouped(count[COUNT_TICKS], number),
            100 * ratio((double)count[COUNT_TICKS_LATE], (double)count[COUNT_TICKS]));
    backlog_print(&result->measures.backlog, stream);
    fprintf(stream, "cost     %.2f s of CPU", result->cpu_s);
    if (result->duration_s >= 1) {
        fprintf(stream, " (%.3f cores while in play)", result->play_cpu_s / result->duration_s);
    }
    fprintf(stream, ", %.1f MiB at peak\n", (double)result->rss_peak_kib / 1024);
}

static void print_latency(const struct result *result, FILE *stream)
{
    static const double percents[] = {50, 95, 99, 99.9, 100};
    fprintf(stream, "\n%-22s %11s %8s %8s %8s %8s %8s\n", "microseconds", "count", "p50", "p95",
            "p99", "p99.9", "max");
    for (int i = 0; i < TIMINGS; i++) {
        const struct histogram *timing = &result->measures.timings_ns[i];
        char number[NUMBER_TEXT_SIZE];
        if (timing->count == 0) {
            continue;
        }
        fprintf(stream, "%-22s %11s", timing_names[i].label, text_grouped(timing->count, number));
        for (size_t j = 0; j < COUNT_OF(percents); j++) {
            double us = (double)histogram_percentile(timing, percents[j]) / 1e3;
            fprintf(stream, " %8.*f", us < 1000, us);
        }
        fputc('\n', stream);
    }
}

void summary_print_standings(const struct result *result, uint32_t limit, FILE *stream)
{
    struct node_view standings;
    if (!result_standings(result, &standings)) {
        return;
    }
    for (uint32_t i = 0, cheats = 0; i < standings.player_count; i++) {
        const struct player_view *player = &standings.players[i];
        char spare[NAME_SIZE];
        const char *name = player_view_name(player, spare);
        if (i < limit || player->person || (player->marks != 0 && cheats++ < limit)) {
            fprintf(stream, "%4u. %s%*s %6d  %s\n", i + 1, name,
                    MAX(NAME_SIZE - 1 - text_width(name), 0), "", player->score,
                    player_view_label(player));
        }
    }
    free(standings.players);
}

/* Of those who may win, or else of the others, until three are listed. Returns how many are. */
static uint32_t print_leaders(const struct match_result *match, bool may_win, uint32_t listed,
                              FILE *stream)
{
    for (uint32_t i = 0; i < match->player_count && listed < 3; i++) {
        const struct standing *standing = &match->standings[i];
        if (standing_may_win(standing) == may_win) {
            fprintf(stream, "%s %s %d%s%s", listed++ > 0 ? "," : "", standing->name,
                    standing->score, may_win ? "" : " ", standing_remark(standing));
        }
    }
    return listed;
}

void summary_print_matches(const struct result *result, FILE *stream)
{
    if (result->matches.dropped_count > 0) {
        fprintf(stream, "earlier matches that are not listed: %u\n", result->matches.dropped_count);
    }
    for (uint32_t i = 0; i < result->matches.count; i++) {
        const struct match_result *match = &result->matches.items[i];
        fprintf(stream, "match %u%s%s:", match->number, match->is_finished ? "" : ", unfinished",
                match->omitted_count > 0 ? ", trimmed to its leaders"
                : match->is_partial      ? ", too large to count in full"
                                         : "");
        print_leaders(match, false, print_leaders(match, true, 0, stream), stream);
        fputc('\n', stream);
    }
}

static void print_checks(const struct result *result, FILE *stream)
{
    char number[NUMBER_TEXT_SIZE];
    fprintf(stream, "\n%-16s %s\n", "views compared", text_grouped(result->view_count, number));
    for (int check = 0; check < CHECKS; check++) {
        fprintf(stream, "%-16s %s%s\n", check_names[check].label,
                check_passed(result, check) ? "ok" : "FAILED: ", result->faults[check].text);
    }
}

static void print_network(const struct result *result, FILE *stream)
{
    struct network_verdict verdict;
    result_verdict(result, &verdict);
    verdict_print(&verdict, stream);
    if (strcmp(result->command, "swarm") == 0) {
        path_matrix_print(&result->network, stream);
    }
    fputs(verdict.count > 0 ? "\n" : "", stream);
}

void summary_print(const struct result *result, FILE *stream)
{
    uint32_t players = result_local_players(result);
    fprintf(stream, "%s %s: ", result->protocol, result->command);
    if (result->node_count > 0) {
        fprintf(stream, "%u local player%s on %u node%s, ", players, plural(players),
                result->node_count, plural(result->node_count));
    }
    if (result_games(result) > 1) {
        fprintf(stream, "in %u games, ", result_games(result));
    }
    if (result->maze.width > 0) {
        fprintf(stream, "a %ux%u maze, ", result->maze.width, result->maze.height);
    }
    fprintf(stream, "%.1f s in play\n\n", result->duration_s);
    print_network(result, stream);
    print_packets(result, stream);
    rejections_print(&result->measures.rejections, "", stream);
    print_attendance(result, stream);
    uint64_t abandoned = result->measures.counts.of[COUNT_EVENTS_ABANDONED];
    if (abandoned > 0) {
        fprintf(stream, "%-8s %llu never acknowledged\n",
                result->maze.width > 0 ? "tags" : "claims", (unsigned long long)abandoned);
    }
    print_rounds(result, stream);
    if (result->wall_s > 0) {
        print_costs(result, stream);
    }
    if (result->network.is_timeline_partial) {
        fputs("timeline full: its later entries are missing, but the totals count them\n", stream);
    }
    print_latency(result, stream);
    fputc('\n', stream);
    summary_print_matches(result, stream);
    summary_print_standings(result, 5, stream);
    if (result->settled) {
        print_checks(result, stream);
    }
    if (limits_are_shown(result)) {
        fprintf(stream, "%-16s %s%s\n", "limits met",
                limits_met(result) ? "ok" : "FAILED: ", result->limits_fault.text);
    }
    if (result->settled) {
        unchecked_players_print(result, stream);
    }
    struct note limit;
    if (machine_was_the_limit(result, &limit)) {
        fprintf(stream, "\n%s\n", limit.text);
    }
}
