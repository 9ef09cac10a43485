/*
 * The table of peers. Records outlast their peers, so that a leaver stays gone and a returning
 * victim is not paid for twice; they are reused only when the roster is full.
 */
#include "protocol/cs244b/roster.h"

#include "base/prefetch.h"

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

/* Hashes the tables afresh, for at least this many. */
static void fit_tables(struct roster *roster, uint32_t peers)
{
    roster->peer_room =
        power_of_two_at_least(CLAMP(peers, (uint32_t)FIRST_ROOM, (uint32_t)PLAYERS_MAX));
    /* A map that is a quarter full seldom needs a second probe, which no processor can predict. */
    id_map_reset(&roster->peer_slots, MIN(2 * roster->peer_room, (uint32_t)PLAYERS_MAX));
    for (uint32_t slot = 0; slot < roster->peer_count; slot++) {
        id_map_put(&roster->peer_slots, roster->peers[slot].guid, slot);
    }
    cell_index_fit(&roster->arena.rats, roster->peer_room);
    cell_index_fit(&roster->arena.projectiles, roster->peer_room);
}

void roster_init(struct roster *roster, struct region *region, const struct dialect *dialect,
                 const struct host *host, const struct maze *maze, uint64_t salt)
{
    *roster = (struct roster){.host = host};
    arena_init(&roster->arena, region, maze, PLAYERS_MAX);
    referee_init(&roster->referee, region, &roster->arena, PLAYERS_MAX);
    roster->referee.burst_ns = dialect->burst_ns;
    id_map_init(&roster->peer_slots, region, PLAYERS_MAX, salt);
    roster->peers = REGION_ARRAY(region, struct peer, PLAYERS_MAX);
}

void roster_start(struct roster *roster, uint32_t local_count, uint16_t slot_key)
{
    roster->slot_key = slot_key;
    fit_tables(roster, local_count);
}

void roster_add_local(struct roster *roster, uint64_t guid)
{
    uint32_t slot = roster->peer_count++;
    roster->local_count++;
    roster->peers[slot] = (struct peer){.guid = guid, .status = PEER_TIMED_OUT};
    id_map_put(&roster->peer_slots, guid, slot);
}

static uint16_t slot_if_local(const struct roster *roster, uint64_t guid)
{
    return (uint16_t)guid ^ roster->slot_key;
}

void roster_prefetch_slot(const struct roster *roster, uint64_t guid)
{
    if (slot_if_local(roster, guid) >= roster->local_count) {
        prefetch(&roster->peer_slots.entries[id_map_home(&roster->peer_slots, guid)]);
    }
}

uint32_t roster_prefetch_peer(const struct roster *roster, uint64_t guid)
{
    uint32_t slot = slot_if_local(roster, guid);
    slot = slot < roster->local_count ? slot : id_map_get(&roster->peer_slots, guid);
    if (slot != NO_SLOT) {
        prefetch(&roster->peers[slot]);
        prefetch((const char *)&roster->peers[slot] + CACHE_LINE);
        prefetch(&roster->referee.records[slot]);
        prefetch(&roster->arena.rats.items[slot]);
        prefetch(&roster->arena.projectiles.items[slot]);
    }
    return slot;
}

struct peer *roster_find(const struct roster *roster, uint64_t guid)
{
    uint16_t own_slot = slot_if_local(roster, guid);
    if (own_slot < roster->local_count && roster->peers[own_slot].guid == guid) {
        return &roster->peers[own_slot];
    }
    uint32_t slot = id_map_get(&roster->peer_slots, guid);
    return slot != NO_SLOT ? &roster->peers[slot] : NULL;
}

static bool can_recycle(const struct peer *peer, uint64_t now_ns)
{
    if (peer->unacked_tags > 0 || peer->status == PEER_MEMBER) {
        return false;
    }
    uint64_t keep_ns = peer->tags_on.count > 0 ? REMEMBER_TAGS_NS : REMEMBER_NS;
    bool heard_once = peer->status == PEER_STRANGER || peer->on_probation;
    return heard_once || now_ns - peer->heard_ns > keep_ns;
}

/* Goes round the roster, so the stranger that makes way is the one that has waited longest. */
static struct peer *recycle(struct roster *roster, uint64_t now_ns)
{
    for (int probe = 0; probe < RECYCLE_PROBES; probe++) {
        roster->recycle_cursor = (roster->recycle_cursor + 1) % PLAYERS_MAX;
        roster->recycle_cursor = MAX(roster->recycle_cursor, roster->local_count % PLAYERS_MAX);
        struct peer *peer = &roster->peers[roster->recycle_cursor];
        if (!roster_is_local(roster, peer) && can_recycle(peer, now_ns)) {
            roster->strangers -= peer->status == PEER_STRANGER;
            arena_remove(&roster->arena, roster_slot(roster, peer));
            referee_forget(&roster->referee, roster_slot(roster, peer));
            id_map_remove(&roster->peer_slots, peer->guid);
            return peer;
        }
    }
    return NULL;
}

