/* What a run has learnt about the network: its paths, a timeline and, after a ramp, its capacity.
 */
#pragma once

#include "base/error.h"
#include "base/ip_address.h"

enum loss_source {
    LOSS_UNKNOWN,
    LOSS_BY_COUNT, /* the sender said how many it sent */
    LOSS_BY_GAPS,  /* in sequence numbers */
    LOSS_BY_TCP,   /* the sender said how many segments it had to send again */
    LOSS_SOURCES,
};

struct round_trips {
    uint64_t count;
    uint64_t p50_ns;
    uint64_t p99_ns;
    uint64_t max_ns;
};

/* The one-way delay of the game's own datagrams, while in play. */
struct delay_figures {
    uint64_t count; /* of samples; zero if the delay is unknown */
    uint64_t p50_ns;
    uint64_t p99_ns;
    uint64_t max_ns;
    uint64_t error_ns; /* the most by which all of them may be off, either way */
    bool knows_jitter;
    uint64_t jitter_ns;
};

/* What became of the datagrams that a named host sent to this one alone, for comparison. */
struct unicast_figures {
    uint64_t sent; /* zero if this is unknown */
    uint64_t lost;
    struct round_trips round_trips;
};

/* From one host to another, as the second saw it. */
struct path_figures {
    ip_address from;
    ip_address to; /* zero for a capture */
    uint64_t received;
    enum loss_source loss_source;
    uint64_t lost; /* by the network alone */
    bool knows_order;
    uint64_t duplicated;
    uint64_t reordered;
    bool knows_sender; /* which reports, so that the next two mean something */
    uint64_t dropped_by_sender;
    uint32_t datagram_size; /* that it pads to, or zero */
    uint64_t dropped_socket;
    uint64_t dropped_ring;
    uint64_t injected_loss;
    uint64_t longest_gap_ns;
    bool fell_silent; /* for good and without a goodbye, so its last losses are not known */
    struct round_trips round_trips; /* on the side channel, while in play */
    bool has_stored_p99; /* of those, from a file: 0.2 gave one however few the samples */

    bool is_cut; /* its sender went on sending, and in the end nothing came */
    bool knows_corrupted;
    uint64_t corrupted; /* of those lost: they came with a bad checksum, or were found damaged */
    bool knows_dscp;    /* so that the next two mean something */
    uint8_t dscp_sent;
    uint8_t dscp_seen;
    uint32_t fitting_size; /* the largest datagram that gets through, if `datagram_size` does not */
    uint32_t fitting_mtu;  /* that this stands for, with all headers and any relay's trailer */
    struct delay_figures delay;
    struct unicast_figures unicast;
};

enum host_presence {
    PRESENCE_MEASURED, /* it told of its paths, to the end */
    PRESENCE_PARTIAL,  /* it told of them, and fell silent before it had ended */
    PRESENCE_HEARD,    /* it sent datagrams or reports, and no figures came from it */
    PRESENCE_OLDER,    /* it runs 0.2, which keeps its figures to itself */
    PRESENCE_MISSING,  /* it was named, and nobody heard it */
    PRESENCES,
};

/* Why a host's figures are not the whole story. */
enum host_caveat {
    CAVEAT_SHARED,    /* several machines go by its address */
    CAVEAT_RESTARTED, /* one of its swarms died, and another gave figures */
    CAVEAT_LATE,      /* it was expected, and did not start together with the host that tells */
    HOST_CAVEATS,
};

enum {
    HOST_LABEL_SIZE = 64
};

/* A host that took part, or should have. */
struct host_figures {
    ip_address address;
    char name[HOST_LABEL_SIZE]; /* as the user gave it; or empty */
    enum host_presence presence;
    unsigned caveats; /* a bit for each host_caveat */
    bool has_sent;    /* its own result says so; a path from it says the same */
};

struct timeline_second {
    uint64_t sent;
    uint64_t received;
    uint64_t lost;
    uint64_t late_ticks;
    uint32_t players;
};

/* What one path lost in one second of the timeline. */
struct path_second {
    ip_address from;
    ip_address to;
    uint32_t second;
    uint64_t lost;
};

/* Of several that give way in one step, the last here is blamed. */
enum bottleneck {
    BOTTLENECK_NONE,
    BOTTLENECK_SENDER,
    BOTTLENECK_NETWORK,
    BOTTLENECK_RECEIVER,
    BOTTLENECKS,
};

struct ramp_step {
    uint64_t offered_per_s;   /* to the host that gets the most */
    uint64_t delivered_per_s; /* of that, at the worst host's share */
    double loss;              /* the worst anywhere, wherever it was dropped */
    uint64_t round_trip_ns;   /* the slowest; zero if there was none */
    enum bottleneck bottleneck;
    ip_address at_host; /* that gave way, or that the path leads to */
    ip_address from_host;

