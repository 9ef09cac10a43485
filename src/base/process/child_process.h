/* Running another program. No shell is involved, so no argument is ever interpreted. */
#pragma once

#include "base/error.h"

#include <stdio.h>
#include <sys/types.h>

struct process {
    pid_t pid;
    FILE *output;         /* its standard output */
    int messages;         /* its standard error */
    struct error failure; /* after process_finish: how it ended, and the last that it said */
};

/* An empty file in memory, to hold a program's input; NULL on failure. */
FILE *process_make_input(struct error *error);

/*
 * `arguments` ends with NULL, and its first is looked up in PATH. `input` may be NULL. The program
 * is killed if this one dies.
 */
bool process_start(struct process *process, const char *const *arguments, FILE *input,
                   struct error *error);

/* The same, without the environment's `variables`, a list that ends with NULL. */
bool process_start_without(struct process *process, const char *const *arguments,
                           const char *const *variables, FILE *input, struct error *error);

/* Sends `signal` unless it is zero, and waits. Returns the exit status, or -1 for any other end. */
int process_finish(struct process *process, int signal);

/* Appends a status from waitpid in words, such as "signal 9, Killed". */
void process_describe_end(int status, struct error *error);

enum {
    PROCESS_CANNOT_RUN = 126,
    PROCESS_NOT_FOUND = 127,
};
