/* The provoking half of `mazewar check`: one opponent takes one client through every probe. */
#pragma once

#include "control/check/probe.h"

struct script {
    bool has_begun;
    bool has_ended;
    unsigned step;
    struct opponent opponent;
    struct probe probe;
};

void script_begin(struct script *script, const struct host *host, const struct dialect *dialect,
                  struct checked_client *client, uint64_t seed, uint64_t now_ns);
void script_on_packet(struct script *script, const struct mazewar_cs244b_packet *packet,
                      uint64_t now_ns);
void script_tick(struct script *script, bool has_company, uint64_t now_ns);

/* Ends it, if it runs, and says goodbye. `reason` is why the remaining rules are untested. */
void script_abandon(struct script *script, const char *reason);
