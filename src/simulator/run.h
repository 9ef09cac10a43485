/* One deterministic run: the same protocol and timer code as a real node, on virtual time. */
#pragma once

#include "simulator/audits/audit.h"

/* What a lockstep game went through. */
struct round_account {
    uint64_t compared;
    uint64_t splits;
    uint64_t strikes[STRIKES];
};

/* What all hosts together sent on the side channel, without UDP's and IP's headers. */
struct control_rate {
    uint64_t datagrams_per_s;
    uint64_t bytes_per_s;
};

/* What was audited in network tests. The last three are the highest of any run. */
struct network_test_account {
    uint64_t broken; /* networks, as are the next two */
    uint64_t sound;
    uint64_t undecided;
    uint64_t exact_losses; /* paths, as are the next two */
    uint64_t bounded_losses;
    uint64_t delays;
    uint64_t matrices;
    struct control_rate in_play;
    struct control_rate after_play;
    uint64_t ending_ns; /* from the end of play until the last host had its verdict */
};

/* What happened in the evenings of parties. */
struct party_account {
    uint64_t proposals;
    uint64_t competing; /* of those, made in the same instant as another */
    uint64_t declines;
    uint64_t moves;
    uint64_t pairs_together; /* of players who had to end in one game */
    uint64_t pairs_unmet;    /* who did not, since they never heard each other in one */
};

/* What runs add up to. */
struct sim_account {
    struct tag_account tags;
    struct round_account rounds;
    struct attendance_account players;
    struct network_test_account network_tests;
    struct party_account parties;
    uint64_t paths_compared;     /* whose measured loss had to be exactly the network's */
    uint64_t standings_compared; /* of one timed match, between two nodes */
    uint64_t extra_games; /* runs that ended with more games side by side than the players need */

    /* From the end of the faults until every node agrees, or has given up; the slowest. */
    uint64_t agreed_after_ns;
    uint64_t agreed_after_healing_ns; /* of the runs in which nobody had to be given up on */
    uint32_t bound_s;
};

struct sim_outcome {
    struct result *result; /* the caller destroys it; NULL without a game, or memory */
    struct error failure;  /* empty if the run passed */
    struct sim_account account;
};

/* True if the run passed. */
bool sim_run(const struct scenario *scenario, struct sim_outcome *outcome);
