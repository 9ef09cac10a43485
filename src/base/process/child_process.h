/* Running another program. No shell is involved, so no argument is ever interpreted. */
#pragma once

#include "base/error.h"

#include <stdio.h>
#include <sys/types.h>

struct process {
    pid_t pid;
    FILE *output; /* its standard output; its standard error is discarded */
};

/*
 * `arguments` ends with NULL, and its first is looked up in PATH. `input` may be NULL. The program
 * is killed if this one dies.
 */
bool process_start(struct process *process, const char *const *arguments, FILE *input,
                   struct error *error);

/* Sends `signal` unless it is zero, and waits. Returns the exit status, or -1 for any other end. */
int process_finish(struct process *process, int signal);

enum {
    PROCESS_NOT_FOUND = 127
};
