/* Collecting and merging results. */
#include "report/result.h"

#include "base/id_map.h"
#include "base/text/text.h"
#include "base/units.h"

struct result *result_create(const char *command, const char *protocol)
{
    struct result *result = calloc(1, sizeof *result);
    if (result != NULL) {
        text_copy(result->command, sizeof result->command, command);
        text_copy(result->protocol, sizeof result->protocol, protocol);
    }
    return result;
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
           merge_matches(into, &from->matches) && result_copy_views(into, from);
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
