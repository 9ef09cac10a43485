/* Turns the roster and the local players into a snapshot's list of players. */
#include "protocol/ratpack/snapshot_players.h"

#include <string.h>

static void subtract(struct tag_tally *from, struct tag_tally part)
{
    from->count -= part.count;
    from->digest -= part.digest;
}

/* Players lose their seats from the last one back. */
static void leave_out_the_refused(const struct ratpack_players *players, uint32_t slot,
                                  struct player_view *view)
{
    for (uint32_t i = players->count; i > 0 && players->items[i - 1].seat == SEAT_REFUSED; i--) {
        subtract(&view->tags_by, players->items[i - 1].tags_by[slot]);
        subtract(&view->tags_on, players->items[i - 1].tags_on[slot]);
    }
}

static struct player_view view_of_peer(const struct ratpack_peer *peer, const struct arena *arena)
{
    const struct cell_index_item *missile = &arena->projectiles.items[peer->slot];
    struct player_view view = {
        .id = peer->id,
        .pose = arena->rats.items[peer->slot].pose,
        .projectile = missile->pose,
        .has_projectile = missile->present,
        .score = peer->score,
        .tags_by = peer->tags_by,
        .tags_on = peer->tags_on,
    };
    memcpy(view.name, peer->name, NAME_SIZE);
    return view;
}

void ratpack_list_snapshot_players(const struct ratpack_roster *roster,
                                   const struct ratpack_players *players,
                                   const struct tag_requests *requests, const struct alerts *alerts,
                                   struct snapshot *snapshot)
{
    for (uint32_t slot = 0; slot < roster->count; slot++) {
        bool is_local = slot < players->count;
        bool is_listed = is_local ? players->items[slot].seat == SEAT_TAKEN ||
                                        config_is_person(players->rats.config, slot)
                                  : roster->arena->rats.items[slot].present;
        if (!is_listed) {
            continue;
        }
        struct player_view *view = &snapshot->players[snapshot->player_count++];
        *view = view_of_peer(&roster->peers[slot], roster->arena);
        view->marks = alerts->against[slot].marks;
        leave_out_the_refused(players, slot, view);
        if (is_local) {
            local_rat_describe(&players->rats, &players->items[slot].own,
                               roster->arena->rats.items[slot].present, view);
            view->tags_unanswered = ratpack_tag_requests_count_unanswered(requests, slot);
        }
    }
}
