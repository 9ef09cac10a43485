/* The rules that a packet must pass, in order, and what each type then does. */
#include "base/text/text.h"
#include "protocol/cs244b/session.h"

#include <string.h>

enum {
    LOSS_GAP_MAX = 64
}; /* a wider gap is an outage or a forgery, not a rate of loss */

/* How far the projectile has flown since the last State; negative if it is a new projectile. */
static int projectile_progress(const struct peer *peer, const struct mazewar_cs244b_state *state)
{
    struct pose projectile = pose_from_wire(state->projectile);
    bool paid_for_shot = (int64_t)state->score == (int64_t)peer->score + SCORE_SHOT;
    if (!peer->has_projectile || paid_for_shot || projectile.facing != peer->projectile.facing) {
        return -1;
    }
    return cells_ahead(peer->projectile, projectile);
}

/* Marks are this node's own opinion: the protocol has no packet to share them in. */
static void show_referee(struct cs244b *session, const struct peer *peer,
                         const struct mazewar_cs244b_state *state, bool is_new_projectile,
                         uint64_t now_ns)
{
    uint32_t slot = slot_of(session, peer);
    const struct conduct *record = &session->referee.records[slot];
    unsigned marked = record->suspected;
    struct report report = {
        .pose = pose_from_wire(state->rat),
        .score = state->score,
        .shares_maze = peer->in_our_maze || is_local(session, peer),
        .may_retreat = state->crt == 0,
        .second_shot = peer->has_projectile && is_new_projectile,
    };
    referee_judge(&session->referee, slot, &report, now_ns);
    for (int cheat = 0; record->suspected != marked && cheat < CHEATS; cheat++) {
        if ((record->suspected & ~marked) >> cheat & 1) {
            host_report_cheat(&session->host, peer->guid, peer->name, cheat);
        }
    }
    /* Until its Nickname has come, it may yet name a maze. */
    bool names_no_maze = session->dialect->layout == MAZEWAR_CS244B_LEGACY ||
                         (peer->name[0] != '\0' && !peer->in_our_maze);
    host_explain_foreign_maze(&session->host, record->maze_differs && names_no_maze,
                              &session->told_of_walls);
}

static void on_state(struct cs244b *session, struct peer *peer,
                     const struct mazewar_cs244b_state *state, uint64_t now_ns)
{
    struct pose pose = pose_from_wire(state->rat);
    int64_t sent_ms = session->dialect->has_game_time
                          ? game_time_observe(session, peer, state->timestamp_ms, now_ns)
                          : game_time_ms(session, now_ns);
    if (!peer->has_state || !same_cell(peer->pose, pose)) {
        peer->entry =
            (struct entry){.game_time_ms = sent_ms, .crt = state->crt, .local_ns = now_ns};
    }

    int progress = state->has_projectile ? projectile_progress(peer, state) : 0;
    if (!peer->in_other_maze) {
        show_referee(session, peer, state, progress < 0, now_ns);
    }
    uint64_t projectile_seen_ns = peer->projectile_moved_ns;
    if (progress != 0) {
        peer->projectile = pose_from_wire(state->projectile);
        peer->projectile_moved_ns = now_ns;
        peer->projectile_sequence = peer->sequence;
        peer->projectile_time_ms = sent_ms;
        peer->projectile_spent = peer->projectile_spent && progress > 0;
    }
    peer->has_projectile = state->has_projectile;
    peer->pose = pose;
    peer->score = state->score;
    peer->has_state = true;
    roster_place(session, peer);

    if (session->phase == PHASE_PLAYING && is_visible(session, peer)) {
        if (peer->has_projectile && !peer->projectile_spent) {
            collide_with_projectile(session, peer, progress, projectile_seen_ns, now_ns);
        }
        collide_with_rat(session, peer, now_ns);
    }
}

static void on_nickname(struct cs244b *session, struct peer *peer,
                        const struct mazewar_cs244b_nickname *nickname, uint64_t now_ns)
{
    text_copy(peer->name, sizeof peer->name, nickname->name);
    struct maze_id maze = {nickname->maze_width, nickname->maze_height, nickname->maze_seed,
                           nickname->maze_checksum};
    if (maze.width != 0 && !is_local(session, peer)) {
        maze_choice_consider(session, peer, maze, now_ns);
    }
}

static enum verdict on_request(struct cs244b *session, struct mazewar_cs244b_subject wanted,
                               uint64_t now_ns)
{
    if (!session->dialect->resends_states) {
        return VERDICT_IGNORED;
    }
    repair_note_request(session, wanted);
    struct player *asked = roster_find_player(session, wanted.guid);
    return asked != NULL ? outbound_repeat(session, asked, wanted.sequence, now_ns)
                         : VERDICT_APPLIED;
}

