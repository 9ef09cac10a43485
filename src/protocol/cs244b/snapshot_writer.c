/* Writes the local players and the visible peers into a snapshot. */
#include "protocol/cs244b/snapshot_writer.h"

#include <string.h>

static struct player_view *add_view(const struct roster *roster, struct snapshot *snapshot,
                                    const struct peer *peer, const char *name)
{
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    *view =
        (struct player_view){.id = peer->guid, .tags_by = peer->tags_by, .tags_on = peer->tags_on};
    view->marks = roster->referee.records[roster_slot(roster, peer)].suspected;
    memcpy(view->name, name, sizeof view->name);
    return view;
}

static void add_player(const struct roster *roster, const struct local_players *locals,
                       struct snapshot *snapshot, uint32_t slot)
{
    const struct player *player = &locals->players[slot];
    const struct peer *echo = &roster->peers[slot];
    struct player_view *view = add_view(roster, snapshot, echo, player->name);
    rat_describe(&player->rat, view);
    view->local = true;
    view->person = config_is_person(locals->config, slot);
    view->unheard = !roster_is_visible(roster, echo) || !same_pose(echo->pose, view->pose) ||
                    echo->score != view->score;
}

static void add_peer(const struct roster *roster, const struct dialect *dialect,
                     const struct game_time *clock, struct snapshot *snapshot,
                     const struct peer *peer)
{
    struct player_view *view = add_view(roster, snapshot, peer, peer->name);
    view->pose = peer->pose;
    view->projectile = peer->projectile;
    view->has_projectile = peer_projectile_is_fresh(peer, dialect, snapshot->taken_ns);
    view->score = peer->score;
    view->drifting = clock != NULL && game_time_is_drifting(clock, peer);
}

void snapshot_write_players(struct snapshot *snapshot, const struct roster *roster,
                            const struct local_players *locals, const struct game_time *clock)
{
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        if (locals->players[slot].active || config_is_person(locals->config, slot)) {
            add_player(roster, locals, snapshot, slot);
        }
    }
    for (uint32_t slot = roster->local_count; slot < roster->peer_count; slot++) {
        if (roster->arena.rats.items[slot].present) {
            add_peer(roster, locals->dialect, clock, snapshot, &roster->peers[slot]);
        }
    }
}
