/* The commands. Each lives in a file of its own name and returns the exit status. */
#pragma once

#include "cli/options.h"

enum exit_status {
    EXIT_FINE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
};

struct command {
    const char *name;
    int (*run)(struct options *options);
    const char *summary;
    const char *description;
    const char *example;
    const char *operands; /* as the help shows them, in brackets if optional; NULL for none */
};

extern const struct command commands[COMMANDS];

int command_play(struct options *options); /* and watch */
int command_swarm(struct options *options);
int command_serve(struct options *options);
int command_bench(struct options *options);
int command_report(struct options *options);
int command_sim(struct options *options);
int command_doctor(struct options *options);
