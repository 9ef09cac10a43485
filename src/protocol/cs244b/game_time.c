/*
 * Game time. A clock is kept as its offset from our local time. Delay only ever makes a peer's
 * clock look behind, so following a clock that is ahead can never overshoot it.
 */
#include "protocol/cs244b/game_time.h"

#include <stdlib.h>

#define REVIEW_INTERVAL_NS (500 * NS_PER_MS)

/* Leaves room to add and subtract any two times. */
#define TIMESTAMP_MAX_MS (UINT64_C(1) << 60)

/* No game has run for a year. A clock that says so is not followed once we are playing. */
#define PLAUSIBLE_AGE_MS (INT64_C(365) * 24 * 3600 * 1000)

enum {
    AGREE_MS = 25, /* closer than this is not worth a step */
    STEADY_STATES = 3,
    SAMPLES_MAX = 255,
};

bool game_time_is_drifting(const struct game_time *clock, const struct peer *peer)
{
    return llabs(peer->clock_offset_ms - clock->offset_ms) > SAME_TIME_MS;
}

int64_t game_time_observe(const struct game_time *clock, struct peer *peer, uint64_t timestamp_ms,
                          uint64_t now_ns)
{
    int64_t sent_ms = (int64_t)MIN(timestamp_ms, TIMESTAMP_MAX_MS);
    int64_t offset_ms = sent_ms - (int64_t)(now_ns / NS_PER_MS);
    int64_t change_ms = offset_ms - peer->clock_offset_ms;
    if (peer->clock_steady == STEADY_STATES && change_ms < -SAME_TIME_MS) {
        peer->clock_steady--; /* one such State was held up; only a second shows a clock set back */
    } else if (peer->clock_steady == 0 || llabs(change_ms) > SAME_TIME_MS) {
        peer->clock_steady = 1;
        peer->clock_offset_ms = offset_ms;
    } else {
        /*
         * Believe a faster packet at once, and a slower one slowly: it may only have been queued.
         */
        peer->clock_offset_ms += change_ms > 0 ? change_ms : change_ms / 8;
        peer->clock_steady = (uint8_t)MIN(peer->clock_steady + 1, STEADY_STATES);
    }
    /*
     * A timestamp that agrees is left alone, so that both sides of a contention compare the same
     * two.
     */
    return game_time_is_drifting(clock, peer) ? sent_ms - peer->clock_offset_ms + clock->offset_ms
                                              : sent_ms;
}

static int ascending(const void *a, const void *b)
{
    return COMPARE(*(const int64_t *)a, *(const int64_t *)b);
}

/*
 * The clocks of up to SAMPLES_MAX remote peers, sorted. One peer has one vote, however much it
 * sends.
 */
static size_t sample_clocks(const struct roster *roster, unsigned steadiness,
                            int64_t offsets[SAMPLES_MAX])
{
    size_t count = 0;
    for (uint32_t slot = roster->local_count; slot < roster->peer_count && count < SAMPLES_MAX;
         slot++) {
        const struct peer *peer = &roster->peers[slot];
        if (peer->clock_steady >= steadiness && roster_is_visible(roster, peer)) {
            offsets[count++] = peer->clock_offset_ms;
        }
    }
    qsort(offsets, count, sizeof offsets[0], ascending);
    return count;
}

/* The median of what discovery heard, or zero in silence. */
void game_time_start(struct game_time *clock, const struct roster *roster, uint64_t now_ns)
{
    int64_t offsets[SAMPLES_MAX];
    size_t count = sample_clocks(roster, STEADY_STATES, offsets);
    count = count > 0 ? count : sample_clocks(roster, 1, offsets);
    int64_t zero_ms = -(int64_t)(now_ns / NS_PER_MS);
    clock->offset_ms = count > 0 ? MAX(offsets[(count - 1) / 2], zero_ms) : zero_ms;
}

/*
 * Steps forward to an older game. Two peers that are ahead make a game. One alone does too, unless
 * more than one peer keeps our time: then it is a wild clock, and is corrected for instead.
 */
void game_time_review(struct game_time *clock, const struct roster *roster, uint64_t now_ns)
{
    if (now_ns < clock->review_ns) {
        return;
    }
    clock->review_ns = now_ns + REVIEW_INTERVAL_NS;
    if (roster->local_count == 0) {
        /* a spectator tells nobody the time, so it may step back */
        game_time_start(clock, roster, now_ns);
        return;
    }

    int64_t offsets[SAMPLES_MAX];
    size_t count = sample_clocks(roster, STEADY_STATES, offsets);
    while (count > 0 && offsets[count - 1] > clock->offset_ms + PLAUSIBLE_AGE_MS) {
        count--;
    }
    if (count > 0) {
        bool alone_ahead = count <= 2 && (count == 1 || offsets[0] <= clock->offset_ms + AGREE_MS);
        int64_t lead_ms = offsets[alone_ahead ? count - 1 : count - 2];
        if (lead_ms > clock->offset_ms + AGREE_MS) {
            clock->offset_ms = lead_ms;
        }
    }
}
