/* The table of peers. The later of two players calls the earlier, so each pair has one link. */
#include "protocol/lockstep/mesh.h"

#include "protocol/lockstep/timeouts.h"

#define IDLE_STRANGER_NS (60 * NS_PER_S)

enum {
    CALLER_SLOTS = PEER_SLOTS - 16 /* the rest are kept for members */
};

void mesh_init(struct mesh *mesh, const struct host *host, const struct session_config *config,
               struct random *tokens)
{
    config_player_name(config, 0, mesh->peers[0].card.name);
    mesh->peers[0].card.address = endpoint_of(0, config->own_port);
    mesh->links.host = host;
    mesh->links.peers = mesh->peers;
    mesh->links.tokens = tokens;
    mesh->links.directory = config->server;
    mesh->links.own_port = config->own_port;
}

struct lockstep_peer *mesh_find(struct mesh *mesh, uint64_t id)
{
    for (struct lockstep_peer *peer = mesh->peers; peer < mesh->peers + mesh->peer_count; peer++) {
        if (peer->card.id == id) {
            return peer;
        }
    }
    return NULL;
}

struct lockstep_peer *mesh_find_stream(struct mesh *mesh, endpoint stream)
{
    EACH_PEER(peer, mesh) {
        if (peer->stream == stream) {
            return peer;
        }
    }
    return NULL;
}

static struct lockstep_peer *note_within(struct mesh *mesh, const struct card *card, uint32_t slots,
                                         uint64_t now_ns)
{
    struct lockstep_peer *peer = mesh_find(mesh, card->id);
    if (peer != NULL) {
        return peer;
    }
    peer = mesh_find(mesh, 0);
    if (peer == NULL && mesh->peer_count < slots) {
        peer = &mesh->peers[mesh->peer_count++];
    }
    if (peer != NULL) {
        *peer = (struct lockstep_peer){.card = *card, .heard_ns = now_ns};
    }
    return peer;
}

struct lockstep_peer *mesh_note(struct mesh *mesh, const struct card *card, uint64_t now_ns)
{
    return note_within(mesh, card, PEER_SLOTS, now_ns);
}

/* A stranger who calls may not take the slots that members need. */
static enum verdict on_first_call(struct mesh *mesh, endpoint stream, struct card card,
                                  uint32_t token, uint64_t now_ns)
{
    card.address = endpoint_of(endpoint_address(stream), endpoint_port(card.address));
    struct lockstep_peer *peer = note_within(mesh, &card, CALLER_SLOTS, now_ns);
    if (peer == NULL || peer->link != LINK_NONE || peer->member) {
        return link_turn_down(&mesh->links, stream, token, LOCKSTEP_DISMISS);
    }
    peer->card = card;
    link_accept(&mesh->links, peer, stream, token);
    return VERDICT_APPLIED;
}

enum verdict mesh_on_call(struct mesh *mesh, endpoint stream, const struct lockstep_message *call,
                          enum phase phase, uint64_t now_ns)
{
    uint32_t token = link_token_of(call);
    if (call->player != mesh->peers[0].card.id || phase > PHASE_PLAYING) {
        return link_turn_down(&mesh->links, stream, token, LOCKSTEP_GOODBYE);
    }
    struct lockstep_peer *peer = mesh_find(mesh, call->card.id);
    if (peer == NULL || token == 0 || token != peer->token || peer->link == LINK_LOST) {
        return call->type == LOCKSTEP_CONNECT_REQUEST
                   ? on_first_call(mesh, stream, call->card, token, now_ns)
                   : link_turn_down(&mesh->links, stream, token, LOCKSTEP_DISMISS);
    }
    return link_on_resume(&mesh->links, peer, stream, call->number, now_ns);
}

void mesh_list_members(const struct mesh *mesh, struct lockstep_roster *roster)
{
    roster->count = 0;
    EACH_MEMBER(peer, mesh) {
        roster->cards[roster->count++] = peer->card;
    }
}

void mesh_call(struct mesh *mesh, const struct lockstep_roster *roster, uint64_t now_ns)
{
    for (const struct card *card = roster->cards; card < roster->cards + roster->count; card++) {
        struct lockstep_peer *peer = mesh_note(mesh, card, now_ns);
        if (peer != NULL && peer->link == LINK_NONE) {
            peer->card = *card;
            link_call(&mesh->links, peer);
        }
    }
}

const struct card *mesh_missing(struct mesh *mesh, const struct lockstep_roster *roster, bool *lost)
{
    const struct card *missing = NULL;
    *lost = false;
    for (const struct card *card = roster->cards; card < roster->cards + roster->count && !*lost;
         card++) {
        const struct lockstep_peer *peer = mesh_find(mesh, card->id);
        *lost = peer == NULL || peer->link == LINK_LOST || peer->standing != STANDING_PRESENT;
        missing = *lost || peer->link != LINK_UP ? card : missing;
    }
    return missing;
}

void mesh_broadcast(struct mesh *mesh, struct lockstep_message *message)
{
    uint8_t frame[FRAME_MAX];
    size_t length = lockstep_encode(message, frame);
    EACH_MEMBER(peer, mesh) {
        if (peer != mesh->peers && peer->standing == STANDING_PRESENT) {
            link_send_frame(&mesh->links, peer, frame, length);
        }
    }
}

/*
 * A dismissed player that cannot resume keeps its connection until it closes that itself. Were we
 * to close it first, the player would take us for dead, and play on alone.
 */
static void expire_non_member(struct mesh *mesh, struct lockstep_peer *peer, enum phase phase,
                              uint32_t round, uint64_t now_ns)
{
    bool may_be_closed =
        (phase == PHASE_PLAYING || peer->dialling) && (peer->token != 0 || !peer->dismissed);
    if (peer->link == LINK_LOST ||
        (may_be_closed && elapsed(peer->heard_ns, now_ns) > IDLE_STRANGER_NS)) {
        link_close(&mesh->links, peer);
    }
    bool is_linked = peer->link == LINK_CALLING || peer->link == LINK_UP;
    bool may_yet_join =
        peer->standing == STANDING_SUSPECT && round < peer->suspected_in_round + TURNS_KEPT;
    if (!is_linked && !may_yet_join && elapsed(peer->heard_ns, now_ns) > ANSWER_LIMIT_NS) {
        EACH_PEER(other, mesh) {
            other->dropped_by[mesh_slot(mesh, peer)] = false;
        }
        *peer = (struct lockstep_peer){0};
    }
}

void mesh_tick(struct mesh *mesh, enum phase phase, uint32_t round, uint64_t now_ns)
{
    EACH_PEER(peer, mesh) {
        if (peer->card.id != 0 && !peer->member) {
            expire_non_member(mesh, peer, phase, round, now_ns);
        }
        link_redial(&mesh->links, peer, now_ns);
    }
}

void mesh_leave(struct mesh *mesh)
{
    EACH_PEER(peer, mesh) {
        link_say_goodbye(&mesh->links, peer);
    }
}

void mesh_reset(struct mesh *mesh, uint64_t own_id)
{
    mesh_leave(mesh);
    struct lockstep_peer *self = &mesh->peers[0];
    *self = (struct lockstep_peer){.card = self->card, .link = LINK_UP};
    self->card.id = own_id;
    mesh->peer_count = 1;
    mesh->member_count = 0;
}
