/* Membership, as a player in the game sees it. A node with nobody seated shows whoever it hears. */
#include "base/text/text.h"
#include "protocol/ratpack/session.h"

#include <string.h>

/*
 * When two games meet, each would stop the other and nobody would be left to rejoin. So the game
 * with the lowest ID speaks first, after a moment in which it may hear who the strangers are.
 */
#define STOP_FIRST_NS (300 * NS_PER_MS)
#define STOP_SECOND_NS (1000 * NS_PER_MS)
#define STOP_INTERVAL_NS (250 * NS_PER_MS)
#define GREETING_INTERVAL_NS (100 * NS_PER_MS)
#define STRANGER_SILENCE_NS (1500 * NS_PER_MS)

struct peer *members_find(const struct ratpack *session, uint32_t id)
{
    uint32_t slot = id_map_get(&session->peer_slots, id);
    return slot != NO_SLOT ? &session->peers[slot] : NULL;
}

struct player *members_find_player(const struct ratpack *session, uint32_t id)
{
    uint32_t slot = id_map_get(&session->peer_slots, id);
    return slot < session->player_count ? &session->players[slot] : NULL;
}

static void assign(struct ratpack *session, struct peer *peer, uint32_t id, uint64_t now_ns)
{
    uint32_t slot = peer_slot(session, peer);
    if (peer->id != RATPACK_EVERYONE) {
        id_map_remove(&session->peer_slots, peer->id);
        arena_remove(&session->arena, slot);
        referee_forget(&session->referee, slot);
        slot_set_put(&session->attempt.accepts, slot, false);
        memset(peer, 0, sizeof *peer);
        for (uint32_t i = 0; i < session->player_count; i++) {
            session->players[i].tags_by[slot] = (struct tag_tally){0};
            session->players[i].tags_on[slot] = (struct tag_tally){0};
        }
    }
    peer->id = id;
    peer->heard_ns = now_ns;
    id_map_put(&session->peer_slots, id, slot);
}

/* With the table full, the outsider that has been silent longest makes way. */
struct peer *members_record(struct ratpack *session, uint32_t id, uint64_t now_ns)
{
    uint32_t known = id_map_get(&session->peer_slots, id);
    if (known != NO_SLOT) {
        return &session->peers[known];
    }
    struct peer *peer = NULL;
    if (session->peer_count < PEER_SLOTS) {
        peer = &session->peers[session->peer_count++];
    } else {
        for (uint32_t slot = session->player_count; slot < PEER_SLOTS; slot++) {
            struct peer *other = &session->peers[slot];
            if (!other->member && slot != session->candidate &&
                (peer == NULL || other->heard_ns < peer->heard_ns)) {
                peer = other;
            }
        }
    }
    if (peer != NULL) {
        assign(session, peer, id, now_ns);
    }
    return peer;
}

void members_give_new_id(struct ratpack *session, struct player *player)
{
    uint32_t id;
    do {
        id = (uint32_t)random_next(&session->identities);
    } while (id == RATPACK_EVERYONE || id_map_get(&session->peer_slots, id) != NO_SLOT);
    assign(session, &session->peers[player->rat.slot], id, 0);
    player->sequence = 0;
}

uint32_t members_count(const struct ratpack *session)
{
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        count += session->peers[slot].member;
    }
    return count;
}

void members_remove(struct ratpack *session, struct peer *peer, enum event_kind reason)
{
    uint32_t slot = peer_slot(session, peer);
    if (session->arena.rats.items[slot].present && slot >= session->player_count) {
        host_announce(&session->host, reason, peer->id, peer->name);
    }
    peer->member = false;
    peer->blocked = false;
    peer->stranger_since_ns = 0;
    peer->missile_unfinished = false;
    session->candidate = session->candidate == slot ? NO_SLOT : session->candidate;
    arena_remove(&session->arena, slot);
    referee_excuse_absence(&session->referee, slot);
}

/*
 * A member that rejoins keeps its name and counts on. A newcomer with its ID starts again from 1.
 */
bool members_is_duplicate(const struct ratpack *session, const struct peer *peer,
                          const struct ratpack_message *request)
{
    char name[NAME_SIZE];
    uint32_t slot = peer_slot(session, peer);
    text_copy(name, sizeof name, request->name);
    if (peer->member) {
        return slot < session->player_count || request->sequence <= peer->location_sequence ||
               strcmp(name, peer->name) != 0;
    }
    return slot == session->candidate && strcmp(name, peer->name) != 0;
}

void members_answer_join(struct ratpack *session, uint32_t joiner, enum ratpack_join_code code,
                         uint64_t now_ns)
{
    if (session->phase >= PHASE_LEAVING || !rate_limit_allows(&session->replies, now_ns)) {
        return;
    }
    struct ratpack_message response = {.type = RATPACK_JOIN_RESPONSE,
                                       .destination = joiner,
                                       .code = (uint8_t)code,
                                       .players = (uint8_t)members_count(session)};
    EACH_SEATED(player, session) {
        memcpy(response.name, player->name, NAME_SIZE);
        rats_send(session, player, response);
    }
}

