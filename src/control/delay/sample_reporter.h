/* The sending half of measuring delay: it tells everyone when our sampled datagrams left. */
#pragma once

#include "control/delay/codec.h"
#include "control/delay/recent_keys.h"
#include "control/side_channel/channel.h"

/* A datagram that takes longer than this is not a sample. Senders remember theirs for longer. */
#define DELAY_NS_MAX (20 * NS_PER_S)

enum {
    CANDIDATES_MAX = 1024,
    REPEATS_KEPT = 96,
};

struct sample_candidate {
    uint64_t hash;
    uint64_t sent_ns;
};

struct sample_reporter {
    const struct side_channel *channel;
    uint64_t play_began_ns; /* each is NEVER until then */
    uint64_t play_ended_ns;
    uint64_t reported_ns;
    uint64_t informed_ns; /* a driver whose calls lag says up to when it has made them; or NEVER */
    uint32_t last_messages; /* that have been sent since we left the game */
    uint32_t per_s;         /* samples that are our share */

    uint64_t rank_limit; /* of the candidates, which were sent since `reported_ns` */
    uint32_t candidate_count;
    struct sample_candidate candidates[CANDIDATES_MAX];

    struct recent_keys reported; /* by hash, as is the next */
    struct recent_keys repeated;
    struct stamp_list repeats; /* of reported datagrams */
    uint64_t complete_from_us;
};

void sample_reporter_init(struct sample_reporter *reporter, struct region *region,
                          const struct side_channel *channel);

/* A datagram was sent, with this datagram_hash. Those that a selector passed over may be left out.
 */
void sample_reporter_on_sent(struct sample_reporter *reporter, uint64_t hash, uint64_t sent_ns);

/* A datagram is about to be sent again, as it was. None may be left out. */
void sample_reporter_on_repeat(struct sample_reporter *reporter, uint64_t hash, uint64_t now_ns);

/* Some calls of those two were missed. */
void sample_reporter_on_overflow(struct sample_reporter *reporter, uint64_t now_ns);

void sample_reporter_poll(struct sample_reporter *reporter, uint64_t now_ns);

/* For the selectors of this host, of what it sends and of what it receives. */
uint32_t sample_reporter_budget(const struct sample_reporter *reporter);
