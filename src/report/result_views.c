/* Adds views to a result, so that those that agree share one common view. */
#include "report/result.h"

#include "base/units.h"

#include <string.h>

void result_drop_views(struct result *result)
{
    while (result->view_count > 0) {
        node_view_release(&result->views[--result->view_count]);
    }
    while (result->common_count > 0) {
        common_view_destroy(result->commons[--result->common_count]);
    }
    result->node_count = 0;
}

/* Takes over the lists of `view`. */
static struct node_view *append_view(struct result *result, struct node_view *view)
{
    struct node_view *views =
        reallocarray(result->views, power_of_two_at_least(result->view_count + 1), sizeof *views);
    if (views == NULL) {
        node_view_release(view);
        return NULL;
    }
    result->views = views;
    result->node_count = view->node + 1;
    views[result->view_count] = *view;
    return &views[result->view_count++];
}

struct node_view *result_add_view(struct result *result, const struct node_view *shape)
{
    struct node_view view = *shape;
    return node_view_allocate(&view) ? append_view(result, &view) : NULL;
}

struct node_view *result_add_node(struct result *result, uint32_t player_count)
{
    return result_add_view(
        result, &(struct node_view){.player_count = player_count, .node = result->node_count});
}

const struct common_view *result_find_common(const struct result *result, uint64_t digest)
{
    for (uint32_t i = 0; i < result->common_count; i++) {
        if (result->commons[i]->digest == digest) {
            return result->commons[i];
        }
    }
    return NULL;
}

const struct common_view *result_add_common(struct result *result,
                                            const struct player_view *players, uint32_t count)
{
    struct common_view **commons =
        reallocarray(result->commons, result->common_count + 1, sizeof(struct common_view *));
    if (commons == NULL) {
        return NULL;
    }
    result->commons = commons;
    struct common_view *common = common_view_create(players, count);
    const struct common_view *known =
        common != NULL ? result_find_common(result, common->digest) : NULL;
    if (common == NULL || known != NULL) {
        common_view_destroy(common);
        return known;
    }
    common->number = result->common_count;
    common->first_view = result->view_count;
    return commons[result->common_count++] = common;
}

/*
 * A view shares the common view of the one before it, until the differences that this has cost
 * would have paid for a new one. So an odd first view does not make all the later ones large.
 */
static bool choose_common(struct result *result, const struct snapshot *snapshot,
                          const struct common_view **common)
{
    *common = result->view_count > 0 ? result->views[result->view_count - 1].common : NULL;
    if (*common == NULL || result->differences >= snapshot->player_count) {
        *common = result_add_common(result, snapshot->players, snapshot->player_count);
        result->differences = 0;
    }
    return *common != NULL;
}

bool result_add_snapshot(struct result *result, const struct snapshot *snapshot)
{
    if (snapshot->maze != NULL) {
        result->maze = snapshot->maze->id;
    }
    uint32_t local = 0;
    EACH_PLAYER(player, snapshot) {
        local += player->local;
    }
    uint32_t in_play = snapshot->phase == PHASE_PLAYING ? local : 0;
    uint32_t started = snapshot->record.started;
    struct node_view view = {.node = result->is_independent ? 0 : result->node_count,
                             .is_independent = result->is_independent,
                             .board = snapshot->board,
                             .progress = snapshot->progress,
                             .record = snapshot->record,
                             .absent = started - MIN(in_play, started)};
    const struct common_view *common = NULL;
    bool may_share = snapshot->board.kind == BOARD_NONE && local < snapshot->player_count;
    return (!may_share || choose_common(result, snapshot, &common)) &&
           node_view_fill(&view, snapshot, common, &result->differences) &&
           append_view(result, &view) != NULL;
}

static bool add_copy(struct result *result, struct node_view view, uint32_t first_node)
{
    const struct common_view *common = view.common;
    if (common != NULL) {
        view.common = result_find_common(result, common->digest);
        if (view.common == NULL) {
            view.common = result_add_common(result, common->players, common->player_count);
        }
    }
    view.node += first_node;
    struct node_view *copy =
        common == NULL || view.common != NULL ? result_add_view(result, &view) : NULL;
    if (copy != NULL) {
        memcpy(copy->players, view.players, view.player_count * sizeof *view.players);
        memcpy(copy->omitted, view.omitted, view.omitted_count * sizeof *view.omitted);
    }
    return copy != NULL;
}

bool result_copy_views(struct result *into, const struct result *from)
{
    for (uint32_t i = 0, first_node = into->node_count; i < from->view_count; i++) {
        if (!add_copy(into, from->views[i], first_node)) {
            return false;
        }
    }
    return true;
}
