/*
 * Who is in the game. Records outlast their peers, so that a leaver stays gone and a returning
 * victim is not paid for twice; they are reused only when the roster is full.
 */
#include "protocol/cs244b/session.h"

#define REMEMBER_NS (2 * TIMEOUT_NS)
#define REMEMBER_TAGS_NS (3600 * NS_PER_S)

enum {
    /*
     * A real player sends a State and a Nickname together, so it is a stranger for an instant. More
     * than this many at once is a flood, and the rest must speak twice before they take up a cell.
     */
    TRUSTED_STRANGERS = 4,
    RECYCLE_PROBES = 32,
    FIRST_ROOM = 256,
    TICKS_PER_SWEEP = 8,
};

void roster_prefetch(const struct cs244b *session, uint64_t guid)
{
    uint16_t slot = (uint16_t)guid ^ session->slot_key;
    if (slot < session->player_count) {
        const char *peer = (const char *)&session->peers[slot];
        const char *conduct = (const char *)&session->referee.records[slot];
        __builtin_prefetch(peer);
        __builtin_prefetch(peer + CACHE_LINE);
        __builtin_prefetch(conduct);
        __builtin_prefetch(conduct + sizeof(struct conduct) - 1);
        __builtin_prefetch(&session->arena.rats.items[slot]);
        __builtin_prefetch(&session->arena.projectiles.items[slot]);
    }
}

struct peer *roster_find(const struct cs244b *session, uint64_t guid)
{
    uint16_t own_slot = (uint16_t)guid ^ session->slot_key;
    if (own_slot < session->player_count && session->peers[own_slot].guid == guid) {
        return &session->peers[own_slot];
    }
    uint32_t slot = id_map_get(&session->peer_slots, guid);
    return slot != NO_SLOT ? &session->peers[slot] : NULL;
}

void roster_fit(struct cs244b *session, uint32_t peers)
{
    session->peer_room =
        power_of_two_at_least(CLAMP(peers, (uint32_t)FIRST_ROOM, (uint32_t)PLAYERS_MAX));
    id_map_reset(&session->peer_slots, session->peer_room);
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        id_map_put(&session->peer_slots, session->peers[slot].guid, slot);
    }
    cell_index_fit(&session->arena.rats, session->peer_room);
    cell_index_fit(&session->arena.projectiles, session->peer_room);
}

struct player *roster_find_player(const struct cs244b *session, uint64_t guid)
{
    uint16_t slot = (uint16_t)guid ^ session->slot_key;
    return slot < session->player_count && session->players[slot].guid == guid &&
                   session->players[slot].active
               ? &session->players[slot]
               : NULL;
}

static bool can_recycle(const struct peer *peer, uint64_t now_ns)
{
    if (peer->tags_owed > 0 || peer->standing == STANDING_MEMBER) {
        return false;
    }
    uint64_t keep_ns = peer->tags_on.count > 0 ? REMEMBER_TAGS_NS : REMEMBER_NS;
    bool heard_once = peer->standing == STANDING_STRANGER || peer->on_probation;
    return heard_once || now_ns - peer->heard_ns > keep_ns;
}

/* Goes round the roster, so the stranger that makes way is the one that has waited longest. */
static struct peer *recycle(struct cs244b *session, uint64_t now_ns)
{
    for (int probe = 0; probe < RECYCLE_PROBES; probe++) {
        session->recycle_cursor = (session->recycle_cursor + 1) % PLAYERS_MAX;
        session->recycle_cursor = MAX(session->recycle_cursor, session->player_count % PLAYERS_MAX);
        struct peer *peer = &session->peers[session->recycle_cursor];
        if (!is_local(session, peer) && can_recycle(peer, now_ns)) {
            session->strangers -= peer->standing == STANDING_STRANGER;
            arena_remove(&session->arena, slot_of(session, peer));
            referee_forget(&session->referee, slot_of(session, peer));
            id_map_remove(&session->peer_slots, peer->guid);
            return peer;
        }
    }
    return NULL;
}

struct peer *roster_add(struct cs244b *session, uint64_t guid, uint64_t now_ns)
{
    if (session->peer_count == session->peer_room && session->peer_room < PLAYERS_MAX) {
        roster_fit(session, 2 * session->peer_room);
    }
    struct peer *peer = session->peer_count < PLAYERS_MAX ? &session->peers[session->peer_count++]
                                                          : recycle(session, now_ns);
    if (peer == NULL) {
        return NULL;
    }
    *peer = (struct peer){
        .guid = guid,
        .heard_ns = now_ns,
        .standing = STANDING_STRANGER,
        .on_probation = session->player_count > 0 && session->strangers >= TRUSTED_STRANGERS,
    };
    session->strangers++;
    id_map_put(&session->peer_slots, guid, slot_of(session, peer));
    return peer;
}

void roster_admit(struct cs244b *session, struct peer *peer, uint64_t now_ns)
{
    bool returning = peer->standing == STANDING_SILENT;
    session->strangers -= peer->standing == STANDING_STRANGER;
    peer->standing = STANDING_MEMBER;
    peer->on_probation = false;
    roster_place(session, peer);
    if (returning) {
        tags_follow_shooter(session, peer, now_ns);
    }
}

void roster_place(struct cs244b *session, struct peer *peer)
{
    struct arena *arena = &session->arena;
    uint32_t slot = slot_of(session, peer);
    if (!peer->has_state || peer->on_probation || peer->in_other_maze ||
        !maze_contains(arena->maze, peer->pose)) {
        arena_remove(arena, slot);
        return;
    }
    if (!is_visible(session, peer) && !is_local(session, peer)) {
        host_announce(&session->host, EVENT_JOINED, peer->guid, peer->name);
    }
    cell_index_put(&arena->rats, slot, peer->pose);
    if (peer->has_projectile && !peer->projectile_spent) {
        cell_index_put(&arena->projectiles, slot, peer->projectile);
    } else {
        cell_index_remove(&arena->projectiles, slot);
    }
}

void roster_dismiss(struct cs244b *session, struct peer *peer, enum standing standing,
                    uint64_t now_ns)
{
    if (is_visible(session, peer) && !is_local(session, peer)) {
        host_announce(&session->host, standing == STANDING_LEFT ? EVENT_LEFT : EVENT_TIMED_OUT,
                      peer->guid, peer->name);
    }
    session->strangers -= peer->standing == STANDING_STRANGER;
    /* Going away earns a stranger no place in the roster, or a flood would hold them all. */
    peer->on_probation = peer->on_probation || peer->standing == STANDING_STRANGER;
    peer->standing = (uint8_t)standing;
    peer->has_state = false;
    peer->has_projectile = false;
    peer->clock_steady = 0;
    referee_excuse_absence(&session->referee, slot_of(session, peer));
    arena_remove(&session->arena, slot_of(session, peer));
    tags_follow_shooter(session, peer, now_ns);
}

/* A slice of the roster each tick, so that a large one costs no tick much. */
void roster_expire(struct cs244b *session, uint64_t now_ns)
{
    uint32_t slice = (session->peer_count + TICKS_PER_SWEEP - 1) / TICKS_PER_SWEEP;
    for (uint32_t i = 0; i < slice; i++) {
        if (++session->timeout_cursor >= session->peer_count) {
            session->timeout_cursor = 0;
        }
        struct peer *peer = &session->peers[session->timeout_cursor];
        if (is_present(peer) && now_ns - peer->heard_ns >= TIMEOUT_NS) {
            roster_dismiss(session, peer, STANDING_SILENT, now_ns);
        }
    }
}
