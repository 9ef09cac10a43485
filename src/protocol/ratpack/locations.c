/* Applies the locations that peers report, and settles who has a cell. */
#include "protocol/ratpack/locations.h"

#define HEARTBEAT_MISSED_NS (1200 * NS_PER_MS)
#define OTHER_STAYS_NS (1000 * NS_PER_MS)

enum {
    MISFITS_TO_TELL = 4
};

/*
 * A rat that has since named another cell no longer holds this one, or two that swapped would
 * stick. Nor does one that has missed a heartbeat: it may have crashed, and others, who time it out
 * sooner or last heard of it elsewhere, are right to walk in.
 */
static bool holds_cell(const struct locations *locations, uint32_t slot, struct pose cell,
                       uint64_t now_ns)
{
    const struct ratpack_peer *peer = &locations->roster->peers[slot];
    return same_cell(peer->claimed, cell) && (!peer->respawning || peer->blocked) &&
           (slot < locations->roster->local_count ||
            now_ns - peer->located_ns < HEARTBEAT_MISSED_NS);
}

/* Whoever says that it is in `cell`, other than `self`. */
static const struct ratpack_peer *find_claimant(const struct locations *locations, struct pose cell,
                                                uint32_t self, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < locations->roster->count; slot++) {
        if (slot != self && locations->roster->peers[slot].member &&
            locations->roster->referee->records[slot].known &&
            holds_cell(locations, slot, cell, now_ns)) {
            return &locations->roster->peers[slot];
        }
    }
    return NULL;
}

/* The higher ID steps aside. The authors' client never does, so in the end we do. */
void ratpack_locations_settle_contention(struct locations *locations, struct ratpack_player *player,
                                         uint64_t now_ns)
{
    uint64_t *since_ns = &locations->contended_since_ns[player->own.rat.slot];
    const struct ratpack_peer *rival =
        find_claimant(locations, player->own.rat.pose, player->own.rat.slot, now_ns);
    if (rival == NULL || *since_ns == 0) {
        *since_ns = rival != NULL ? now_ns : 0;
    }
    if (rival != NULL && (player_id(player) > rival->id || now_ns - *since_ns >= OTHER_STAYS_NS)) {
        rat_retreat(&player->own.rat, locations->roster->arena, locations->players->rats.random);
        *since_ns = 0;
        ratpack_players_send_location(locations->players, player, now_ns);
    }
}

static bool is_occupied(const struct locations *locations, struct pose cell, uint32_t self,
                        uint64_t now_ns)
{
    CELL_INDEX_EACH_AT(slot, &locations->roster->arena->rats, cell)
    {
        if (slot != self && holds_cell(locations, slot, cell, now_ns)) {
            return true;
        }
    }
    return false;
}

static void show(struct locations *locations, struct ratpack_peer *peer)
{
    uint32_t slot = peer->slot;
    if (!ratpack_roster_is_in_view(locations->roster, peer) &&
        slot >= locations->roster->local_count) {
        host_announce(locations->host, EVENT_JOINED, peer->id, peer->name);
    }
    peer->respawning = false;
    cell_index_put(&locations->roster->arena->rats, slot, peer->claimed);
}

void ratpack_locations_await_respawn(struct locations *locations, struct ratpack_peer *victim,
                                     uint64_t fired_ns)
{
    const struct ratpack_roster *roster = locations->roster;
    if (victim->paid_ns <= fired_ns && ratpack_roster_is_in_view(roster, victim) &&
        !ratpack_roster_is_local(roster, victim)) {
        victim->respawning = true;
        victim->blocked = false;
        cell_index_remove(&roster->arena->rats, victim->slot);
    }
}

void ratpack_locations_retry_blocked(struct locations *locations, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < locations->roster->count; slot++) {
        struct ratpack_peer *peer = &locations->roster->peers[slot];
        if (peer->blocked && !is_occupied(locations, peer->claimed, slot, now_ns)) {
            peer->blocked = false;
            show(locations, peer);
        }
    }
}

bool ratpack_locations_check_bounds(struct locations *locations, struct pose pose)
{
    if (maze_contains(locations->roster->arena->maze, pose)) {
        return true;
    }
    host_explain_foreign_maze(locations->host, ++locations->misfits >= MISFITS_TO_TELL,
                              &locations->told_of_maze);
    return false;
}

bool ratpack_locations_advance_sequence(struct ratpack_peer *peer, uint32_t sequence,
                                        uint64_t now_ns)
{
    if (sequence <= peer->location_sequence) {
        return false;
    }
    peer->location_sequence = sequence;
    peer->located_ns = now_ns;
    return true;
}

void ratpack_locations_apply(struct locations *locations, struct ratpack_peer *peer,
                             const struct ratpack_message *location, uint64_t now_ns)
{
    uint32_t slot = peer->slot;
    if (location->sequence < peer->sequence) {
        /* It came late, so the gaps around it are not known. */
        referee_excuse_absence(locations->roster->referee, slot);
    }
    struct report report = {.pose = location->pose,
                            .score = location->score,
                            .shares_maze = slot < locations->roster->local_count,
                            .may_retreat = true};
    referee_judge(locations->roster->referee, slot, &report, now_ns);
    host_explain_foreign_maze(locations->host, locations->roster->referee->maze_in_doubt,
                              &locations->told_of_maze);

    int64_t gain = (int64_t)location->score - peer->score;
    if (gain <= SCORE_TAGGED || gain == SCORE_TAG + SCORE_TAGGED) {
        peer->paid_ns = now_ns;
    }
    peer->claimed = location->pose;
    peer->score = location->score;
    peer->blocked = true;
    ratpack_locations_retry_blocked(locations, now_ns);
}

enum verdict ratpack_locations_report(const struct locations *locations,
                                      const struct ratpack_peer *peer)
{
    if (peer->blocked) {
        return VERDICT_IGNORED;
    }
    if (!ratpack_roster_is_local(locations->roster, peer)) {
        host_report_action(locations->host, EVENT_SEEN, peer->id, peer->location_sequence);
    }
    return VERDICT_APPLIED;
}
