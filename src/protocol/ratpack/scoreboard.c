/* A session as a snapshot. */
#include "protocol/ratpack/session.h"

#include <string.h>

static void subtract(struct tag_tally *from, struct tag_tally part)
{
    from->count -= part.count;
    from->digest -= part.digest;
}

/* Players lose their seats from the last one back. */
static void leave_out_the_refused(const struct ratpack *session, uint32_t slot,
                                  struct player_view *view)
{
    for (uint32_t i = session->player_count; i > 0 && session->players[i - 1].seat == SEAT_REFUSED;
         i--) {
        subtract(&view->tags_by, session->players[i - 1].tags_by[slot]);
        subtract(&view->tags_on, session->players[i - 1].tags_on[slot]);
    }
}

static void add_view(const struct ratpack *session, struct snapshot *snapshot, uint32_t slot)
{
    const struct peer *peer = &session->peers[slot];
    const struct cell_index_item *heard = &session->arena.rats.items[slot];
    const struct cell_index_item *missile = &session->arena.projectiles.items[slot];
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    *view = (struct player_view){
        .id = peer->id,
        .pose = heard->pose,
        .projectile = missile->pose,
        .has_projectile = missile->present,
        .score = peer->score,
        .marks = peer->marks,
        .tags_by = peer->tags_by,
        .tags_on = peer->tags_on,
    };
    leave_out_the_refused(session, slot, view);
    memcpy(view->name, slot < session->player_count ? session->players[slot].name : peer->name,
           NAME_SIZE);
    if (slot < session->player_count) {
        rat_describe(&session->players[slot].rat, view);
        view->local = true;
        view->person = config_is_person(&session->config, slot);
        view->unheard =
            !heard->present || !same_pose(heard->pose, view->pose) || peer->score != view->score;
        view->tags_unanswered = session->players[slot].tags_forfeited;
        for (uint32_t i = 0, left = session->claims_open; left > 0; i++) {
            left -= session->claims[i].tries > 0;
            view->tags_unanswered +=
                session->claims[i].tries > 0 && session->claims[i].shooter == slot;
        }
    }
}

void scoreboard_fill(const struct ratpack *session, struct snapshot *snapshot)
{
    snapshot->phase = session->phase;
    snapshot->maze = session->arena.maze;
    snapshot->packets_heard = session->packets_heard;
    snapshot->packets_missed = session->packets_missed;
    snapshot->remote_heard_ns = session->remote_heard_ns;
    snapshot->unconfirmed = session->claims_open + (session->phase == PHASE_JOINING);
    snapshot->turned_away = session->turned_away;
    const struct attempt *attempt = &session->attempt;
    if (session->phase == PHASE_FAILED) {
        memcpy(snapshot->status, session->failure.text, sizeof snapshot->status);
    } else if (session->phase == PHASE_JOINING && attempt->obstacle != NULL) {
        snprintf(snapshot->status, sizeof snapshot->status, "%s; still trying to join",
                 attempt->obstacle);
    } else if (session->phase == PHASE_JOINING && session->seated == 0) {
        snprintf(snapshot->status, sizeof snapshot->status, "%s",
                 attempt->setbacks > 0 ? "waiting for another player to finish joining"
                                       : "asking to join");
        bool may_found =
            attempt->tries > 0 && attempt->rival_ns == 0 && slot_set_count(&attempt->accepts) == 0;
        uint64_t later_waits_ns = (8U - (1U << attempt->tries)) * NS_PER_S;
        snapshot->countdown_ns =
            may_found ? elapsed(snapshot->taken_ns, attempt->due_ns) + later_waits_ns : 0;
    }
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        bool is_local = slot < session->player_count;
        if (is_local ? session->players[slot].seat == SEAT_TAKEN ||
                           config_is_person(&session->config, slot)
                     : session->arena.rats.items[slot].present) {
            add_view(session, snapshot, slot);
        }
    }
}
