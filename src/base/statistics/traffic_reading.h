/* A reading of one command's traffic, host by host. A driver takes it, and paths are judged by it.
 */
#pragma once

#include "base/ip_address.h"

enum {
    HOSTS_MAX = 1280 /* any more are played with, and not measured */
};

enum host_count {
    HOST_RECEIVED,   /* datagrams read from a socket, or TCP segments with data */
    HOST_SKIPPED,    /* sequence numbers that were passed over */
    HOST_LATE,       /* of those, the ones that came after all */
    HOST_COPIES,     /* datagrams whose number had been seen */
    HOST_RESENDS,    /* the same, of a type that senders repeat */
    HOST_REFILLS,    /* late ones of such a type: reordered, or the repeat of one that was lost */
    HOST_BUNDLES,    /* of those received */
    HOST_UNREADABLE, /* of those received: malformed, or with a seal that does not hold */
    HOST_MISSHAPEN,  /* of the rest, not of the size that we pad to, or not padded with zeros */
    HOST_DROPPED_RING,
    HOST_INJECTED_LOSS,
    HOST_SENT_TO,   /* datagrams that we addressed to it alone */
    HOST_RESENT_TO, /* TCP segments that we had to send it again */
    HOST_COUNTS,
};

struct host_traffic {
    ip_address address;
    uint32_t largest_batch; /* of datagrams in one read, which the kernel would drop as one */
    bool knows_dscp;
    uint8_t dscp;   /* that its datagrams came with; of several, one that they were not sent with */
    uint64_t marks; /* a bit for each of them */
    uint64_t of[HOST_COUNTS];
    uint64_t last_arrival_ns;
    uint64_t longest_gap_ns;
    uint64_t tcp_round_trip_ns; /* the kernel's latest estimate, or zero */
};

/* Sets `dscp` from `marks`, so that it shows a remarking of even a few datagrams. */
static inline void host_traffic_choose_dscp(struct host_traffic *host, uint8_t sent_with)
{
    uint64_t others = host->marks & ~(UINT64_C(1) << sent_with);
    host->knows_dscp = host->marks != 0;
    host->dscp = others != 0 ? (uint8_t)__builtin_ctzll(others) : sent_with;
}

enum total_count {
    TOTAL_SENT,
    TOTAL_REPEATED, /* of those, datagrams that had been sent before */
    TOTAL_DROPPED_SEND,
    TOTAL_LATE_TICKS,
    TOTAL_SLOW_READS, /* of datagrams that had waited long in their socket */
    TOTAL_TIMED,      /* during a ramp, packets whose wait to be applied was timed */
    TOTAL_OVERDUE,    /* of those, the ones that waited as long as a backlog's do */
    TOTAL_COUNTS,
};

struct traffic_reading {
    uint64_t of[TOTAL_COUNTS];
    uint64_t dropped_socket; /* for want of room */
    bool knows_corrupted;
    uint64_t corrupted; /* datagrams that reached the host with a bad checksum */
    uint64_t slept_ns;  /* since the nodes started: the clock stands still in a suspended machine */
    uint32_t players;
    bool is_complete; /* nothing was waiting in a socket */
    uint32_t host_count;
    struct host_traffic hosts[HOSTS_MAX];
};

/* Where a protocol's datagrams say who numbered them, and with what. */
struct sequence_layout {
    uint8_t type_at;
    uint8_t sender_at;
    uint8_t sender_bytes; /* 4 or 8; zero if the source's port tells senders apart */
    uint8_t sequence_at;  /* its low 32 bits, big-endian. Zero if there is no such layout */
    uint8_t clock_at; /* of a double; senders that put Unix time there do not number in order. Or
                         zero */
    uint32_t resent_types; /* a bit for each that is repeated under its old number */
};
