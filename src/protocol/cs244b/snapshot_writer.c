/* Writes the local players and the visible peers into a snapshot. */
#include "protocol/cs244b/snapshot_writer.h"

#include <string.h>

static struct player_view *add_view(const struct roster *roster, struct snapshot *snapshot,
                                    const struct peer *peer)
{
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    *view = (struct player_view){.id = peer->guid,
                                 .pose = peer->pose,
                                 .score = peer->score,
                                 .tags_by = peer->tags_by,
                                 .tags_on = peer->tags_on};
    view->marks = roster->referee.records[roster_slot(roster, peer)].suspected;
    memcpy(view->name, peer->name, sizeof view->name);
    return view;
}

void snapshot_write_players(struct snapshot *snapshot, const struct roster *roster,
                            const struct local_players *locals, const struct game_time *clock)
{
    for (uint32_t slot = 0; slot < locals->count; slot++) {
        const struct peer *echo = &roster->peers[slot];
        if (locals->players[slot].active || config_is_person(locals->rats.config, slot)) {
            local_rat_describe(&locals->rats, &locals->players[slot].own,
                               roster_is_visible(roster, echo), add_view(roster, snapshot, echo));
        }
    }
    for (uint32_t slot = roster->local_count; slot < roster->peer_count; slot++) {
        const struct peer *peer = &roster->peers[slot];
        if (roster->arena.rats.items[slot].present) {
            struct player_view *view = add_view(roster, snapshot, peer);
            view->projectile = peer->projectile;
            view->has_projectile =
                peer_projectile_is_fresh(peer, locals->dialect, snapshot->taken_ns);
            view->drifting = clock != NULL && game_time_is_drifting(clock, peer);
        }
    }
}