/* The candidate is the answer that is kept: asked again within 7 s, we accept again. */
void members_on_join_request(struct ratpack *session, struct peer *peer, uint32_t sequence,
                             uint64_t now_ns)
{
    uint32_t slot = peer_slot(session, peer);
    if (sequence <= peer->location_sequence && now_ns - peer->heard_ns < PATIENCE_NS) {
        return; /* overtaken by what it did next */
    }
    if (slot != session->candidate) {
        members_remove(session, peer, EVENT_LEFT); /* if it was playing, it has stopped */
    }
    peer->location_sequence = sequence - 1;
    peer->sequence = MIN(peer->sequence, sequence);
    if (session->seated == 0) {
        return;
    }
    members_tick(session, now_ns); /* after a pause, requests come before the next tick */
    enum ratpack_join_code code = JOIN_IN_PROGRESS;
    if (members_count(session) >= session->config.players_max) {
        code = JOIN_GAME_FULL;
    } else if (session->candidate == NO_SLOT || session->candidate == slot) {
        code = JOIN_ACCEPT;
        session->candidate = slot;
        session->candidate_ns = now_ns;
    }
    members_answer_join(session, peer->id, code, now_ns);
}

void members_on_leave_request(struct ratpack *session, struct peer *peer, uint32_t sequence,
                              uint64_t now_ns)
{
    bool is_ours = peer_slot(session, peer) < session->player_count;
    if (sequence <= peer->location_sequence || (is_ours && peer->member)) {
        return;
    }
    members_remove(session, peer, EVENT_LEFT);
    peer->location_sequence = sequence - 1; /* a copy of this request is answered too */
    if (rate_limit_allows(&session->replies, now_ns)) {
        EACH_SEATED(player, session) {
            rats_send(
                session, player,
                (struct ratpack_message){.type = RATPACK_LEAVE_RESPONSE, .destination = peer->id});
        }
    }
}

static bool strangers_have_lowest_id(const struct ratpack *session)
{
    const struct peer *lowest = NULL;
    for (const struct peer *peer = session->peers; peer < session->peers + session->peer_count;
         peer++) {
        if ((peer->member || peer->stranger_since_ns != 0) &&
            (lowest == NULL || peer->id < lowest->id)) {
            lowest = peer;
        }
    }
    return lowest != NULL && !lowest->member;
}

bool members_admit(struct ratpack *session, struct peer *peer, uint64_t now_ns)
{
    uint32_t slot = peer_slot(session, peer);
    if (slot < session->player_count) {
        return peer->member;
    }
    if (slot == session->candidate) {
        session->candidate = NO_SLOT;
        peer->member = true;
    }
    if (session->seated == 0) {
        joining_note_game(session, now_ns);
        return true;
    }
    if (!peer->member && peer->stranger_since_ns == 0) {
        peer->stranger_since_ns = now_ns;
    }
    return peer->member;
}

static bool strangers_include_original(const struct ratpack *session)
{
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        if (session->peers[slot].stranger_since_ns != 0 && session->peers[slot].is_original) {
            return true;
        }
    }
    return false;
}

/*
 * The authors' client exits on ForceStopGame, so its game is the one that stays. Our LocationStatus
 * makes it stop us. If it does not, it still counts us as a member, and we rejoin unasked.
 */
static void meet_stranger(struct ratpack *session, struct peer *peer, uint64_t now_ns)
{
    if (peer->member || session->seated == 0 || now_ns - peer->located_ns > STRANGER_SILENCE_NS) {
        peer->stranger_since_ns = 0;
        return;
    }
    if (session->phase >= PHASE_LEAVING) {
        return;
    }
    if (now_ns - session->greeted_ns >= GREETING_INTERVAL_NS) {
        session->greeted_ns = now_ns;
        rats_announce(session, next_seated(session, 0), now_ns);
    }
    uint64_t known_ns = now_ns - peer->stranger_since_ns;
    if (strangers_include_original(session)) {
        if (peer->is_original && known_ns >= STOP_SECOND_NS) {
            joining_start_over(session, now_ns);
        }
    } else if (now_ns - peer->stopped_ns >= STOP_INTERVAL_NS &&
               !has_just_returned(session, now_ns) &&
               known_ns >= (strangers_have_lowest_id(session) ? STOP_SECOND_NS : STOP_FIRST_NS)) {
        peer->stopped_ns = now_ns;
        rats_send(session, next_seated(session, 0),
                  (struct ratpack_message){.type = RATPACK_FORCE_STOP, .destination = peer->id});
    }
}

void members_tick(struct ratpack *session, uint64_t now_ns)
{
    if (session->candidate != NO_SLOT && now_ns - session->candidate_ns >= PATIENCE_NS) {
        session->candidate = NO_SLOT;
    }
    for (uint32_t slot = session->player_count; slot < session->peer_count; slot++) {
        struct peer *peer = &session->peers[slot];
        if ((peer->member || session->arena.rats.items[slot].present) &&
            now_ns - peer->located_ns >= TIMEOUT_NS) {
            members_remove(session, peer, EVENT_TIMED_OUT);
        }
        if (peer->stranger_since_ns != 0) {
            meet_stranger(session, peer, now_ns);
        }
    }
}
