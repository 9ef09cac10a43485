/*
 * Checks a result's views, scores and cells. Each view is compared with the truth: what a player's
 * own node says of it.
 */
#include "report/checks/checks.h"

#include "base/id_map.h"
#include "base/text/text.h"
#include "base/units.h"
#include "report/checks/board_checks.h"
#include "report/checks/view_checks.h"

#include <inttypes.h>

const struct check_name check_names[CHECKS] = {
#define X(constant, name, label) {name, label},
    CHECK_TABLE(X)
#undef X
};

static bool score_follows(const struct player_view *player, const struct node_view *node,
                          struct error *fault)
{
    if (node->board.kind != BOARD_NONE) {
        return board_score_follows(player, node, fault);
    }
    int64_t earned = (int64_t)player->shots * POINTS_FOR_FIRING +
                     (int64_t)player->tags * POINTS_FOR_TAGGING +
                     (int64_t)player->tagged * POINTS_FOR_BEING_TAGGED;
    return player->score == CLAMP(earned, INT32_MIN, INT32_MAX) ||
           FAIL(fault, "%s has score %d after %u shots, %u tags and being tagged %u times",
                player->name, player->score, player->shots, player->tags, player->tagged);
}

static bool scores_match_record(const struct result *result, uint32_t number, struct error *fault)
{
    const struct node_view *node = &result->views[number];
    bool is_comparable = node->record.is_kept && node->absent == 0;
    int64_t total = 0;
    EACH_PLAYER(player, node) {
        total += player->local ? player->score : 0;
        is_comparable = is_comparable && !(player->local && player->id == result->licensed_cheat);
    }
    return !is_comparable || total == node->record.score ||
           FAIL(fault, "%s's players have %" PRId64 " points, but its events add up to %" PRId64,
                view_name(node).text, total, node->record.score);
}

static void add_tally(struct tag_tally *into, struct tag_tally from)
{
    into->count += from.count;
    into->digest += from.digest;
}

static bool scores_balance(const struct truth *truth, const struct result *result,
                           struct error *fault)
{
    uint64_t unanswered = 0;
    for (const struct player_view *player = truth->players; player < truth->players + truth->count;
         player++) {
        unanswered += player->tags_unanswered;
        if (player->id != result->licensed_cheat &&
            !score_follows(player, truth->owners[player - truth->players], fault)) {
            return false;
        }
    }
    struct tag_tally recorded = {0};
    struct tag_tally credited = {0};
    for (uint32_t i = 0; i < result->view_count; i++) {
        const struct node_view *node = &result->views[i];
        if (node->board.kind == BOARD_GRID ? !board_scores_cover_grid(node, fault)
                                           : !scores_match_record(result, i, fault)) {
            return false;
        }
        EACH_PLAYER(player, node) {
            if (id_map_get(&truth->by_id, player->id) != NO_SLOT) {
                add_tally(&recorded, player->tags_by);
                add_tally(&credited, player->tags_on);
            }
        }
    }
    /* Where a protocol lets a shooter give up unanswered, that many tags may go uncredited. */
    bool excused = recorded.count > credited.count && recorded.count - credited.count <= unanswered;
    if (!excused && (recorded.count != credited.count || recorded.digest != credited.digest)) {
        return FAIL(fault, "victims recorded %u tags, and shooters were credited with %u%s",
                    recorded.count, credited.count,
                    recorded.count == credited.count ? " that are not the same ones" : "");
    }
    return true;
}

static bool cells_exclusive(struct truth *truth, struct error *fault)
{
    for (uint32_t slot = 0; slot < truth->count; slot++) {
        const struct player_view *player = &truth->players[slot];
        const struct board *board = &truth->owners[slot]->board;
        if (board->kind != BOARD_NONE) {
            if (!board_pieces_exclusive(player, board, fault)) {
                return false;
            }
            continue;
        }
        uint64_t cell = pose_key((struct pose){.x = player->pose.x, .y = player->pose.y});
        uint32_t other = id_map_get(&truth->by_cell, cell);
        if (other != NO_SLOT) {
            return FAIL(fault, "%s and %s are both at %u,%u", truth->players[other].name,
                        player->name, player->pose.x, player->pose.y);
        }
        id_map_put(&truth->by_cell, cell, slot);
    }
    return true;
}

/*
 * The simulator knows each fault, and holds every absence against them itself. A real run knows
 * only whether it injected loss, which may get a player dropped but cannot keep it out once lifted.
 */
static bool everyone_attended(const struct result *result, struct error *fault)
{
    if (result->is_simulated) {
        return true;
    }
    struct attendance_totals totals = result_attendance(result);
    const uint64_t *count = result->measures.counts.of;
    if (totals.absent > 0) {
        return FAIL(fault,
                    "%" PRIu64 " of %" PRIu64
                    " players never got in, or were not in play at the end",
                    totals.absent, totals.started);
    }
    return totals.dropped == 0 || count[COUNT_INJECTED_LOSS] + count[COUNT_STALLS] > 0 ||
           FAIL(fault,
                "players were dropped from their game %" PRIu64 " time%s, with no loss injected",
                totals.dropped, plural(totals.dropped));
}

bool checks_run(struct result *result)
{
    struct truth truth = {0};
    bool gathered = truth_gather(&truth, result);
    for (int check = 0; check < CHECKS; check++) {
        error_set(&result->faults[check], "%s",
                  !gathered          ? "out of memory while checking"
                  : truth.count == 0 ? "no player was left to check"
                                     : "");
    }
    if (gathered && truth.count > 0) {
        everyone_attended(result, &result->faults[CHECK_VIEWS_AGREE]);
        for (uint32_t i = 0; i < result->view_count && check_passed(result, CHECK_VIEWS_AGREE);
             i++) {
            view_check(&truth, result, i, &result->faults[CHECK_VIEWS_AGREE]);
        }
        if (check_passed(result, CHECK_VIEWS_AGREE)) {
            result->faults[CHECK_VIEWS_AGREE] = result->match_fault;
        }
        scores_balance(&truth, result, &result->faults[CHECK_SCORES_BALANCE]);
        cells_exclusive(&truth, &result->faults[CHECK_CELLS_EXCLUSIVE]);
    }
    region_release(&truth.region);
    return checks_passed(result);
}

bool checks_passed(const struct result *result)
{
    return check_passed(result, CHECK_VIEWS_AGREE) && check_passed(result, CHECK_SCORES_BALANCE) &&
           check_passed(result, CHECK_CELLS_EXCLUSIVE);
}
