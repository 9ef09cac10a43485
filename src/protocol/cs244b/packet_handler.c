/* What a CS244B node does with each of the six packet types, and the rules that all must pass. */

#include "base/big_endian.h"
#include "base/text/text.h"
#include "protocol/cs244b/packet_checks.h"
#include "protocol/cs244b/session.h"

/* The peer's projectile has moved `cells` since `since_ns`, and its rat may be in one of ours. */
static void resolve_collisions(struct cs244b *session, struct peer *peer, int cells,
                               uint64_t since_ns, uint64_t now_ns)
{
    if (peer->has_projectile && !peer->projectile_spent) {
        struct player *victim =
            collisions_find_victim(&session->collisions, peer, cells, since_ns, now_ns);
        if (victim != NULL) {
            tags_take(&session->tags, victim, peer, peer->projectile_sequence, now_ns);
        }
    }
    struct player *loser = collisions_find_loser(&session->collisions, peer, now_ns);
    if (loser != NULL) {
        local_players_yield_cell(&session->locals, loser, now_ns);
    }
}

static enum verdict on_state(struct cs244b *session, struct peer *peer,
                             const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    const struct mazewar_cs244b_state *state = &packet->state;
    struct roster *roster = &session->roster;
    int64_t sent_ms = session->dialect->has_game_time
                          ? game_time_observe(&session->clock, peer, state->timestamp_ms, now_ns)
                          : game_time_ms(&session->clock, now_ns);
    int progress = state->has_projectile ? peer_projectile_progress(peer, state) : 0;
    if (!peer->in_other_maze &&
        packet_check_for_cheats(roster, peer, state, progress < 0, now_ns)) {
        maze_choice_note_wall_mismatch(&session->maze_choice, peer);
    }

    uint64_t projectile_seen_ns = peer->projectile_moved_ns;
    peer_note_cell_entry(peer, state, sent_ms, now_ns);
    peer_apply_state(peer, state, progress, sent_ms, now_ns);
    roster_place(roster, peer);

    if (session->phase == PHASE_PLAYING && roster_is_visible(roster, peer)) {
        resolve_collisions(session, peer, progress, projectile_seen_ns, now_ns);
    }
    if (session->config.reports_actions && !roster_is_local(roster, peer)) {
        host_report_action(&session->host, EVENT_SEEN, peer->guid, packet->sequence);
    }
    return peer->in_other_maze ? VERDICT_IGNORED : VERDICT_APPLIED;
}

static enum verdict on_nickname(struct cs244b *session, struct peer *peer,
                                const struct mazewar_cs244b_nickname *nickname, uint64_t now_ns)
{
    text_copy(peer->name, sizeof peer->name, nickname->name);
    struct maze_id maze = {nickname->maze_width, nickname->maze_height, nickname->maze_seed,
                           nickname->maze_checksum};
    if (maze.width == 0 || roster_is_local(&session->roster, peer)) {
        return VERDICT_APPLIED;
    }
    enum maze_outcome outcome =
        maze_choice_consider(&session->maze_choice, peer, maze, session->phase == PHASE_JOINING,
                             now_ns, &session->failure);
    if (outcome == MAZE_ADOPTED) {
        local_players_seat_person(&session->locals);
        discovery_on_maze_adopted(&session->discovery, now_ns);
    } else if (outcome == MAZE_REFUSED) {
        session->phase = PHASE_FAILED;
    }
    return VERDICT_APPLIED;
}

/* Everyone takes note of a Tagged once, so that its projectile tags no other rat here. */
static enum verdict on_tagged(struct cs244b *session, struct peer *victim,
                              const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    struct roster *roster = &session->roster;
    if (packet->sequence >= victim->last_tag_heard && roster_is_visible(roster, victim)) {
        struct peer *shooter = roster_find(roster, packet->subject.guid);
        if (shooter != NULL) {
            referee_note_confirmation(&roster->referee, roster_slot(roster, shooter));
            if (collisions_struck_remote_rat(&session->collisions, shooter, victim)) {
                roster_spend_projectile(roster, shooter);
            }
        }
        victim->last_tag_heard = packet->sequence + (packet->sequence < UINT64_MAX);
        host_report_tag(&session->host, EVENT_TAG_HEARD, victim->guid, packet->subject.guid,
                        packet->sequence);
    }
    return tags_acknowledge(&session->tags, victim, packet, now_ns);
}

