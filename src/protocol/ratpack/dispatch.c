/* The rules that a packet must pass, in order, and who then deals with it. */
#include "base/text/text.h"
#include "protocol/ratpack/session.h"

enum {
    LOSS_GAP_MAX = 64,
    MISFITS_TO_TELL = 4,
};

/* True if it is the newest that the peer has sent. */
static bool advance_sequence(struct ratpack *session, struct peer *peer, uint32_t sequence,
                             uint64_t now_ns)
{
    if (sequence <= peer->sequence) {
        return false;
    }
    uint32_t missing = sequence - peer->sequence - 1;
    if (missing > 0 && peer->sequence > 0) {
        session->packets_missed += missing <= LOSS_GAP_MAX ? missing : 0;
        referee_note_gap(&session->referee, peer_slot(session, peer), missing, now_ns);
    }
    peer->sequence = sequence;
    peer->heard_ns = now_ns;
    session->packets_heard++;
    session->remote_heard_ns =
        peer_slot(session, peer) < session->player_count ? session->remote_heard_ns : now_ns;
    return true;
}

/*
 * What is addressed to others changes nothing in the game, but it names players and informs the
 * referee.
 */
static void overhear(struct ratpack *session, struct peer *peer,
                     const struct ratpack_message *message, uint64_t now_ns)
{
    const struct peer *other = members_find(session, message->destination);
    if (message->type == RATPACK_JOIN_REQUEST || message->type == RATPACK_JOIN_RESPONSE) {
        text_copy(peer->name, sizeof peer->name, message->name);
    } else if (message->type == RATPACK_TAG_REQUEST) {
        peer->missile_unfinished =
            peer->missile_unfinished && message->missile != peer->newest_missile;
        referee_note_claim(&session->referee, peer_slot(session, peer),
                           other != NULL ? peer_slot(session, other) : NO_SLOT, now_ns);
    } else if (message->type == RATPACK_TAG_RESPONSE && message->code == TAG_ACCEPT &&
               other != NULL && other != peer) {
        referee_note_confirmation(&session->referee, peer_slot(session, other));
        host_report_tag(&session->host, EVENT_TAG_HEARD, peer->id, other->id, message->missile);
    }
}

static enum verdict take_addressed(struct ratpack *session, struct peer *peer,
                                   const struct ratpack_message *message, bool is_newest,
                                   uint64_t now_ns)
{
    struct player *player = members_find_player(session, message->destination);
    if (player == NULL) {
        return VERDICT_IGNORED;
    }
    switch (message->type) {
    case RATPACK_JOIN_RESPONSE:
        joining_on_response(session, peer, message, now_ns);
        break;
    case RATPACK_LEAVE_RESPONSE:
        slot_set_put(&player->awaited, peer_slot(session, peer), false);
        break;
    case RATPACK_TAG_REQUEST:
        missiles_on_tag_request(session, peer, player, message->missile, now_ns);
        break;
    case RATPACK_TAG_RESPONSE:
        claims_on_response(session, player, message, now_ns);
        break;
    default:
        if (!is_newest || player->seat != SEAT_TAKEN || session->phase >= PHASE_LEAVING) {
            return VERDICT_STALE;
        }
        if (peer_slot(session, peer) < session->player_count ||
            has_just_returned(session, now_ns)) {
            return VERDICT_STALE;
        }
        joining_start_over(session, now_ns);
    }
    return VERDICT_APPLIED;
}

static enum verdict take(struct ratpack *session, struct peer *peer,
                         const struct ratpack_message *message, bool is_newest, uint64_t now_ns)
{
    bool for_us = message->destination == RATPACK_EVERYONE ||
                  members_find_player(session, message->destination) != NULL;
    if (!for_us) {
        return VERDICT_IGNORED;
    }
    switch (message->type) {
    case RATPACK_JOIN_REQUEST:
        members_on_join_request(session, peer, message->sequence, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_LEAVE_REQUEST:
        members_on_leave_request(session, peer, message->sequence, now_ns);
        return VERDICT_APPLIED;
    case RATPACK_LOCATION:
        return rats_on_location(session, peer, message, now_ns);
    case RATPACK_MISSILE:
        return missiles_on_status(session, peer, message, is_newest, now_ns);
    case RATPACK_TAG_CHEAT:
    case RATPACK_MISSILE_CHEAT:
    case RATPACK_MOVE_CHEAT:
        alerts_on_alert(session, peer, message);
        return VERDICT_APPLIED;
    default:
        return take_addressed(session, peer, message, is_newest, now_ns);
    }
}

enum verdict dispatch_packet(struct ratpack *session, const struct packet *packet, uint64_t now_ns)
{
    struct ratpack_message message;
    if (!ratpack_decode(packet->bytes, packet->length, &message)) {
        return VERDICT_MALFORMED;
    }
    if (!maze_contains(session->arena.maze, message.pose)) {
        host_explain_foreign_maze(&session->host, ++session->misfits >= MISFITS_TO_TELL,
                                  &session->told_of_maze);
        return VERDICT_MALFORMED;
    }
    if (session->phase >= PHASE_LEFT) {
        return VERDICT_IGNORED;
    }
    struct peer *peer = members_record(session, message.source, now_ns);
    if (peer == NULL) {
        return VERDICT_REFUSED;
    }
    if (message.type == RATPACK_JOIN_REQUEST) {
        joining_note_rival(session, &message, now_ns);
        if (peer->id != message.source) {
            return VERDICT_APPLIED; /* our joiner had the same ID, and has made way */
        }
        if (members_is_duplicate(session, peer, &message)) {
            members_answer_join(session, message.source, JOIN_ID_TAKEN, now_ns);
            return VERDICT_APPLIED;
        }
    }
    peer->is_original = peer->is_original || message.has_garbage;
    bool is_newest = advance_sequence(session, peer, message.sequence, now_ns);
    if (is_newest || message.type <= RATPACK_JOIN_RESPONSE) {
        overhear(session, peer, &message, now_ns);
    }
    return take(session, peer, &message, is_newest, now_ns);
}
