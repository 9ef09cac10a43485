/* What is known of another command on the side channel, or of our own. */
#pragma once

#include "control/side_channel/codec.h"

/*
 * One of our reports and the echo of it, as NTP exchanges them. At `remote_ns` on the speaker's
 * clock, ours stood between the other two.
 */
struct clock_exchange {
    uint64_t remote_ns; /* zero if there was none */
    uint64_t earliest_ns;
    uint64_t latest_ns;
    uint64_t held_ns; /* by the speaker's clock, and added to `earliest_ns` as it is */
};

/* All that one of a speaker's reports says of it. */
struct speaker_state {
    uint32_t sequence;
    struct side_report report;
    struct side_status status;
    struct side_detail detail;
};

struct speaker {
    uint64_t id;
    ip_address address;
    bool is_believed;
    bool was_gathered; /* a member from the start */
    bool is_member;    /* of the swarms that we keep in step with */

    /* Of the reports that came straight from it. */
    uint32_t sequence;
    uint64_t heard_ns; /* zero if none has */
    bool is_owed_echo;
    uint32_t echoed;                /* the latest of ours that it has */
    struct clock_exchange exchange; /* in the latest */

    /* Its latest report, which another host may have passed on. */
    uint32_t known_sequence;
    uint64_t known_ns;
    struct side_report report;
    struct side_status status;
    struct side_detail detail;

    bool saw_start; /* we were listening before it sent its first datagram */
    bool is_counted;
    bool is_counted_gone;
    struct side_report counted; /* what its path has been told so far */
};
