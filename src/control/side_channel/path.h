/*
 * What one host's traffic to us has suffered.
 *
 * A report comes after the datagrams that it counts. So once the socket has been read dry, what was
 * reported less what was received is at most what has been lost: later datagrams only make it
 * smaller. The largest of several such samples is close, and is zero on a faultless path. After the
 * sender's last report, nothing comes later and the sample is exact.
 */
#pragma once

#include "base/statistics/traffic_reading.h"
#include "control/side_channel/round_trip_log.h"

enum path_kind {
    PATH_GROUP,
    PATH_UNICAST,
    PATH_TCP,
};

enum {
    SHORTFALLS_KEPT = 6,
    UNHEARD_KEPT = 5,
};

struct path {
    struct host_traffic seen;

    /* Summed over the host's speakers. */
    uint32_t speakers;
    uint32_t speakers_gone;
    bool missed_start; /* one was sending before we listened */
    bool has_member;   /* one started together with us */
    bool is_shared;    /* with another command on this host, so that counts say nothing */
    uint64_t reported_ns;
    uint64_t sent;
    uint64_t repeated;
    uint64_t dropped_by_sender;
    uint32_t datagram_size;
    bool has_our_size;
    bool knows_dscp;
    uint8_t dscp;

    bool wants_sample;
    uint32_t sample_count;
    int64_t shortfalls[SHORTFALLS_KEPT];
    int64_t baseline;       /* where the start was missed: what was sent before it */
    uint64_t sampled_ns[3]; /* the latest first */
    uint64_t duplicated;    /* these two as of the last sample */
    uint64_t reordered;

    /* Where the start was missed: shortfalls less gaps, as sampled while datagrams still came. */
    int64_t unheard[UNHEARD_KEPT];
    uint32_t unheard_count;

    uint64_t first_sent_ns; /* when `sent` was first, and last, seen to grow */
    uint64_t last_sent_ns;
    uint64_t sampled_sent;
    uint64_t sampled_received;
    uint64_t sampled_resends;
    uint64_t quiet_ns; /* of the first sample since the latest arrival */
    uint64_t sent_before_quiet;
    uint64_t missing_before_quiet;

    uint64_t dropped_socket; /* its shares of these two */
    uint64_t corrupted;
    uint64_t lost_in_timeline;
    uint64_t gap_ns;        /* the latest gap in its sequence numbers came after this */
    uint64_t silence_ns[2]; /* the start and end of the last of any length */

    struct round_trip_log round_trips;
    uint64_t slowest_lately_ns; /* since its reader last cleared this */
};

/* Takes the host's part of a reading. */
void path_observe(struct path *path, enum path_kind kind, const struct host_traffic *seen,
                  bool is_complete, uint64_t now_ns);
void path_add_round_trip(struct path *path, uint64_t round_trip_ns, struct random *random);

enum loss_source path_loss_source(const struct path *path, enum path_kind kind);

/* Datagrams that passed their checksums, and are not what was sent. */
uint64_t path_damaged(const struct path *path, enum path_kind kind);

/* Those, and datagrams that left the sender and were never read here, whoever dropped them. */
uint64_t path_missing(const struct path *path, enum path_kind kind);

/* Those less what this host's socket dropped: the network's doing. */
uint64_t path_lost(const struct path *path, enum path_kind kind);

/* How many of those can be placed in time by now. The rest may yet come out of a queue. */
uint64_t path_lost_for_certain(const struct path *path, enum path_kind kind, uint64_t now_ns);

/* When what has newly been found missing must have been lost. */
void path_loss_span(const struct path *path, enum path_kind kind, uint64_t now_ns,
                    uint64_t span_ns[2]);

/* Fills in all but the ends, and what depends on the time. */
void path_describe(const struct path *path, enum path_kind kind, struct path_figures *figures);
