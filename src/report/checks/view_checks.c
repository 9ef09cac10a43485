/* Compares a view's players with the truth, and its board and state with the first of its game. */
#include "report/checks/view_checks.h"

#include "report/checks/board_checks.h"

struct note view_name(const struct node_view *view)
{
    struct note name;
    char spare[NAME_SIZE];
    note_set(&name, "%snode %u", view->is_independent ? "a peer of " : "", view->node);
    EACH_PLAYER(player, view) {
        if (view->is_independent && player->local) {
            note_set(&name, "peer %s (node %u)", player_view_name(player, spare), view->node);
            break;
        }
    }
    return name;
}

static bool player_agrees(struct truth *truth, const struct player_view *seen,
                          const struct node_view *view, uint32_t number, struct error *fault)
{
    uint32_t slot = id_map_get(&truth->by_id, seen->id);
    if (slot == NO_SLOT) {
        return true;
    }
    const struct player_view *real = &truth->players[slot];
    truth->last_seen_by[slot] = number + 1;
    if (!truth_is_seen_right(seen, real)) {
        return FAIL(fault,
                    "%s has %s at %u,%u facing %s with score %d, but it is at %u,%u "
                    "facing %s with %d",
                    view_name(view).text, real->name, seen->pose.x, seen->pose.y,
                    direction_name(seen->pose.facing), seen->score, real->pose.x, real->pose.y,
                    direction_name(real->pose.facing), real->score);
    }
    return !seen->unheard ||
           FAIL(fault, "%s has not heard its own %s on the wire", view_name(view).text, real->name);
}

static bool was_seen(const struct truth *truth, uint32_t slot, const struct node_view *view,
                     uint32_t number, struct error *fault)
{
    return slot == NO_SLOT || truth->last_seen_by[slot] == number + 1 ||
           truth->owners[slot]->progress.game != view->progress.game ||
           FAIL(fault, "%s does not see %s", view_name(view).text, truth->players[slot].name);
}

/* Where the common view is true, only what a view adds to it or omits from it can be wrong. */
static bool view_agrees(struct truth *truth, const struct node_view *view, uint32_t number,
                        struct error *fault)
{
    const struct common_view *common = view->common;
    bool is_common_true = common != NULL && truth->is_common_true[common->number];
    struct node_view doubtful = *view;
    doubtful.common = is_common_true ? NULL : common;
    EACH_SEEN(seen, &doubtful) {
        if (!player_agrees(truth, seen, view, number, fault)) {
            return false;
        }
    }
    if (view->is_cut_short) {
        return FAIL(fault, "the view of %s was not stored whole, because too many views differed",
                    view_name(view).text);
    }
    for (uint32_t i = 0; i < (is_common_true ? view->omitted_count : truth->count); i++) {
        uint32_t slot =
            is_common_true ? id_map_get(&truth->by_id, common->players[view->omitted[i]].id) : i;
        if (!was_seen(truth, slot, view, number, fault)) {
            return false;
        }
    }
    return true;
}

static bool fail_as_different(const struct node_view *a, const struct node_view *b,
                              const char *in_what, struct error *fault)
{
    if (a->is_independent || b->is_independent) {
        return FAIL(fault, "%s and %s have different %s", view_name(a).text, view_name(b).text,
                    in_what);
    }
    return FAIL(fault, "nodes %u and %u have different %s", a->node, b->node, in_what);
}

/* With a stranger in the game, who may still be moving, only views of one round are comparable. */
static bool state_agrees(const struct truth *truth, const struct result *result, uint32_t number,
                         struct error *fault)
{
    const struct node_view *node = &result->views[number];
    const struct node_view *first = result_first_of_game(result, node);
    bool has_same_hash = node->progress.state_hash == first->progress.state_hash;
    if (has_same_hash && boards_agree(node, first, true)) {
        return true;
    }
    bool is_at_rest = true;
    EACH_SEEN(player, node) {
        is_at_rest = is_at_rest && id_map_get(&truth->by_id, player->id) != NO_SLOT;
    }
    bool is_comparable =
        is_at_rest || (node->progress.game != 0 && node->progress.round == first->progress.round);
    if (!boards_agree(node, first, is_comparable)) {
        return fail_as_different(
            first, node, board_lags_scores(node) && board_lags_scores(first) ? "results" : "boards",
            fault);
    }
    return !is_comparable || has_same_hash || fail_as_different(first, node, "state hashes", fault);
}

bool view_check(struct truth *truth, const struct result *result, uint32_t number,
                struct error *fault)
{
    const struct node_view *view = &result->views[number];
    bool is_grid = view->board.kind == BOARD_GRID; /* which is all the view there is */
    return (is_grid || view_agrees(truth, view, number, fault)) &&
           state_agrees(truth, result, number, fault);
}
