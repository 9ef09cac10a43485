/* Splits a view into what is common and what is its own, and puts the two together again. */
#include "report/node_view.h"

#include "base/units.h"

#include <string.h>

/* All that a result says of another node's player. */
static struct player_view common_part(const struct player_view *player)
{
    struct player_view part = {.id = player->id,
                               .pose = player->pose,
                               .score = player->score,
                               .marks = player->marks,
                               .drifting = player->drifting};
    memcpy(part.name, player->name, strnlen(player->name, NAME_SIZE - 1));
    return part;
}

static bool same_common_part(const struct player_view *a, const struct player_view *b)
{
    return same_pose(a->pose, b->pose) && a->score == b->score && a->marks == b->marks &&
           a->drifting == b->drifting && strncmp(a->name, b->name, NAME_SIZE) == 0;
}

static uint64_t fold_common_part(uint64_t digest, const struct player_view *part)
{
    digest = hash_fold(hash_fold(digest, part->id), pose_key(part->pose));
    digest = hash_fold(digest, (uint64_t)(uint32_t)part->score << 16 | (uint64_t)part->marks << 8 |
                                   part->drifting);
    return hash_fold(digest, hash_bytes(part->name, NAME_SIZE));
}

static int by_identifier(const void *a, const void *b)
{
    return COMPARE(((const struct player_view *)a)->id, ((const struct player_view *)b)->id);
}

struct common_view *common_view_create(const struct player_view *players, uint32_t count)
{
    struct region region = {0};
    struct common_view *common = REGION_ARRAY(&region, struct common_view, 1);
    struct player_view *parts = REGION_ARRAY(&region, struct player_view, count + 1);
    struct id_map places;
    id_map_init(&places, &region, count, 0);
    if (region.failed) {
        region_release(&region);
        return NULL;
    }
    *common = (struct common_view){.players = parts, .places = places, .region = region};
    for (uint32_t i = 0; i < count; i++) {
        parts[i] = common_part(&players[i]);
    }
    qsort(parts, count, sizeof *parts, by_identifier);
    for (uint32_t i = 0; i < count; i++) {
        if (id_map_get(&common->places, parts[i].id) == NO_SLOT) {
            id_map_put(&common->places, parts[i].id, common->player_count);
            common->digest = fold_common_part(common->digest, &parts[i]);
            parts[common->player_count++] = parts[i];
        }
    }
    return common;
}

void common_view_destroy(struct common_view *common)
{
    if (common != NULL) {
        region_release(&common->region);
    }
}

bool node_view_has_own_account(const struct player_view *player)
{
    return player->local || player->person || player->unheard || player->piece != 0 ||
           (player->tags_unanswered | player->tags_by.count | player->tags_by.digest |
            player->tags_on.count | player->tags_on.digest) != 0;
}

bool node_view_allocate(struct node_view *view)
{
    view->players = calloc((size_t)view->player_count + 1, sizeof *view->players);
    view->omitted = calloc((size_t)view->omitted_count + 1, sizeof *view->omitted);
    if (view->players == NULL || view->omitted == NULL) {
        node_view_release(view);
    }
    return view->players != NULL;
}

void node_view_release(struct node_view *view)
{
    free(view->players);
    free(view->omitted);
    view->players = NULL;
    view->omitted = NULL;
}

bool node_view_fill(struct node_view *view, const struct snapshot *snapshot,
                    const struct common_view *common, uint64_t *differences)
{
    uint32_t common_count = common != NULL ? common->player_count : 0;
    bool *is_listed = calloc((size_t)snapshot->player_count + common_count + 1, sizeof *is_listed);
    if (is_listed == NULL) {
        return false;
    }
    bool *is_shared = is_listed + snapshot->player_count;
    uint32_t agreed = 0;
    uint32_t shared = 0;
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        const struct player_view *player = &snapshot->players[i];
        uint32_t place = common != NULL ? id_map_get(&common->places, player->id) : NO_SLOT;
        bool agrees = place != NO_SLOT && !is_shared[place] &&
                      same_common_part(player, &common->players[place]);
        agreed += agrees;
        is_listed[i] = !agrees || node_view_has_own_account(player);
        if (!is_listed[i]) {
            is_shared[place] = true;
            shared++;
        }
    }
    *differences += MAX(snapshot->player_count, common_count) - agreed;
    view->common = common;
    view->player_count = snapshot->player_count - shared;
    view->omitted_count = common_count - shared;
    bool has_room = node_view_allocate(view);
    for (uint32_t i = 0, listed = 0; i < snapshot->player_count && has_room; i++) {
        if (is_listed[i]) {
            view->players[listed++] = snapshot->players[i];
        }
    }
    for (uint32_t place = 0, omitted = 0; place < common_count && has_room; place++) {
        if (!is_shared[place]) {
            view->omitted[omitted++] = place;
        }
    }
    free(is_listed);
    return has_room;
}

const struct player_view *view_cursor_next(struct view_cursor *cursor)
{
    const struct node_view *view = cursor->view;
    if (cursor->listed < view->player_count) {
        return &view->players[cursor->listed++];
    }
    while (cursor->omitted < view->omitted_count &&
           view->omitted[cursor->omitted] == cursor->place) {
        cursor->omitted++;
        cursor->place++;
    }
    return view->common != NULL && cursor->place < view->common->player_count
               ? &view->common->players[cursor->place++]
               : NULL;
}