static bool is_in_range(struct cs244b *session, const struct mazewar_cs244b_packet *packet)
{
    const struct maze *maze = session->arena.maze;
    switch (packet->type) {
    case MAZEWAR_CS244B_STATE:
        if (!maze_contains(maze, pose_from_wire(packet->state.rat))) {
            maze_choice_note_misfit(session);
            return false;
        }
        return maze_contains(maze, pose_from_wire(packet->state.projectile));
    case MAZEWAR_CS244B_TAGGED:
        return packet->subject.guid != packet->guid;
    case MAZEWAR_CS244B_LEAVING:
        return packet->subject.guid == packet->guid;
    default:
        return true;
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
    if (peer->standing != STANDING_SILENT) {
        if (sequence <= peer->sequence) {
            return false;
        }
        uint64_t missing = sequence - peer->sequence - 1;
        if (missing > 0) {
            referee_note_gap(&session->referee, slot_of(session, peer), missing, now_ns);
        }
        if (missing > 0 && missing <= LOSS_GAP_MAX) {
            session->packets_missed += missing;
            repair_note_gap(session, peer, missing, now_ns);
        }
    }
    if (peer->standing != STANDING_MEMBER) {
        roster_admit(session, peer, now_ns);
    }
    return true;
}

static enum verdict dispatch(struct cs244b *session, struct peer *peer,
                             const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    switch (packet->type) {
    case MAZEWAR_CS244B_STATE:
        on_state(session, peer, &packet->state, now_ns);
        if (session->config.reports_actions && !is_local(session, peer)) {
            host_report_action(&session->host, EVENT_SEEN, peer->guid, packet->sequence);
        }
        return peer->in_other_maze ? VERDICT_IGNORED : VERDICT_APPLIED;
    case MAZEWAR_CS244B_NICKNAME:
        on_nickname(session, peer, &packet->nickname, now_ns);
        return VERDICT_APPLIED;
    case MAZEWAR_CS244B_TAGGED:
        return tags_on_tagged(session, peer, packet, now_ns);
    case MAZEWAR_CS244B_TAGGED_ACK:
        referee_note_claim(&session->referee, slot_of(session, peer),
                           id_map_get(&session->peer_slots, packet->subject.guid), now_ns);
        tags_on_ack(session, packet, now_ns);
        return VERDICT_APPLIED;
    case MAZEWAR_CS244B_LEAVING:
        /* We know better than the wire whether one of our own has left. */
        if (!is_local(session, peer)) {
            roster_dismiss(session, peer, STANDING_LEFT, now_ns);
        }
        return VERDICT_APPLIED;
    default:
        return on_request(session, packet->subject, now_ns);
    }
}

static bool has_garbage(const struct dialect *dialect, const struct mazewar_cs244b_packet *packet,
                        const struct packet *datagram)
{
    uint8_t clean[MAZEWAR_CS244B_DATAGRAM_MAX];
    size_t length = mazewar_cs244b_encode(dialect->layout, packet, clean);
    return memcmp(clean, datagram->bytes, MIN(length, datagram->length)) != 0;
}

enum verdict inbound_apply(struct cs244b *session, const struct packet *datagram, uint64_t now_ns)
{
    struct mazewar_cs244b_packet packet;
    if (!mazewar_cs244b_decode(session->dialect->layout, datagram->bytes, datagram->length,
                               &packet) ||
        !is_in_range(session, &packet)) {
        return VERDICT_MALFORMED;
    }

    bool is_new = true;
    struct peer *peer = roster_find(session, packet.guid);
    if (peer != NULL) {
        is_new = peer->standing != STANDING_LEFT &&
                 advance_sequence(session, peer, packet.sequence, now_ns);
    } else {
        peer = roster_add(session, packet.guid, now_ns);
        if (peer == NULL) {
            return VERDICT_REFUSED;
        }
    }

    if (!peer->has_state || session->phase == PHASE_JOINING ||
        packet.type == MAZEWAR_CS244B_NICKNAME) {
        peer->leaves_garbage |= has_garbage(session->dialect, &packet, datagram);
    }
    if (is_new) {
        peer->sequence = packet.sequence;
        peer->heard_ns = now_ns;
        session->packets_heard++;
        session->remote_heard_ns = is_local(session, peer) ? session->remote_heard_ns : now_ns;
    } else {
        /*
         * The ordering rule is for State and Nickname; the other types mean the same whenever they
         * come.
         */
        bool was_missing = repair_accept(session, peer, &packet, now_ns);
        if (packet.type == MAZEWAR_CS244B_STATE || packet.type == MAZEWAR_CS244B_NICKNAME) {
            return was_missing ? VERDICT_APPLIED : VERDICT_STALE;
        }
    }
    return dispatch(session, peer, &packet, now_ns);
}
