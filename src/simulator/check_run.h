/* Runs `mazewar check` against clients on virtual time, over a faulty network. */
#pragma once

#include "control/check/checker.h"
#include "net/fault_model.h"

enum {
    CHECK_RUN_CLIENTS_MAX = 8
};

struct check_scenario {
    struct checker_config checker;
    struct faults faults; /* on every link, each way */
    uint64_t check_start_ns;
    bool is_attended; /* a person quits the clients when asked, and starts the first again */
    uint32_t client_count;
    struct check_scenario_client {
        const struct protocol *protocol;
        struct session_config session;
        uint64_t start_ns;
        uint64_t crash_ns; /* zero for never */
    } clients[CHECK_RUN_CLIENTS_MAX];
};

/* One to three of our own clients, whose behaviour and timing are drawn from the seed. */
struct check_scenario check_scenario_draw(const struct protocol *protocol, const struct maze *maze,
                                          const struct faults *faults, uint64_t seed);

/* Whether our own client breaks this rule on purpose, to get along with the authors' client. */
bool check_rule_is_waived(const struct protocol *protocol, enum rule rule);

/* The finished check, to destroy, and how long it took. NULL on error. */
struct checker *check_run(const struct check_scenario *scenario, uint64_t *took_ns,
                          struct error *error);
