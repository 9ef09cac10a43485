/* Gathers evidence on a few peers, packet by packet. */
#include "protocol/cs244b/peer_audit.h"

#include "protocol/cs244b/explain.h"

#include <string.h>

#define TAG_REVIEW_NS (3 * NS_PER_S)

enum {
    STATES_PER_REVIEW = 6,
    CLOCK_STEP_MIN_MS = 100,
};

void peer_audit_follow(struct peer_audit *audit, struct peer *peer, endpoint from, uint64_t now_ns)
{
    for (uint32_t i = 0; i < AUDITED_PEERS_MAX && peer->audit_slot == 0; i++) {
        struct audited_peer *record = &audit->peers[i];
        bool was_a_stray = record->packets == 1 && now_ns - record->heard_ns > TIMEOUT_NS;
        if (record->packets == 0 || was_a_stray) {
            *record = (struct audited_peer){.guid = peer->guid, .from = from};
            peer->audit_slot = (uint8_t)(i + 1);
            audit->used = MAX(audit->used, i + 1);
        }
    }
}

void peer_audit_release(struct peer_audit *audit, struct peer *peer)
{
    if (peer->audit_slot != 0 && audit->peers[peer->audit_slot - 1].guid == peer->guid) {
        audit->peers[peer->audit_slot - 1] = (struct audited_peer){0};
    }
    peer->audit_slot = 0;
    while (audit->used > 0 && audit->peers[audit->used - 1].guid == 0 &&
           audit->peers[audit->used - 1].packets == 0) {
        audit->used--;
    }
}

/* A copy that the network made has the same bytes. */
static void note_reuse(struct audited_peer *record, const struct packet *datagram)
{
    size_t length = MIN(datagram->length, sizeof record->latest);
    record->reuses +=
        record->latest_length > 0 &&
        (length != record->latest_length || memcmp(record->latest, datagram->bytes, length) != 0);
    memcpy(record->latest, datagram->bytes, length);
    record->latest_length = length;
}

static void note_timing(struct audited_peer *record, struct heard_state state)
{
    const struct heard_state *last = &record->last;
    uint64_t gap_ms = (state.at_ns - last->at_ns) / NS_PER_MS;
    uint64_t own_gap_ms = state.timestamp_ms - last->timestamp_ms;
    bool none_missing = state.sequence - last->sequence == record->others_since_last + 1;
    if (none_missing && MIN(gap_ms, own_gap_ms) > LATE_STATE_MS &&
        is_within_factor_two(own_gap_ms, gap_ms)) {
        record->late_states++;
        record->longest_gap_ms = MAX(record->longest_gap_ms, MIN(gap_ms, own_gap_ms));
    }
    if (gap_ms >= CLOCK_STEP_MIN_MS) {
        record->microsecond_steps += is_within_factor_two(own_gap_ms, gap_ms * 1000);
        record->swapped_time_steps +=
            state.timestamp_ms >> 48 != 0 &&
            is_within_factor_two(__builtin_bswap64(state.timestamp_ms) -
                                     __builtin_bswap64(last->timestamp_ms),
                                 gap_ms);
    }
    record->other_packets += record->others_since_last;
}

/* With nobody else in the game, a Tagged that has not reached us cannot have been acknowledged. */
static void review_tags(struct audited_peer *record, const struct roster *roster,
                        struct heard_state state)
{
    if (++record->states_since_review < STATES_PER_REVIEW ||
        state.at_ns - record->review.at_ns < TAG_REVIEW_NS) {
        return;
    }
    if (roster->peer_count == roster->local_count + 1) {
        record->tags_missing = record->tags_due - MIN(record->tags_due, record->tags_heard);
    }
    record->tags_due = record->tags_paid;
    record->review = state;
    record->states_since_review = 0;
}

static void note_state(struct audited_peer *record, const struct roster *roster,
                       const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    struct heard_state state = {now_ns, packet->sequence, packet->state.timestamp_ms};
    struct pose pose = pose_from_wire(packet->state.rat);
    if (record->first.at_ns == 0) {
        record->first = state;
    } else {
        note_timing(record, state);
        record->tags_paid +=
            cell_distance(pose, record->pose) > 1 &&
            state.sequence - record->last.sequence < -POINTS_FOR_BEING_TAGGED &&
            packet->state.score == (int64_t)record->score + POINTS_FOR_BEING_TAGGED;
    }
    if (!same_cell(pose, record->pose)) {
        record->entered_ns = now_ns;
        record->struck_ns = 0;
    } else if (record->struck_ns != 0 && now_ns - record->struck_ns >= HEARTBEAT_NS) {
        record->ignored_hits++;
        record->struck_ns = 0;
    }
    review_tags(record, roster, state);
    record->last = state;
    record->others_since_last = 0;
    record->pose = pose;
    record->score = packet->state.score;
}

void peer_audit_on_packet(struct peer_audit *audit, struct peer *peer,
                          const struct mazewar_cs244b_packet *packet, const struct packet *datagram,
                          uint64_t now_ns)
{
    struct audited_peer *record = &audit->peers[peer->audit_slot - 1];
    if (record->guid != peer->guid) {
        peer->audit_slot = 0;
        return;
    }
    bool is_first = record->packets++ == 0;
    record->heard_ns = now_ns;
    record->has_risen |= !is_first && packet->sequence != record->sequence;
    if (!record->has_risen && packet->type <= MAZEWAR_CS244B_NICKNAME) {
        note_reuse(record, datagram);
    }
    if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        record->has_unterminated_name |= cs244b_name_is_unterminated(audit->dialect, datagram);
    } else if (packet->type == MAZEWAR_CS244B_TAGGED) {
        record->repeats_tags |= packet->sequence < record->next_tag_sequence;
        record->tags_heard += packet->sequence >= record->next_tag_sequence;
        record->next_tag_sequence = MAX(record->next_tag_sequence, packet->sequence + 1);
    }
    if (!is_first && packet->sequence <= record->sequence) {
        return;
    }
    record->swapped_steps += packet->sequence - record->sequence == UINT64_C(1) << 56;
    record->sequence = packet->sequence;
    if (packet->type == MAZEWAR_CS244B_STATE) {
        note_state(record, audit->roster, packet, now_ns);
    } else {
        record->others_since_last++;
    }
}

void peer_audit_on_tick(struct peer_audit *audit, uint64_t now_ns)
{
    for (struct audited_peer *record = audit->peers; record < audit->peers + audit->used;
         record++) {
        if (record->first.at_ns == 0 || record->struck_ns != 0 ||
            now_ns - record->entered_ns < HEARTBEAT_NS || now_ns - record->heard_ns > TIMEOUT_NS) {
            continue;
        }
        CELL_INDEX_EACH_AT(slot, &audit->roster->arena.projectiles, record->pose)
        {
            const struct peer *shooter = &audit->roster->peers[slot];
            if (shooter->guid != record->guid &&
                shooter->projectile_moved_ns > record->last.at_ns &&
                peer_projectile_is_fresh(shooter, audit->dialect, now_ns)) {
                record->struck_ns = now_ns;
            }
        }
    }
}
