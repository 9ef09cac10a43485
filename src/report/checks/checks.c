/*
 * Checks a result's views, scores and cells. Each view is compared with the truth: what a player's
 * own node says of it.
 */
#include "report/checks/checks.h"

#include "base/id_map.h"
#include "base/text/text.h"
#include "base/units.h"
#include "report/checks/board_checks.h"

#include <inttypes.h>

const struct check_name check_names[CHECKS] = {
#define X(constant, name, label) {name, label},
    CHECK_TABLE(X)
#undef X
};

struct truth {
    struct region region;
    struct player_view *players;
    const struct node_view **owners;
    uint32_t count;
    struct id_map by_id;
    struct id_map by_cell;
    uint32_t *last_seen_by; /* a node's number, plus one */
};

static bool gather(struct truth *truth, const struct result *result)
{
    uint32_t room = result_local_players(result) + 1;
    truth->players = REGION_ARRAY(&truth->region, struct player_view, room);
    truth->owners = REGION_ARRAY(&truth->region, const struct node_view *, room);
    truth->last_seen_by = REGION_ARRAY(&truth->region, uint32_t, room);
    id_map_init(&truth->by_id, &truth->region, room, 0);
    id_map_init(&truth->by_cell, &truth->region, room, 0);
    for (uint32_t i = 0; i < result->node_count && !truth->region.failed; i++) {
        EACH_PLAYER(player, &result->nodes[i]) {
            if (player->local) {
                id_map_put(&truth->by_id, player->id, truth->count);
                truth->owners[truth->count] = &result->nodes[i];
                truth->players[truth->count++] = *player;
            }
        }
    }
    return !truth->region.failed;
}

static bool view_agrees(struct truth *truth, const struct node_view *node, uint32_t number,
                        struct error *fault)
{
    EACH_PLAYER(seen, node) {
        uint32_t slot = id_map_get(&truth->by_id, seen->id);
        if (slot == NO_SLOT) {
            continue;
        }
        const struct player_view *real = &truth->players[slot];
        truth->last_seen_by[slot] = number + 1;
        if (!same_pose(seen->pose, real->pose) || seen->score != real->score) {
            return FAIL(fault,
                        "node %u has %s at %u,%u facing %s with score %d, but it is at %u,%u "
                        "facing %s with %d",
                        number, real->name, seen->pose.x, seen->pose.y,
                        direction_name(seen->pose.facing), seen->score, real->pose.x, real->pose.y,
                        direction_name(real->pose.facing), real->score);
        }
        if (seen->unheard) {
            return FAIL(fault, "node %u has not heard its own %s on the wire", number, real->name);
        }
    }
    for (uint32_t slot = 0; slot < truth->count; slot++) {
        if (truth->last_seen_by[slot] != number + 1 &&
            truth->owners[slot]->progress.game == node->progress.game) {
            return FAIL(fault, "node %u does not see %s", number, truth->players[slot].name);
        }
    }
    return true;
}

/* With a stranger in the game, who may still be moving, only views of one round are comparable. */
static bool state_agrees(const struct truth *truth, const struct result *result, uint32_t number,
                         struct error *fault)
{
    const struct node_view *node = &result->nodes[number];
    const struct node_view *first = result_first_of_game(result, node);
    bool is_at_rest = true;
    EACH_PLAYER(player, node) {
        is_at_rest = is_at_rest && id_map_get(&truth->by_id, player->id) != NO_SLOT;
    }
    bool is_comparable =
        is_at_rest || (node->progress.game != 0 && node->progress.round == first->progress.round);
    if (!boards_agree(node, first, is_comparable)) {
        return FAIL(fault, "nodes %u and %u have different %s", (unsigned)(first - result->nodes),
                    number,
                    board_lags_scores(node) && board_lags_scores(first) ? "results" : "boards");
    }
    return !is_comparable || node->progress.state_hash == first->progress.state_hash ||
           FAIL(fault, "nodes %u and %u have different state hashes",
                (unsigned)(first - result->nodes), number);
}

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
    const struct node_view *node = &result->nodes[number];
    bool is_comparable = node->record.is_kept && node->absent == 0;
    int64_t total = 0;
    EACH_PLAYER(player, node) {
        total += player->local ? player->score : 0;
        is_comparable = is_comparable && !(player->local && player->id == result->licensed_cheat);
    }
    return !is_comparable || total == node->record.score ||
           FAIL(fault,
                "node %u's players have %" PRId64 " points, but its events add up to %" PRId64,
                number, total, node->record.score);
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
    for (uint32_t i = 0; i < result->node_count; i++) {
        const struct node_view *node = &result->nodes[i];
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
    bool gathered = gather(&truth, result);
    for (int check = 0; check < CHECKS; check++) {
        error_set(&result->faults[check], "%s",
                  !gathered          ? "out of memory while checking"
                  : truth.count == 0 ? "no player was left to check"
                                     : "");
    }
    if (gathered && truth.count > 0) {
        everyone_attended(result, &result->faults[CHECK_VIEWS_AGREE]);
        for (uint32_t i = 0; i < result->node_count && check_passed(result, CHECK_VIEWS_AGREE);
             i++) {
            struct error *fault = &result->faults[CHECK_VIEWS_AGREE];
            bool is_grid =
                result->nodes[i].board.kind == BOARD_GRID; /* which is all the view there is */
            if (is_grid || view_agrees(&truth, &result->nodes[i], i, fault)) {
                state_agrees(&truth, result, i, fault);
            }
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
