/* A session as a snapshot. */
#include "protocol/cs244b/session.h"

#include <stdio.h>
#include <string.h>

static struct player_view *add_view(const struct cs244b *session, struct snapshot *snapshot,
                                    const struct peer *peer, const char *name)
{
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    *view =
        (struct player_view){.id = peer->guid, .tags_by = peer->tags_by, .tags_on = peer->tags_on};
    view->marks = session->referee.records[slot_of(session, peer)].suspected;
    memcpy(view->name, name, sizeof view->name);
    return view;
}

static void add_player(const struct cs244b *session, struct snapshot *snapshot, uint32_t slot)
{
    const struct player *player = &session->players[slot];
    const struct peer *echo = &session->peers[slot];
    struct player_view *view = add_view(session, snapshot, echo, player->name);
    rat_describe(&player->rat, view);
    view->local = true;
    view->person = config_is_person(&session->config, slot);
    view->unheard = !is_visible(session, echo) || !same_pose(echo->pose, view->pose) ||
                    echo->score != view->score;
}

static void add_peer(const struct cs244b *session, struct snapshot *snapshot,
                     const struct peer *peer)
{
    struct player_view *view = add_view(session, snapshot, peer, peer->name);
    view->pose = peer->pose;
    view->projectile = peer->projectile;
    view->has_projectile = projectile_is_fresh(session, peer, snapshot->taken_ns);
    view->score = peer->score;
    view->drifting = session->phase == PHASE_PLAYING && session->dialect->has_game_time &&
                     game_time_is_drifting(session, peer);
}

void view_fill(const struct cs244b *session, struct snapshot *snapshot)
{
    snapshot->phase = session->phase;
    snapshot->maze = session->arena.maze;
    snapshot->packets_heard = session->packets_heard;
    snapshot->packets_missed = session->packets_missed;
    snapshot->remote_heard_ns = session->remote_heard_ns;
    snapshot->unconfirmed = session->debts_chased;
    if (session->phase == PHASE_JOINING) {
        snapshot->countdown_ns = elapsed(snapshot->taken_ns, session->deadline_ns);
        snprintf(snapshot->status, sizeof snapshot->status, "listening for a game");
    } else if (session->phase == PHASE_FAILED) {
        memcpy(snapshot->status, session->failure.text, sizeof snapshot->status);
    }

    for (uint32_t slot = 0; slot < session->player_count; slot++) {
        if (session->players[slot].active || config_is_person(&session->config, slot)) {
            add_player(session, snapshot, slot);
        }
    }
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        if (session->arena.rats.items[slot].present) {
            add_peer(session, snapshot, &session->peers[slot]);
        }
    }
}
