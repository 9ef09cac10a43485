/* The table of peers. The later of two players calls the earlier, so each pair has one link. */
#include "protocol/lockstep/lockstep.h"

#include <string.h>

#define IDLE_STRANGER_NS (60 * NS_PER_S)

enum {
    CALLER_SLOTS = PEER_SLOTS - 16 /* the rest are kept for members */
};

struct peer *mesh_find(struct lockstep *lockstep, uint64_t id)
{
    for (struct peer *peer = lockstep->peers; peer < lockstep->peers + lockstep->peer_count;
         peer++) {
        if (peer->card.id == id) {
            return peer;
        }
    }
    return NULL;
}

struct peer *mesh_find_stream(struct lockstep *lockstep, endpoint stream)
{
    EACH_PEER(peer, lockstep) {
        if (peer->stream == stream) {
            return peer;
        }
    }
    return NULL;
}

static struct peer *note_within(struct lockstep *lockstep, const struct card *card, uint32_t slots,
                                uint64_t now_ns)
{
    struct peer *peer = mesh_find(lockstep, card->id);
    if (peer != NULL) {
        return peer;
    }
    peer = mesh_find(lockstep, 0);
    if (peer == NULL && lockstep->peer_count < slots) {
        peer = &lockstep->peers[lockstep->peer_count++];
    }
    if (peer != NULL) {
        *peer = (struct peer){.card = *card, .heard_ns = now_ns};
    }
    return peer;
}

struct peer *mesh_note(struct lockstep *lockstep, const struct card *card, uint64_t now_ns)
{
    return note_within(lockstep, card, PEER_SLOTS, now_ns);
}

struct peer *mesh_note_caller(struct lockstep *lockstep, const struct card *card, uint64_t now_ns)
{
    return note_within(lockstep, card, CALLER_SLOTS, now_ns);
}

void mesh_call(struct lockstep *lockstep, const struct roster *roster, uint64_t now_ns)
{
    for (const struct card *card = roster->cards; card < roster->cards + roster->count; card++) {
        struct peer *peer = mesh_note(lockstep, card, now_ns);
        if (peer != NULL && peer->link == LINK_NONE) {
            peer->card = *card;
            link_call(lockstep, peer);
        }
    }
}

const struct card *mesh_missing(struct lockstep *lockstep, const struct roster *roster, bool *lost)
{
    const struct card *missing = NULL;
    *lost = false;
    for (const struct card *card = roster->cards; card < roster->cards + roster->count && !*lost;
         card++) {
        const struct peer *peer = mesh_find(lockstep, card->id);
        *lost = peer == NULL || peer->link == LINK_LOST || peer->standing != STANDING_PRESENT;
        missing = *lost || peer->link != LINK_UP ? card : missing;
    }
    return missing;
}

void mesh_broadcast(struct lockstep *lockstep, struct lockstep_message *message)
{
    uint8_t frame[FRAME_MAX];
    size_t length = lockstep_encode(message, frame);
    EACH_MEMBER(peer, lockstep) {
        if (peer != lockstep->peers && peer->standing == STANDING_PRESENT) {
            link_send_frame(lockstep, peer, frame, length);
        }
    }
}

/*
 * A dismissed player that cannot resume keeps its connection until it closes that itself. Were we
 * to close it first, the player would take us for dead, and play on alone.
 */
static void sweep(struct lockstep *lockstep, struct peer *peer, uint64_t now_ns)
{
    bool may_be_closed = (lockstep->phase == PHASE_PLAYING || peer->dialling) &&
                         (peer->token != 0 || !peer->dismissed);
    if (peer->link == LINK_LOST ||
        (may_be_closed && elapsed(peer->heard_ns, now_ns) > IDLE_STRANGER_NS)) {
        link_close(lockstep, peer);
    }
    bool is_linked = peer->link == LINK_CALLING || peer->link == LINK_UP;
    bool may_yet_join = peer->standing == STANDING_SUSPECT &&
                        lockstep->round < peer->suspected_in_round + TURNS_KEPT;
    if (!is_linked && !may_yet_join && elapsed(peer->heard_ns, now_ns) > ANSWER_LIMIT_NS) {
        EACH_PEER(other, lockstep) {
            other->dropped_by[peer_slot(lockstep, peer)] = false;
        }
        *peer = (struct peer){0};
    }
}

void mesh_tick(struct lockstep *lockstep, uint64_t now_ns)
{
    EACH_PEER(peer, lockstep) {
        if (peer->card.id != 0 && !peer->member) {
            sweep(lockstep, peer, now_ns);
        }
        link_redial(lockstep, peer, now_ns);
    }
}

void mesh_leave(struct lockstep *lockstep)
{
    EACH_PEER(peer, lockstep) {
        link_say_goodbye(lockstep, peer);
    }
}

void mesh_reset(struct lockstep *lockstep)
{
    mesh_leave(lockstep);
    struct peer *self = &lockstep->peers[0];
    *self = (struct peer){.card = self->card, .link = LINK_UP};
    self->card.id = random_next(&lockstep->identities) | 1U << 31;
    lockstep->peer_count = 1;
    lockstep->member_count = 0;
    lockstep->has_played = false;
    lockstep->has_sent_turn = false;
    lockstep->game = 0;
    lockstep->round = 0;
    lockstep->hash = 0;
}