static enum verdict on_tagged_ack(struct cs244b *session, const struct peer *shooter,
                                  const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    struct roster *roster = &session->roster;
    const struct peer *claimed = roster_find(roster, packet->subject.guid);
    referee_note_claim(&roster->referee, roster_slot(roster, shooter),
                       claimed != NULL ? roster_slot(roster, claimed) : NO_SLOT, now_ns);
    const struct player *victim = local_players_find(&session->locals, packet->subject.guid);
    if (victim != NULL) {
        tag_retransmitter_on_ack(&session->retransmitter, victim, packet, now_ns);
    }
    return VERDICT_APPLIED;
}

/* We know better than the wire whether one of our own has left. */
static enum verdict on_leaving(struct cs244b *session, struct peer *peer, uint64_t now_ns)
{
    if (!roster_is_local(&session->roster, peer)) {
        roster_dismiss(&session->roster, peer, PEER_LEFT);
        tag_retransmitter_on_status_change(&session->retransmitter, peer, now_ns);
    }
    return VERDICT_APPLIED;
}

static enum verdict on_request(struct cs244b *session, struct mazewar_cs244b_subject wanted,
                               uint64_t now_ns)
{
    if (!session->dialect->resends_states) {
        return VERDICT_IGNORED;
    }
    repair_note_request(&session->repair, wanted);
    struct player *asked = local_players_find(&session->locals, wanted.guid);
    return asked != NULL ? packet_sender_repeat(&session->sender, asked, wanted.sequence, now_ns)
                         : VERDICT_APPLIED;
}

static enum verdict dispatch(struct cs244b *session, struct peer *peer,
                             const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    switch (packet->type) {
    case MAZEWAR_CS244B_STATE:
        return on_state(session, peer, packet, now_ns);
    case MAZEWAR_CS244B_NICKNAME:
        return on_nickname(session, peer, &packet->nickname, now_ns);
    case MAZEWAR_CS244B_TAGGED:
        return on_tagged(session, peer, packet, now_ns);
    case MAZEWAR_CS244B_TAGGED_ACK:
        return on_tagged_ack(session, peer, packet, now_ns);
    case MAZEWAR_CS244B_LEAVING:
        return on_leaving(session, peer, now_ns);
    default:
        return on_request(session, packet->subject, now_ns);
    }
}

/* The rules that every packet must pass */

static bool decode_and_validate(struct cs244b *session, const struct packet *datagram,
                                struct mazewar_cs244b_packet *packet)
{
    if (!mazewar_cs244b_decode(session->dialect->layout, datagram->bytes, datagram->length,
                               packet)) {
        return false;
    }
    if (packet_is_from_outside(packet, session->roster.arena.maze)) {
        if (maze_choice_note_misfit(&session->maze_choice, session->phase == PHASE_JOINING)) {
            discovery_wait_for_nickname(&session->discovery);
        }
        return false;
    }
    return packet_is_in_range(packet, session->roster.arena.maze);
}

static void on_gap(struct cs244b *session, const struct peer *peer, uint64_t missing,
                   uint64_t now_ns)
{
    referee_note_gap(&session->roster.referee, roster_slot(&session->roster, peer), missing,
                     now_ns);
    bool is_loss = reception_note_gap(&session->reception, missing);
    if (is_loss && session->phase == PHASE_PLAYING && session->dialect->resends_states) {
        repair_note_gap(&session->repair, peer, missing, now_ns);
    }
}

