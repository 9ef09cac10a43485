/*
 * Hash-based selection (RFC 5475): a datagram's identity gives it a rank, and a sender and its
 * receivers each keep the times of those with the lowest ranks. They need not agree on a limit.
 */
#pragma once

#include "base/big_endian.h"
#include "base/random.h"
#include "base/statistics/traffic_reading.h"
#include "base/units.h"

#define RANKS (UINT64_C(1) << 32)

/* Zero for a datagram that is never sampled: it is too short, or of a type that a timer resends. */
static inline uint64_t datagram_hash(const struct sequence_layout *layout, const uint8_t *bytes,
                                     size_t length)
{
    if (length < layout->sequence_at + 4U || length < layout->sender_at + 8U) {
        return 0;
    }
    uint8_t type = bytes[layout->type_at];
    if (type < 32 && (layout->resent_types >> type & 1)) {
        return 0;
    }
    uint64_t sender = load_u64(bytes + layout->sender_at) >> (layout->sender_bytes == 8 ? 0 : 32);
    return scramble(sender * UINT64_C(0x9e3779b97f4a7c15) + load_u32(bytes + layout->sequence_at));
}

static inline uint32_t hash_rank(uint64_t hash)
{
    return (uint32_t)(hash >> 32);
}

/* What names a datagram in a message. It is independent of the rank. */
static inline uint32_t hash_tag(uint64_t hash)
{
    return (uint32_t)hash;
}

/* Picks from one host's datagrams. All zero is a new one. */
struct selector {
    uint64_t limit; /* of the ranks that it picks */
    uint64_t period_ends_ns;
    uint32_t picked; /* in this period, as if the limit had always been what it is */
};

/*
 * A steady load gives half of `budget` a second. The limit halves as soon as a second's budget is
 * spent, so a load that leaps a millionfold costs only ten budgets more.
 */
static inline bool selector_picks(struct selector *selector, uint64_t hash, uint32_t budget,
                                  uint64_t now_ns)
{
    if (now_ns >= selector->period_ends_ns) {
        bool was_idle = selector->picked == 0 || now_ns - selector->period_ends_ns > NS_PER_S;
        selector->limit =
            was_idle ? RANKS : CLAMP(selector->limit * budget / 2 / selector->picked, 1U, RANKS);
        selector->period_ends_ns = now_ns + NS_PER_S;
        selector->picked = 0;
    }
    if (hash_rank(hash) >= selector->limit || hash == 0) {
        return false;
    }
    if (++selector->picked >= budget) {
        selector->limit /= 2;
        selector->picked /= 2;
    }
    return true;
}
