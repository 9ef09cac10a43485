/* Checks each Ratpack packet, and hands it to the parts that it concerns. */

#include "base/text/text.h"
#include "protocol/ratpack/session.h"

/* A roster slot has a new ID, which inherits nothing from the last. */
static void forget_peer(struct ratpack *session, uint32_t slot)
{
    ratpack_players_forget_peer(&session->players, slot);
    ratpack_joining_forget_peer(&session->joining, slot);
    ratpack_merge_forget_peer(&session->merge, slot);
    ratpack_missiles_forget_peer(&session->missiles, slot);
    ratpack_alerts_forget_peer(&session->alerts, slot);
}

static void renew_id_if_needed(struct ratpack *session, enum join_result result)
{
    if (result == JOIN_NEEDS_NEW_ID) {
        uint32_t slot = session->joining.attempt.player;
        ratpack_roster_assign_new_id(&session->roster, slot);
        ratpack_sender_restart_sequence(&session->sender, slot);
        forget_peer(session, slot);
    }
}

static void on_join_request(struct ratpack *session, struct ratpack_peer *peer, uint32_t sequence,
                            uint64_t now_ns)
{
    if (ratpack_admission_note_join_request(&session->admission, peer, sequence, now_ns)) {
        ratpack_session_review_peers(
            session, now_ns); /* after a pause, requests come before the next tick */
        ratpack_admission_answer_join_request(&session->admission, peer, now_ns);
    }
}

static enum verdict on_force_stop(struct ratpack *session, const struct ratpack_peer *peer,
                                  const struct ratpack_player *player, bool is_newest,
                                  uint64_t now_ns)
{
    if (!is_newest || player->seat != SEAT_TAKEN || session->players.leaving ||
        ratpack_roster_is_local(&session->roster, peer) ||
        ratpack_joining_has_just_returned(&session->joining, now_ns)) {
        return VERDICT_STALE;
    }
    ratpack_joining_start_over(&session->joining, now_ns);
    return VERDICT_APPLIED;
}

/* Whether a LocationStatus is from our game. A node with nobody seated shows whoever it hears. */
static bool admit_location(struct ratpack *session, struct ratpack_peer *peer, uint64_t now_ns)
{
    if (ratpack_roster_is_local(&session->roster, peer)) {
        return peer->member;
    }
    ratpack_admission_on_location(&session->admission, peer);
    if (session->players.seated == 0) {
        ratpack_joining_note_game(&session->joining, now_ns);
        return true;
    }
    if (!peer->member) {
        ratpack_merge_note_stranger(peer, now_ns);
    }
    return peer->member;
}

static enum verdict on_location(struct ratpack *session, struct ratpack_peer *peer,
                                const struct ratpack_message *location, uint64_t now_ns)
{
    if (!ratpack_locations_advance_sequence(peer, location->sequence, now_ns)) {
        return VERDICT_STALE;
    }
    if (!admit_location(session, peer, now_ns)) {
        return VERDICT_IGNORED;
    }
    ratpack_locations_apply(&session->locations, peer, location, now_ns);
    EACH_SEATED(player, &session->players) {
        ratpack_tag_requests_look_for_victim(&session->tag_requests, player, now_ns);
    }
    return ratpack_locations_report(&session->locations, peer);
}

static enum verdict on_missile(struct ratpack *session, struct ratpack_peer *shooter,
                               const struct ratpack_message *status, bool is_newest,
                               uint64_t now_ns)
{
    if (!shooter->member && session->players.seated > 0) {
        ratpack_merge_note_stranger(shooter, now_ns);
        shooter->located_ns = now_ns;
        return VERDICT_IGNORED;
    }
    return ratpack_missiles_on_status(&session->missiles, shooter, status, is_newest, now_ns);
}

