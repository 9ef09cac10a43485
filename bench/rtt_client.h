/*
 * Times Tagged-to-ACK round trips against any CS244B client. The load is open-loop: each Tagged has
 * its due time, and its trip is counted from then, so a stall anywhere shows in the result. It is
 * also counted from the send, which leaves out the client's own delay.
 */
#pragma once

#include "bench/fake_peers.h"
#include "report/json/json.h"

struct rtt_config {
    struct udp_config udp;
    enum mazewar_cs244b_layout layout;
    uint32_t rate;
    uint64_t duration_ns;
    struct fake_peers *fake_peers; /* a load to send meanwhile; may be NULL */
    uint32_t fake_peers_rate;
    bool sleeps;   /* between packets; otherwise it polls and yields */
    bool warms_up; /* with a tenth as many trips, which are not counted */
};

enum {
    RTT_SLICES = 50
};

struct rtt_outcome {
    uint64_t sent;
    struct histogram round_trip_ns;
    struct histogram from_send_ns;
    uint64_t slowest_ns[RTT_SLICES]; /* in each equal slice of the run */
};

bool rtt_measure(const struct rtt_config *config, struct rtt_outcome *outcome, struct error *error);

/*
 * The same in two steps. A node that is started between them is found by its first State, and not
 * half a second later by its heartbeat. The caller closes the socket.
 */
bool rtt_listen(const struct rtt_config *config, struct udp_socket *udp, struct error *error);
bool rtt_measure_on(struct udp_socket *udp, const struct rtt_config *config,
                    struct rtt_outcome *outcome, struct error *error);

/* Puts `sent`, `unanswered`, `round_trip_us`, `from_send_us` and `slowest_us_series` in a row. */
void rtt_describe(const struct rtt_config *config, const struct rtt_outcome *outcome, json_t *row);
