/* Collecting and merging results. */
#include "report/result.h"

#include "base/id_map.h"
#include "base/text/text.h"
#include "base/units.h"

#include <string.h>

struct result *result_create(const char *command, const char *protocol)
{
    struct result *result = calloc(1, sizeof *result);
    if (result != NULL) {
        text_copy(result->command, sizeof result->command, command);
        text_copy(result->protocol, sizeof result->protocol, protocol);
    }
    return result;
}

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

void result_destroy(struct result *result)
{
    if (result != NULL) {
        result_drop_views(result);
        free(result->views);
        free(result->commons);
        network_figures_release(&result->network);
        match_list_release(&result->matches);
        free(result);
    }
}

struct node_view *result_take_view(struct result *result, struct node_view *view)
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
    return node_view_allocate(&view) ? result_take_view(result, &view) : NULL;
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
           result_take_view(result, &view) != NULL;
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

static bool copy_views(struct result *into, const struct result *from)
{
    for (uint32_t i = 0, first_node = into->node_count; i < from->view_count; i++) {
        if (!add_copy(into, from->views[i], first_node)) {
            return false;
        }
    }
    return true;
}

static bool merge_matches(struct result *into, const struct match_list *from)
{
    into->matches.dropped_count = MAX(into->matches.dropped_count, from->dropped_count);
    for (uint32_t i = 0; i < from->count; i++) {
        const struct match_result *match = &from->items[i];
        struct match_result *known = match_list_find(&into->matches, match);
        if (known == NULL && !match_list_add_copy(&into->matches, match)) {
            return false;
        }
        if (known != NULL && known->is_finished && match->is_finished &&
            !match_results_agree(known, match)) {
            error_set(&into->match_fault, "two hosts ended match %u with different standings",
                      match->number);
        }
    }
    return true;
}

/* As a run of an earlier release does. */
static bool lacks_backlog(const struct result *result)
{
    return result->wall_s > 0 && result->measures.backlog.nodes == 0;
}

bool result_merge(struct result *into, const struct result *from)
{
    into->settled = from->settled && (into->settled || into->node_count == 0);
    into->measures.backlog.is_partial |= lacks_backlog(into) || lacks_backlog(from);
    into->maze = from->maze;
    into->duration_s = MAX(into->duration_s, from->duration_s);
    into->wall_s = MAX(into->wall_s, from->wall_s);
    into->play_cpu_s += from->play_cpu_s;
    into->cpu_s += from->cpu_s;
    into->rss_peak_kib += from->rss_peak_kib;
    into->heap_kib += from->heap_kib;
    measures_add(&into->measures, &from->measures);
    if (!limits_are_set(&into->limits)) {
        into->limits = from->limits;
        into->limits_are_for_ramp = from->limits_are_for_ramp;
    }
    return network_figures_merge(&into->network, &from->network) &&
           merge_matches(into, &from->matches) && copy_views(into, from);
}

static int by_rank(const void *a, const void *b)
{
    return player_view_compare(a, b);
}

bool result_standings(const struct result *result, struct node_view *standings)
{
    uint32_t room = 1;
    for (uint32_t i = 0; i < result->view_count; i++) {
        room += result->views[i].player_count;
    }
    for (uint32_t i = 0; i < result->common_count; i++) {
        room += result->commons[i]->player_count;
    }
    struct region region = {0};
    struct id_map places;
    id_map_init(&places, &region, room, 0);
    *standings = (struct node_view){
        .players = region.failed ? NULL : calloc(room, sizeof *standings->players)};
    for (uint32_t i = 0; i < result->view_count && standings->players != NULL; i++) {
        struct node_view news = result->views[i];
        if (news.common != NULL && news.common->first_view != i) {
            news.common = NULL; /* an earlier view has brought those */
        }
        EACH_SEEN(player, &news) {
            uint32_t place = id_map_get(&places, player->id);
            if (place == NO_SLOT) {
                id_map_put(&places, player->id, standings->player_count);
                standings->players[standings->player_count++] = *player;
            } else if (player->local) {
                standings->players[place] = *player;
            }
        }
    }
    region_release(&region);
    if (standings->players != NULL) {
        qsort(standings->players, standings->player_count, sizeof *standings->players, by_rank);
    }
    return standings->players != NULL;
}

bool result_has_independent_views(const struct result *result)
{
    for (uint32_t i = 0; i < result->view_count; i++) {
        if (result->views[i].is_independent) {
            return true;
        }
    }
    return false;
}

uint32_t result_local_players(const struct result *result)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < result->view_count; i++) {
        for (uint32_t j = 0; j < result->views[i].player_count; j++) {
            count += result->views[i].players[j].local;
        }
    }
    return count;
}

struct attendance_totals result_attendance(const struct result *result)
{
    struct attendance_totals totals = {.is_known = result->view_count > 0};
    for (uint32_t at = 0; at < result->view_count; at++) {
        const struct node_view *node = &result->views[at];
        totals.is_known = totals.is_known && node->record.is_kept;
        totals.started += node->record.started;
        totals.dropped += node->record.dropped;
        totals.absent += node->absent;
    }
    return totals;
}

uint32_t result_games(const struct result *result)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < result->view_count; i++) {
        count += result_first_of_game(result, &result->views[i]) == &result->views[i];
    }
    return count;
}

const struct node_view *result_first_of_game(const struct result *result,
                                             const struct node_view *node)
{
    const struct node_view *first = result->views;
    while (first->progress.game != node->progress.game) {
        first++;
    }
    return first;
}