struct peer *roster_add(struct roster *roster, uint64_t guid, uint64_t now_ns)
{
    if (roster->peer_count == roster->peer_room && roster->peer_room < PLAYERS_MAX) {
        fit_tables(roster, 2 * roster->peer_room);
    }
    struct peer *peer = roster->peer_count < PLAYERS_MAX ? &roster->peers[roster->peer_count++]
                                                         : recycle(roster, now_ns);
    if (peer == NULL) {
        return NULL;
    }
    *peer = (struct peer){
        .guid = guid,
        .heard_ns = now_ns,
        .status = PEER_STRANGER,
        .on_probation = roster->local_count > 0 && roster->strangers >= TRUSTED_STRANGERS,
    };
    roster->strangers++;
    id_map_put(&roster->peer_slots, guid, roster_slot(roster, peer));
    return peer;
}

void roster_admit(struct roster *roster, struct peer *peer)
{
    roster->strangers -= peer->status == PEER_STRANGER;
    peer->status = PEER_MEMBER;
    peer->on_probation = false;
    roster_place(roster, peer);
}

void roster_place(struct roster *roster, struct peer *peer)
{
    struct arena *arena = &roster->arena;
    uint32_t slot = roster_slot(roster, peer);
    if (!peer->has_state || peer->on_probation || peer->in_other_maze ||
        !maze_contains(arena->maze, peer->pose)) {
        arena_remove(arena, slot);
        return;
    }
    if (!roster_is_visible(roster, peer) && !roster_is_local(roster, peer)) {
        host_announce(roster->host, EVENT_JOINED, peer->guid, peer->name);
    }
    cell_index_put(&arena->rats, slot, peer->pose);
    if (peer->has_projectile && !peer->projectile_spent) {
        cell_index_put(&arena->projectiles, slot, peer->projectile);
    } else {
        cell_index_remove(&arena->projectiles, slot);
    }
}

void roster_spend_projectile(struct roster *roster, struct peer *shooter)
{
    shooter->projectile_spent = true;
    roster_place(roster, shooter);
}

void roster_dismiss(struct roster *roster, struct peer *peer, enum peer_status status)
{
    if (roster_is_visible(roster, peer) && !roster_is_local(roster, peer)) {
        host_announce(roster->host, status == PEER_LEFT ? EVENT_LEFT : EVENT_TIMED_OUT, peer->guid,
                      peer->name);
    }
    roster->strangers -= peer->status == PEER_STRANGER;
    /* Going away earns a stranger no place in the roster, or a flood would hold them all. */
    peer->on_probation = peer->on_probation || peer->status == PEER_STRANGER;
    peer->status = (uint8_t)status;
    peer->has_state = false;
    peer->has_projectile = false;
    peer->clock_steady = 0;
    referee_excuse_absence(&roster->referee, roster_slot(roster, peer));
    arena_remove(&roster->arena, roster_slot(roster, peer));
}

uint32_t roster_timeout_checks(const struct roster *roster)
{
    return (roster->peer_count + TICKS_PER_SWEEP - 1) / TICKS_PER_SWEEP;
}

/* A sweep finds the longest silence, and so when the next sweep could first find a timeout. */
struct peer *roster_expire_next(struct roster *roster, uint32_t *checks, uint64_t now_ns)
{
    while (*checks > 0 && now_ns >= roster->next_sweep_ns) {
        --*checks;
        if (roster->timeout_cursor == 0) {
            roster->least_heard_ns = now_ns;
        }
        struct peer *peer = &roster->peers[roster->timeout_cursor++];
        bool has_timed_out = peer_is_present(peer) && now_ns - peer->heard_ns >= TIMEOUT_NS;
        if (peer_is_present(peer) && !has_timed_out) {
            roster->least_heard_ns = MIN(roster->least_heard_ns, peer->heard_ns);
        }
        if (roster->timeout_cursor == roster->peer_count) {
            roster->timeout_cursor = 0;
            roster->next_sweep_ns = roster->least_heard_ns + TIMEOUT_NS;
        }
        if (has_timed_out) {
            roster_dismiss(roster, peer, PEER_TIMED_OUT);
            return peer;
        }
    }
    return NULL;
}
