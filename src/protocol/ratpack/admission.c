/* Answers other players' requests to join and to leave. */
#include "protocol/ratpack/admission.h"

#include "base/text/text.h"
#include "protocol/ratpack/timeouts.h"

#include <string.h>

/*
 * A member that rejoins keeps its name and counts on. A newcomer with its ID starts again from 1.
 */
static bool is_duplicate(const struct admission *admission, const struct ratpack_peer *peer,
                         const struct ratpack_message *request)
{
    char name[NAME_SIZE];
    uint32_t slot = peer->slot;
    text_copy(name, sizeof name, request->name);
    if (peer->member) {
        return slot < admission->roster->local_count ||
               request->sequence <= peer->location_sequence || strcmp(name, peer->name) != 0;
    }
    return slot == admission->roster->candidate && strcmp(name, peer->name) != 0;
}

static void send_join_response(struct admission *admission, uint32_t joiner,
                               enum ratpack_join_code code, uint64_t now_ns)
{
    if (admission->players->leaving || !ratpack_sender_may_reply(admission->sender, now_ns)) {
        return;
    }
    struct ratpack_message response = {
        .type = RATPACK_JOIN_RESPONSE,
        .destination = joiner,
        .code = (uint8_t)code,
        .players = (uint8_t)ratpack_roster_count_members(admission->roster)};
    EACH_SEATED(player, admission->players) {
        memcpy(response.name, player->own.name, NAME_SIZE);
        ratpack_sender_send(admission->sender, player->peer, response);
    }
}

bool ratpack_admission_refuse_duplicate(struct admission *admission,
                                        const struct ratpack_peer *peer,
                                        const struct ratpack_message *request, uint64_t now_ns)
{
    if (!is_duplicate(admission, peer, request)) {
        return false;
    }
    send_join_response(admission, request->source, JOIN_ID_TAKEN, now_ns);
    return true;
}

bool ratpack_admission_note_join_request(struct admission *admission, struct ratpack_peer *peer,
                                         uint32_t sequence, uint64_t now_ns)
{
    uint32_t slot = peer->slot;
    if (sequence <= peer->location_sequence && now_ns - peer->heard_ns < PATIENCE_NS) {
        return false; /* overtaken by what it did next */
    }
    if (slot != admission->roster->candidate) {
        ratpack_roster_remove(admission->roster, peer,
                              EVENT_LEFT); /* if it was playing, it has stopped */
    }
    peer->location_sequence = sequence - 1;
    peer->sequence = MIN(peer->sequence, sequence);
    return admission->players->seated > 0;
}

/* The candidate is the answer that is kept: asked again within 7 s, we accept again. */
void ratpack_admission_answer_join_request(struct admission *admission,
                                           const struct ratpack_peer *peer, uint64_t now_ns)
{
    uint32_t slot = peer->slot;
    enum ratpack_join_code code = JOIN_IN_PROGRESS;
    if (ratpack_roster_count_members(admission->roster) >= admission->players_max) {
        code = JOIN_GAME_FULL;
    } else if (admission->roster->candidate == NO_SLOT || admission->roster->candidate == slot) {
        code = JOIN_ACCEPT;
        admission->roster->candidate = slot;
        admission->candidate_ns = now_ns;
    }
    send_join_response(admission, peer->id, code, now_ns);
}

void ratpack_admission_on_location(struct admission *admission, struct ratpack_peer *peer)
{
    if (peer->slot == admission->roster->candidate) {
        admission->roster->candidate = NO_SLOT;
        peer->member = true;
    }
}

void ratpack_admission_expire_candidate(struct admission *admission, uint64_t now_ns)
{
    if (now_ns - admission->candidate_ns >= PATIENCE_NS) {
        admission->roster->candidate = NO_SLOT;
    }
}

void ratpack_admission_on_leave_request(struct admission *admission, struct ratpack_peer *peer,
                                        uint32_t sequence, uint64_t now_ns)
{
    bool is_ours = peer->slot < admission->roster->local_count;
    if (sequence <= peer->location_sequence || (is_ours && peer->member)) {
        return;
    }
    ratpack_roster_remove(admission->roster, peer, EVENT_LEFT);
    peer->location_sequence = sequence - 1; /* a copy of this request is answered too */
    if (ratpack_sender_may_reply(admission->sender, now_ns)) {
        EACH_SEATED(player, admission->players) {
            ratpack_sender_send(
                admission->sender, player->peer,
                (struct ratpack_message){.type = RATPACK_LEAVE_RESPONSE, .destination = peer->id});
        }
    }
}