static enum verdict dispatch_to_player(struct ratpack *session, struct ratpack_peer *peer,
                                       struct ratpack_player *player,
                                       const struct ratpack_message *message, bool is_newest,
                                       uint64_t now_ns)
{
    switch (message->type) {
    case RATPACK_JOIN_RESPONSE:
        renew_id_if_needed(session,
                           ratpack_joining_on_response(&session->joining, peer, message, now_ns));
        return VERDICT_APPLIED;
    case RATPACK_LEAVE_RESPONSE:
        ratpack_leaving_on_response(&session->leaving, player, peer);
        return VERDICT_APPLIED;
    case RATPACK_TAG_REQUEST:
        ratpack_missiles_on_tag_request(&session->missiles, peer, player, message->missile, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_TAG_RESPONSE:
        ratpack_tag_requests_on_response(&session->tag_requests, player, message, now_ns);
        return VERDICT_APPLIED;
    default:
        return on_force_stop(session, peer, player, is_newest, now_ns);
    }
}

static enum verdict dispatch(struct ratpack *session, struct ratpack_peer *peer,
                             const struct ratpack_message *message, bool is_newest, uint64_t now_ns)
{
    struct ratpack_player *player =
        ratpack_players_find(&session->players, &session->roster, message->destination);
    if (player == NULL && message->destination != RATPACK_EVERYONE) {
        return VERDICT_IGNORED;
    }
    switch (message->type) {
    case RATPACK_JOIN_REQUEST:
        on_join_request(session, peer, message->sequence, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_LEAVE_REQUEST:
        ratpack_admission_on_leave_request(&session->admission, peer, message->sequence, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_LOCATION:
        return on_location(session, peer, message, now_ns);
    case RATPACK_MISSILE:
        return on_missile(session, peer, message, is_newest, now_ns);
    case RATPACK_TAG_CHEAT:
    case RATPACK_MISSILE_CHEAT:
    case RATPACK_MOVE_CHEAT:
        ratpack_alerts_on_alert(&session->alerts, peer, message);
        return VERDICT_APPLIED;
    default:
        return player == NULL
                   ? VERDICT_IGNORED
                   : dispatch_to_player(session, peer, player, message, is_newest, now_ns);
    }
}

/* The rules that a packet must pass, in order. */
enum verdict ratpack_on_packet(void *state, const struct packet *packet, uint64_t now_ns)
{
    struct ratpack *session = state;
    struct ratpack_message message;
    if (!ratpack_decode(packet->bytes, packet->length, &message) ||
        !ratpack_locations_check_bounds(&session->locations, message.pose)) {
        return VERDICT_MALFORMED;
    }
    if (ratpack_session_phase(session) >= PHASE_LEFT) {
        return VERDICT_IGNORED;
    }
    bool was_reused;
    struct ratpack_peer *peer =
        ratpack_roster_find_or_add(&session->roster, message.source, &was_reused, now_ns);
    if (peer == NULL) {
        return VERDICT_REFUSED;
    }
    if (was_reused) {
        forget_peer(session, peer->slot);
    }
    if (message.type == RATPACK_JOIN_REQUEST) {
        renew_id_if_needed(session,
                           ratpack_joining_note_rival(&session->joining, &message, now_ns));
        if (peer->id != message.source) {
            return VERDICT_APPLIED; /* our joiner had the same ID, and has made way */
        }
        if (ratpack_admission_refuse_duplicate(&session->admission, peer, &message, now_ns)) {
            return VERDICT_APPLIED;
        }
    }
    peer->is_original = peer->is_original || message.has_garbage;
    bool is_newest =
        ratpack_roster_advance_sequence(&session->roster, peer, message.sequence, now_ns);

    /*
     * What is addressed to others changes nothing in the game, but it names players and informs the
     * referee.
     */
    if (message.type == RATPACK_JOIN_REQUEST || message.type == RATPACK_JOIN_RESPONSE) {
        text_copy(peer->name, sizeof peer->name, message.name);
    } else if (is_newest) {
        ratpack_missiles_observe_tag(&session->missiles, peer, &message, now_ns);
    }
    if (message.type == RATPACK_TAG_RESPONSE && message.code == TAG_ACCEPT &&
        message.sequence > peer->location_sequence) {
        ratpack_locations_await_respawn(&session->locations, peer,
                                        ratpack_missiles_fired_ns(&session->missiles,
                                                                  message.destination,
                                                                  message.missile, now_ns));
    }
    return dispatch(session, peer, &message, is_newest, now_ns);
}
