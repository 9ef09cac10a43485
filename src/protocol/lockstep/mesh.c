/* The later of two players calls the earlier, so each pair has one stream. */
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

/* A player that others know by a loopback address is on the directory's machine. */
static endpoint reachable(const struct lockstep *lockstep, endpoint address)
{
    return address_is_loopback(endpoint_address(address))
               ? endpoint_of(endpoint_address(lockstep->config.server), endpoint_port(address))
               : address;
}

void mesh_call(struct lockstep *lockstep, const struct roster *roster, uint64_t now_ns)
{
    for (const struct card *card = roster->cards; card < roster->cards + roster->count; card++) {
        struct peer *peer = mesh_note(lockstep, card, now_ns);
        if (peer == NULL || peer->link != LINK_NONE) {
            continue;
        }
        peer->stream = host_connect(&lockstep->host, reachable(lockstep, card->address));
        peer->link = peer->stream != 0 ? LINK_CALLING : LINK_LOST;
        mesh_send(lockstep, peer,
                  &(struct lockstep_message){.type = LOCKSTEP_CONNECT_REQUEST,
                                             .player = card->id,
                                             .card = lockstep->peers[0].card});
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

enum verdict mesh_answer(struct lockstep *lockstep, endpoint stream,
                         const struct lockstep_message *request, uint64_t now_ns)
{
    struct card card = request->card;
    card.address = endpoint_of(endpoint_address(stream), endpoint_port(card.address));
    bool is_for_us = request->player == lockstep->peers[0].card.id;
    struct peer *peer = is_for_us ? note_within(lockstep, &card, CALLER_SLOTS, now_ns) : NULL;
    if (peer == NULL || peer->link != LINK_NONE || peer->member) {
        host_close(&lockstep->host, stream);
        return is_for_us ? VERDICT_REFUSED : VERDICT_IGNORED;
    }
    peer->card = card;
    peer->stream = stream;
    peer->link = LINK_UP;
    mesh_send(lockstep, peer, &(struct lockstep_message){.type = LOCKSTEP_CONNECT_SUCCESS});
    return VERDICT_APPLIED;
}

void mesh_broadcast(const struct lockstep *lockstep, struct lockstep_message *message)
{
    uint8_t frame[FRAME_MAX];
    size_t length = lockstep_encode(message, frame);
    EACH_MEMBER(peer, lockstep) {
        if (peer->stream != 0 && peer->standing == STANDING_PRESENT) {
            host_send(&lockstep->host, peer->stream, frame, length);
        }
    }
}

void mesh_hang_up(struct lockstep *lockstep, struct peer *peer, uint64_t now_ns)
{
    if (peer->stream != 0) {
        host_close(&lockstep->host, peer->stream);
    }
    peer->stream = 0;
    peer->link = LINK_LOST;
    peer->heard_ns = now_ns;
}

/*
 * A dismissed player's stream stays open until that player closes it. Were we to close it first,
 * the player might take us for dead, and play on alone.
 */
void mesh_sweep(struct lockstep *lockstep, uint64_t now_ns)
{
    EACH_PEER(peer, lockstep) {
        uint64_t idle_ns = elapsed(peer->heard_ns, now_ns);
        if (peer->card.id == 0 || peer->member) {
            continue;
        }
        if (peer->stream != 0 && !peer->dismissed && lockstep->phase == PHASE_PLAYING &&
            idle_ns > IDLE_STRANGER_NS) {
            mesh_hang_up(lockstep, peer, now_ns);
        }
        bool may_yet_join = peer->standing == STANDING_SUSPECT &&
                            lockstep->round < peer->suspected_in_round + TURNS_KEPT;
        if (peer->stream == 0 && !may_yet_join && idle_ns > ANSWER_LIMIT_NS) {
            EACH_PEER(other, lockstep) {
                other->dropped_by[peer_slot(lockstep, peer)] = false;
            }
            *peer = (struct peer){0};
        }
    }
}

void mesh_reset(struct lockstep *lockstep)
{
    EACH_PEER(peer, lockstep) {
        mesh_hang_up(lockstep, peer, 0);
    }
    struct peer *self = &lockstep->peers[0];
    *self = (struct peer){.card = self->card, .link = LINK_UP};
    self->card.id = random_next(&lockstep->identities) | 1U << 31;
    lockstep->peer_count = 1;
    lockstep->member_count = 0;
    lockstep->has_played = false;
    lockstep->game = 0;
    lockstep->round = 0;
    lockstep->hash = 0;
}