/*
 * Takes in a known peer's sequence number; false if it is old. Only a new one shows that the peer
 * is alive. One that has timed out may resume from any number, so that a single packet with a wild
 * one cannot shut a player out for good.
 */
static bool advance_sequence(struct cs244b *session, struct peer *peer, uint64_t sequence,
                             uint64_t now_ns)
{
    if (peer->status == PEER_TIMED_OUT) {
        roster_admit(&session->roster, peer);
        tag_retransmitter_on_status_change(&session->retransmitter, peer, now_ns);
        return true;
    }
    if (peer->status == PEER_LEFT || sequence <= peer->sequence) {
        return false;
    }
    uint64_t missing = sequence - peer->sequence - 1;
    if (missing > 0) {
        on_gap(session, peer, missing, now_ns);
    }
    if (peer->status == PEER_STRANGER) {
        roster_admit(&session->roster, peer);
    }
    return true;
}

/*
 * True if this old packet is one that we were missing. An old State never moves its rat. It only
 * shows where the projectile went.
 */
static bool accept_late_packet(struct cs244b *session, struct peer *peer,
                               const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    uint64_t since_ns;
    if (!repair_accept(&session->repair, packet, &since_ns)) {
        return false;
    }
    if (packet->type == MAZEWAR_CS244B_STATE && packet->state.has_projectile &&
        session->phase == PHASE_PLAYING) {
        struct pose projectile = pose_from_wire(packet->state.projectile);
        struct player *victim =
            collisions_find_past_victim(&session->collisions, peer, projectile, since_ns);
        if (victim != NULL) {
            tags_take_late(&session->tags, victim, peer, projectile, packet->sequence, now_ns);
        }
    }
    return true;
}

/* A peer that names its maze is one of our own nodes. */
static void choose_whether_to_audit(struct cs244b *session, struct peer *peer, endpoint from,
                                    uint64_t now_ns)
{
    bool is_ours =
        peer->in_our_maze || peer->in_other_maze || roster_is_local(&session->roster, peer);
    if (is_ours) {
        peer_audit_release(&session->audit, peer);
    } else {
        peer_audit_follow(&session->audit, peer, from, now_ns);
    }
}

enum verdict cs244b_on_packet(void *state, const struct packet *datagram, uint64_t now_ns)
{
    struct cs244b *session = state;
    if (session->phase == PHASE_FAILED) {
        return VERDICT_IGNORED;
    }
    struct mazewar_cs244b_packet packet;
    if (!decode_and_validate(session, datagram, &packet)) {
        return VERDICT_MALFORMED;
    }

    bool is_new = true;
    struct peer *peer = roster_find(&session->roster, packet.guid);
    if (peer != NULL) {
        is_new = advance_sequence(session, peer, packet.sequence, now_ns);
    } else {
        peer = roster_add(&session->roster, packet.guid, now_ns);
        if (peer == NULL) {
            return VERDICT_REFUSED;
        }
    }

    if (!peer->has_state || session->phase == PHASE_JOINING ||
        packet.type == MAZEWAR_CS244B_NICKNAME) {
        peer->leaves_garbage |= packet_has_garbage(session->dialect, &packet, datagram);
        choose_whether_to_audit(session, peer, datagram->from, now_ns);
    }
    if (peer->audit_slot != 0) {
        peer_audit_on_packet(&session->audit, peer, &packet, datagram, now_ns);
    }
    if (is_new) {
        peer->sequence = packet.sequence;
        peer->heard_ns = now_ns;
        reception_note_packet(&session->reception, roster_is_local(&session->roster, peer), now_ns);
    } else {
        /* Only State and Nickname are ordered; the other types mean the same whenever they come. */
        bool was_missing = accept_late_packet(session, peer, &packet, now_ns);
        if (packet.type == MAZEWAR_CS244B_STATE || packet.type == MAZEWAR_CS244B_NICKNAME) {
            return was_missing ? VERDICT_APPLIED : VERDICT_STALE;
        }
    }
    return dispatch(session, peer, &packet, now_ns);
}
