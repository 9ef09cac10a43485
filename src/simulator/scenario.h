/* What a simulated run consists of. A scenario and its seed fix every byte of the outcome. */
#pragma once

#include "base/text/note.h"
#include "net/fault_model.h"
#include "protocol/protocol.h"

/* Things that befall whole nodes, each at a random time during play. */
enum incident_kind {
    INCIDENT_PARTITION, /* one way or both; sometimes longer than a timeout */
    INCIDENT_PAUSE,     /* a stopped process, or a sleeping laptop */
    INCIDENT_CRASH,
    INCIDENT_CHURN,     /* a node leaves properly, and a new one joins */
    INCIDENT_BREAK,     /* a stream is reset, though both its ends live */
    INCIDENT_POWER_CUT, /* a crash that closes no stream, on a machine that refuses no call */
    INCIDENT_CUTOFF,    /* a partition that never heals */
    INCIDENT_RESTART,   /* the server crashes, and is started again */
    INCIDENT_JOIN,
    INCIDENT_KINDS,
};

enum {
    INCIDENTS_OF_A_KIND_MAX = 64
};

struct scenario {
    const struct protocol *protocol;
    struct session_config session; /* for all the robots together */
    uint32_t nodes;
    uint32_t tick_hz;
    uint64_t duration_ns;
    uint64_t match_ns; /* zero without timed matches */
    uint64_t seed;

    struct faults faults;
    uint32_t incidents[INCIDENT_KINDS];
    double drift; /* each clock is fast or slow by up to this share */

    /* In place of a game. The seed draws `nodes` and `duration_ns` where they are zero. */
    bool is_network_test;
    bool is_party;
    bool draws_faults;
};

/* A server, the first players, all who may come later, and those who try again in their place. */
static inline uint32_t scenario_nodes_max(const struct scenario *scenario)
{
    const uint32_t *incidents = scenario->incidents;
    uint32_t replacements = scenario->protocol->server != NULL ? 4 * scenario->nodes + 16 : 0;
    return 1 + scenario->nodes + incidents[INCIDENT_CHURN] + incidents[INCIDENT_CRASH] +
           incidents[INCIDENT_POWER_CUT] + incidents[INCIDENT_JOIN] + replacements;
}

/* Where players join one at a time, the protocol's bound is for each game's worth of them. */
static inline uint32_t scenario_agreement_bound_s(const struct scenario *scenario)
{
    const struct protocol *protocol = scenario->protocol;
    uint32_t games = protocol->has_seat_limit
                         ? 1 + (MAX(scenario->session.robots, 1) - 1) / protocol->usual_players_max
                         : 1;
    return games * protocol->agrees_within_s;
}

bool scenario_has_incidents(const struct scenario *scenario);

/* Nothing is lost, and nothing befalls any node. */
static inline bool scenario_is_calm(const struct scenario *scenario)
{
    return scenario->faults.loss == 0 && !scenario_has_incidents(scenario);
}

/* A mix of faults that depends only on the seed. */
void scenario_draw_faults(struct scenario *scenario);

/* The faults in words. */
void scenario_describe(const struct scenario *scenario, struct note *text);
