/* The roster of peers: finding, adding and removing records. */
#include "protocol/ratpack/roster.h"

#include "protocol/ratpack/timeouts.h"

struct ratpack_peer *ratpack_roster_find(const struct ratpack_roster *roster, uint32_t id)
{
    uint32_t slot = id_map_get(&roster->slots, id);
    return slot != NO_SLOT ? &roster->peers[slot] : NULL;
}

static void assign(struct ratpack_roster *roster, uint32_t slot, uint32_t id, uint64_t now_ns)
{
    struct ratpack_peer *peer = &roster->peers[slot];
    if (peer->id != RATPACK_EVERYONE) {
        id_map_remove(&roster->slots, peer->id);
        arena_remove(roster->arena, slot);
        referee_forget(roster->referee, slot);
    }
    *peer = (struct ratpack_peer){.slot = slot, .id = id, .heard_ns = now_ns};
    id_map_put(&roster->slots, id, slot);
}

/* With the table full, the outsider that has been silent longest makes way. */
static uint32_t find_slot_to_reuse(const struct ratpack_roster *roster)
{
    uint32_t oldest = NO_SLOT;
    for (uint32_t slot = roster->local_count; slot < PEER_SLOTS; slot++) {
        const struct ratpack_peer *peer = &roster->peers[slot];
        if (!peer->member && slot != roster->candidate &&
            (oldest == NO_SLOT || peer->heard_ns < roster->peers[oldest].heard_ns)) {
            oldest = slot;
        }
    }
    return oldest;
}

struct ratpack_peer *ratpack_roster_find_or_add(struct ratpack_roster *roster, uint32_t id,
                                                bool *was_reused, uint64_t now_ns)
{
    *was_reused = false;
    uint32_t slot = id_map_get(&roster->slots, id);
    if (slot == NO_SLOT) {
        slot = roster->count < PEER_SLOTS ? roster->count++ : find_slot_to_reuse(roster);
        if (slot == NO_SLOT) {
            return NULL;
        }
        *was_reused = roster->peers[slot].id != RATPACK_EVERYONE;
        assign(roster, slot, id, now_ns);
    }
    return &roster->peers[slot];
}

void ratpack_roster_assign_new_id(struct ratpack_roster *roster, uint32_t slot)
{
    uint32_t id;
    do {
        id = (uint32_t)random_next(&roster->identities);
    } while (id == RATPACK_EVERYONE || id_map_get(&roster->slots, id) != NO_SLOT);
    assign(roster, slot, id, 0);
}

bool ratpack_roster_advance_sequence(struct ratpack_roster *roster, struct ratpack_peer *peer,
                                     uint32_t sequence, uint64_t now_ns)
{
    if (sequence <= peer->sequence) {
        return false;
    }
    uint32_t missing = sequence - peer->sequence - 1;
    if (missing > 0 && peer->sequence > 0) {
        reception_note_gap(&roster->reception, missing);
        referee_note_gap(roster->referee, peer->slot, missing, now_ns);
    }
    peer->sequence = sequence;
    peer->heard_ns = now_ns;
    reception_note_packet(&roster->reception, ratpack_roster_is_local(roster, peer), now_ns);
    return true;
}

uint32_t ratpack_roster_count_members(const struct ratpack_roster *roster)
{
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < roster->count; slot++) {
        count += roster->peers[slot].member;
    }
    return count;
}

void ratpack_roster_remove(struct ratpack_roster *roster, struct ratpack_peer *peer,
                           enum event_kind reason)
{
    uint32_t slot = peer->slot;
    if (ratpack_roster_is_in_view(roster, peer) && slot >= roster->local_count) {
        host_announce(roster->host, reason, peer->id, peer->name);
    }
    peer->member = false;
    peer->blocked = false;
    peer->respawning = false;
    peer->stranger_since_ns = 0;
    peer->missile_unfinished = false;
    roster->candidate = roster->candidate == slot ? NO_SLOT : roster->candidate;
    arena_remove(roster->arena, slot);
    referee_excuse_absence(roster->referee, slot);
}

void ratpack_roster_expire(struct ratpack_roster *roster, struct ratpack_peer *peer,
                           uint64_t now_ns)
{
    if ((peer->member || ratpack_roster_is_in_view(roster, peer)) &&
        now_ns - peer->located_ns >= TIMEOUT_NS) {
        ratpack_roster_remove(roster, peer, EVENT_TIMED_OUT);
    }
}
