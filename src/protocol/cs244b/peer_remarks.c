/* Turns the evidence on a peer into remarks, where it is beyond doubt. */
#include "protocol/cs244b/peer_remarks.h"

#include "protocol/cs244b/explain.h"

#include <inttypes.h>

enum {
    STEPS_TO_TELL = 3,
    LATE_STATES_TO_TELL = 2, /* one may be a process that was suspended */
    HITS_TO_TELL = 5,        /* the State that shows a hit may have been lost */
    TAGS_TO_TELL = 2,
};

static bool judge_sequence(const struct audited_peer *record, const struct peer_audit *audit,
                           struct rejection *why)
{
    if (record->swapped_steps >= STEPS_TO_TELL) {
        rejection_found(why, "sequence number", "0x%016" PRIx64, record->sequence);
        rejection_name_slip(why, SLIP_SWAPPED_BYTES,
                            "it counts up with its bytes swapped: the wire is big-endian");
    } else if (!record->has_risen && record->reuses >= STEPS_TO_TELL) {
        rejection_found(why, "sequence number", "%" PRIu64 " in every packet", record->sequence);
        struct packet latest = {record->latest, record->latest_length, record->from};
        if (!cs244b_find_slip(audit->dialect, audit->roster->arena.maze, &latest, why)) {
            rejection_name_slip(why, SLIP_STUCK_SEQUENCE,
                                "it never rises, so peers drop its States as old");
        }
    } else {
        return false;
    }
    return rejection_expected(why, "one more in each new packet");
}

/* Sequence numbers count the States that were lost too, so loss cannot lengthen the mean. */
static bool judge_heartbeat(const struct audited_peer *record, const struct peer_audit *audit,
                            struct rejection *why)
{
    (void)audit;
    uint64_t states = record->last.sequence - record->first.sequence - record->other_packets;
    uint64_t span_ms = (record->last.at_ns - record->first.at_ns) / NS_PER_MS;
    uint64_t mean_ms = states > 0 ? span_ms / states : 0;
    if (record->late_states >= LATE_STATES_TO_TELL) {
        rejection_found(why, "time between States", "up to %" PRIu64 " ms", record->longest_gap_ms);
    } else if (mean_ms > LATE_STATE_MS && states >= STEPS_TO_TELL &&
               record->longest_gap_ms < span_ms / 2 && span_ms >= DISCOVERY_NS / NS_PER_MS) {
        rejection_found(why, "time between States", "%" PRIu64 " ms on average", mean_ms);
    } else {
        return false;
    }
    return rejection_expected(why, "at most %" PRIu64 " ms", HEARTBEAT_NS / NS_PER_MS);
}

static bool judge_clock(const struct audited_peer *record, const struct peer_audit *audit,
                        struct rejection *why)
{
    (void)audit;
    uint64_t span_ms = (record->last.at_ns - record->first.at_ns) / NS_PER_MS;
    uint64_t advance = record->last.timestamp_ms - record->first.timestamp_ms;
    rejection_found(why, "State's timestamp", "%" PRIu64 " higher after %" PRIu64 " ms", advance,
                    span_ms);
    if (advance >= STEPS_TO_TELL && is_within_factor_two(advance, span_ms / 1000)) {
        rejection_name_slip(why, SLIP_TIME_UNIT, "it reads well as seconds");
    } else if (record->microsecond_steps >= STEPS_TO_TELL) {
        rejection_name_slip(why, SLIP_TIME_UNIT, "it reads well as microseconds");
    } else if (record->swapped_time_steps >= STEPS_TO_TELL) {
        rejection_found(why, "State's timestamp", "0x%016" PRIx64, record->last.timestamp_ms);
        rejection_name_slip(why, SLIP_SWAPPED_BYTES,
                            "it keeps time with its bytes swapped: the wire is big-endian");
    }
    return why->slip != SLIP_NONE && rejection_expected(why, "game time in milliseconds");
}

static bool judge_name(const struct audited_peer *record, const struct peer_audit *audit,
                       struct rejection *why)
{
    (void)audit;
    rejection_found(why, "Nickname's name", "%d bytes without a NUL", MAZEWAR_CS244B_NAME_SIZE);
    why->slip = SLIP_UNTERMINATED_NAME;
    return record->has_unterminated_name &&
           rejection_expected(why, "at most %d bytes, and then a NUL",
                              MAZEWAR_CS244B_NAME_SIZE - 1);
}

static bool judge_tags(const struct audited_peer *record, const struct peer_audit *audit,
                       struct rejection *why)
{
    if (record->ignored_hits >= HITS_TO_TELL && record->tags_heard + record->tags_paid == 0) {
        rejection_found(why, "Tagged", "missing after %u projectiles reached its cell",
                        record->ignored_hits);
        return rejection_expected(why, "one for each hit, unless our packets do not reach it");
    }
    rejection_found(why, "Tagged", "missing for %u hits that it paid for", record->tags_missing);
    return record->tags_missing >= TAGS_TO_TELL && !record->repeats_tags &&
           audit->roster->local_count > 0 &&
           rejection_expected(why, "each to be repeated until it is acknowledged");
}

void peer_remarks_add(const struct peer_audit *audit, struct rejection_log *log)
{
    static bool (*const judges[])(const struct audited_peer *, const struct peer_audit *,
                                  struct rejection *) = {judge_sequence, judge_heartbeat,
                                                         judge_clock, judge_name, judge_tags};
    for (const struct audited_peer *record = audit->peers; record < audit->peers + audit->used;
         record++) {
        for (size_t i = 0; i < COUNT_OF(judges); i++) {
            struct rejection why;
            if (judges[i](record, audit, &why)) {
                why.player = why.player != 0 ? why.player : record->guid;
                rejection_log_add_from(log, record->from, true, &why);
            }
        }
    }
}
