/*
 * Evidence of what another program's client gets wrong over many packets. Only peers whose
 * Nicknames name no maze are followed, so a swarm's own traffic does not come here. No remark rests
 * on anything that loss, delay, duplication or reordering could have caused.
 */
#pragma once

#include "base/packet.h"
#include "protocol/cs244b/roster.h"

enum {
    AUDITED_PEERS_MAX = 32,
    LATE_STATE_MS = 750, /* half as long again as the deadline */
};

struct heard_state {
    uint64_t at_ns;
    uint64_t sequence;
    uint64_t timestamp_ms;
};

struct audited_peer {
    uint64_t guid;
    endpoint from;
    uint64_t heard_ns;
    uint64_t packets; /* zero if this record is free */

    uint64_t sequence; /* the highest heard */
    bool has_risen;
    uint32_t reuses; /* of that number, by packets that differ */
    uint32_t swapped_steps;
    uint8_t latest[MAZEWAR_CS244B_DATAGRAM_MAX];
    size_t latest_length;
    bool has_unterminated_name;

    struct heard_state first;
    struct heard_state last;
    uint64_t other_packets; /* than States, heard since the first */
    uint64_t others_since_last;
    uint32_t late_states; /* by its own clock and ours, with no packet missing in between */
    uint64_t longest_gap_ms;
    uint32_t microsecond_steps;
    uint32_t swapped_time_steps;

    struct pose pose;
    int32_t score;
    uint64_t entered_ns;
    uint64_t struck_ns; /* a projectile was in its cell, and it has not moved since; or zero */
    uint32_t ignored_hits;

    uint32_t tags_paid;
    uint32_t tags_heard;
    uint64_t next_tag_sequence;
    bool repeats_tags;
    struct heard_state review; /* when `tags_due` was taken from `tags_paid` */
    uint32_t states_since_review;
    uint32_t tags_due;
    uint32_t tags_missing;
};

/* The caller sets the first two, and zeroes the rest. */
struct peer_audit {
    const struct dialect *dialect;
    const struct roster *roster;
    uint32_t used; /* all records beyond these are free */
    struct audited_peer peers[AUDITED_PEERS_MAX];
};

static inline bool is_within_factor_two(uint64_t value, uint64_t target)
{
    return value >= target / 2 && value <= target * 2;
}

/* Starts to follow a remote peer, if there is room. */
void peer_audit_follow(struct peer_audit *audit, struct peer *peer, endpoint from, uint64_t now_ns);
void peer_audit_release(struct peer_audit *audit, struct peer *peer);

/* Takes every well-formed packet, new or old, of a peer whose `audit_slot` is set. */
void peer_audit_on_packet(struct peer_audit *audit, struct peer *peer,
                          const struct mazewar_cs244b_packet *packet, const struct packet *datagram,
                          uint64_t now_ns);

/* Looks for projectiles in the cells of the peers that it follows. */
void peer_audit_on_tick(struct peer_audit *audit, uint64_t now_ns);
