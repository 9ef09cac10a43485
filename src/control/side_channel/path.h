/*
 * What one host's traffic to us has suffered.
 *
 * A report comes after the datagrams that it counts. So once the socket has been read dry, what was
 * reported less what was received is at most what has been lost: later datagrams only make it
 * smaller. The largest of several such samples is close, and is zero on a faultless path. After the
 * sender's last report, nothing comes later and the sample is exact.
 */
#pragma once

#include "base/random.h"
#include "base/statistics/network_figures.h"
#include "base/statistics/traffic_reading.h"

enum path_kind {
    PATH_GROUP,
    PATH_UNICAST,
    PATH_TCP,
};

enum {
    SHORTFALLS_KEPT = 6,
    ROUND_TRIPS_KEPT = 1024, /* beyond these, a fair sample */
};

struct path {
    struct host_traffic seen;

    /* Summed over the host's speakers. */
    uint32_t speakers;
    uint32_t speakers_gone;
    bool missed_start; /* one was sending before we listened */
    bool is_shared;    /* with another command on this host, so that counts say nothing */
    uint64_t reported_ns;
    uint64_t sent;
    uint64_t repeated;
    uint64_t dropped_by_sender;
    uint32_t datagram_size;

    bool wants_sample;
    uint32_t sample_count;
    int64_t shortfalls[SHORTFALLS_KEPT];
    int64_t baseline;       /* where the start was missed: what was sent before it */
    uint64_t sampled_ns[3]; /* the latest first */
    uint64_t duplicated;    /* these two as of the last sample */
    uint64_t reordered;

    uint64_t dropped_socket; /* its share */
    uint64_t lost_in_timeline;
    uint64_t silence_ns[2]; /* the start and end of the last of any length */

    uint64_t round_trip_count;
    uint64_t slowest_ns;
    uint64_t slowest_lately_ns; /* since its reader last cleared this */
    uint32_t round_trips[ROUND_TRIPS_KEPT];
};

/* Takes the host's part of a reading. */
void path_observe(struct path *path, enum path_kind kind, const struct host_traffic *seen,
                  bool is_complete, uint64_t now_ns);
void path_add_round_trip(struct path *path, uint64_t round_trip_ns, struct random *random);

enum loss_source path_loss_source(const struct path *path, enum path_kind kind);

/* Datagrams that left the sender and were never read here, whoever dropped them. */
uint64_t path_missing(const struct path *path, enum path_kind kind);

/* When what has newly been found missing must have been lost. */
void path_loss_span(const struct path *path, enum path_kind kind, uint64_t now_ns,
                    uint64_t span_ns[2]);

/* Fills in all but the ends, and what depends on the time. */
void path_describe(const struct path *path, enum path_kind kind, struct path_figures *figures);
