/* Sends States to a process under test, and measures what that costs it. */
#pragma once

#include "bench/test_process.h"

enum load_form {
    LOAD_PLAIN,
    LOAD_OFFLOAD,
    LOAD_BUNDLED,
};

struct load {
    uint32_t rate; /* packets a second; zero is as fast as they can be sent */
    enum load_form form;
    uint64_t duration_ns;
};

struct load_outcome {
    double seconds;
    double cpu_s; /* of the receiver, while the load ran */
    uint64_t sent;
    uint64_t bundles;     /* that they went in */
    struct counts counts; /* the receiver's */
};

/* Starts a receiver of that kind, loads it, and stops it. */
bool load_run(struct bench *bench, const struct load *load, enum test_process_kind kind,
              const struct node_config *config, struct load_outcome *outcome);
