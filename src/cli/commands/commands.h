/* The commands. Each lives in a file of its own name and returns the exit status. */
#pragma once

#include "options/options.h"

enum exit_status {
    EXIT_FINE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
};

int command_play(struct options *options); /* and watch */
int command_swarm(struct options *options);
int command_games(struct options *options);
int command_serve(struct options *options);
int command_bench(struct options *options);
int command_replay(struct options *options);
int command_report(struct options *options);
int command_sim(struct options *options);
int command_check(struct options *options);
int command_sim_check(struct options *options); /* sim --check, in check.c */
int command_doctor(struct options *options);