    /*
     * What was delivered, with its UDP, IP and Ethernet headers, as `tc` and an interface's
     * counters have it. Zero if it is unknown.
     */
    uint64_t bits_per_s;

    /* The round trip that was judged: the worst path's. Of under 100 samples it is the slowest. */
    uint64_t p99_ns;
    uint32_t round_trip_samples; /* behind `p99_ns`; zero if that is unknown */
};

/* Why a ramp ended without a capacity, or before it had narrowed in on one. */
enum ramp_failure {
    RAMP_FAILURE_NONE,        /* or it was interrupted, or the result is from 0.2 */
    RAMP_FAILURE_LEAST_LOAD,  /* `limit` gave way, and the robots cannot send less than that */
    RAMP_FAILURE_DEAD_PATH,   /* `limit` names a path on which nothing arrived */
    RAMP_FAILURE_SILENT_HOST, /* `failed_host` was no longer heard, or left */
    RAMP_FAILURE_OLDER_HOST, /* `limit` gave way, and `failed_host` runs 0.2, which goes no lower */
    RAMP_FAILURE_OUT_OF_TIME, /* or of steps */
    RAMP_FAILURES,
};

enum {
    RAMP_STEPS_MAX = 24,
    TIMELINE_SECONDS_MAX = 4 * 3600,
    PATH_SECONDS_MAX = 16384,
};

struct capacity {
    uint32_t step_count; /* zero without a ramp */
    struct ramp_step steps[RAMP_STEPS_MAX];
    bool is_complete;
    uint64_t packets_per_s;
    uint64_t robots;        /* whose usual traffic that is */
    struct ramp_step limit; /* the lowest step that gave way; all zero if none did */

    uint64_t bits_per_s; /* of `packets_per_s`, counted as in a step; zero if it is unknown */
    enum ramp_failure failure;
    ip_address failed_host;
    /*
     * After RAMP_FAILURE_LEAST_LOAD: how many robots' heartbeats the worst path did carry. Zero if
     * that is unknown, as when the limit broken was of latency.
     */
    uint64_t robots_that_fit;
};

struct path_limits {
    bool has_loss;
    double loss;
    uint64_t round_trip_ns; /* of the 99th percentile; zero for no limit */
};

/* All zero is unknown. It owns its arrays. */
struct network_figures {
    ip_address *hosts; /* that measured */
    uint32_t host_count;
    bool is_group;              /* so every host should have heard every other */
    struct path_figures *paths; /* that lead to `hosts` */
    uint32_t path_count;

    /* A swarm's view of the whole network. There is none in a result from 0.2. */
    struct host_figures *attendees;
    uint32_t attendee_count;
    uint32_t missing_hosts;      /* that were waited for and never came, named or not */
    struct path_figures *matrix; /* every host's paths, as passed on, and `paths` among them */
    uint32_t matrix_count;

    struct timeline_second *seconds;
    uint32_t second_count;
    struct path_second *losses;
    uint32_t loss_count;
    bool is_timeline_partial; /* there were more seconds or losses than could be kept */
    uint64_t side_sent;       /* datagrams of the side channel */
    uint64_t side_bytes;      /* their payloads; zero if some are unknown */
    struct capacity capacity;
};

static inline bool limits_are_set(const struct path_limits *limits)
{
    return limits->has_loss || limits->round_trip_ns > 0;
}

/* The share that the network lost of what was sent into it. */
double path_loss(const struct path_figures *path);

/* It was cut, or nothing of what was sent ever came. */
bool path_is_dead(const struct path_figures *path);

/* As path_loss, but a dead path with no count of what was sent has lost all. */
double path_harm(const struct path_figures *path);

double unicast_loss(const struct unicast_figures *unicast);

/* Of fewer samples, the 99th percentile would only be the slowest. */
static inline bool p99_is_known(uint64_t samples)
{
    return samples >= 100;
}

/* For qsort: the lossiest first, and then the slowest. */
int path_compare(const void *a, const void *b);

/* The matrix and then `paths`, as one list. A path may be in it twice, and the first counts. */
static inline uint32_t network_cell_count(const struct network_figures *figures)
{
    return figures->matrix_count + figures->path_count;
}

static inline const struct path_figures *network_cell(const struct network_figures *figures,
                                                      uint32_t at)
{
    return at < figures->matrix_count ? &figures->matrix[at]
                                      : &figures->paths[at - figures->matrix_count];
}

bool network_has_host(const struct network_figures *figures, ip_address address);

/* Whether `hosts` sent any of the game's datagrams. */
bool network_has_sent(const struct network_figures *figures);

/* Makes zeroed room for the counts that are set. False when memory runs out. */
bool network_figures_allocate(struct network_figures *figures);
void network_figures_release(struct network_figures *figures);

/*
 * Adds what another part of the same run learnt. A host's own figures replace those that were
 * passed on. False when memory runs out.
 */
bool network_figures_merge(struct network_figures *into, const struct network_figures *from);
