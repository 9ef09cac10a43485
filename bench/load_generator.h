/* Sends States to a process under test, and measures what that costs it. */
#pragma once

#include "bench/fake_peers.h"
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

/* It must not move once it is open. Its owner closes `udp`. */
struct load_source {
    struct udp_socket udp;
    struct counters counters;
    struct sender sender;
    struct fake_peers fake_peers;
};

/* To the group of `config`, with peers in its maze. */
bool load_source_open(struct load_source *source, enum load_form form,
                      const struct node_config *config, struct error *error);
void load_source_send(struct load_source *source, const struct load *load);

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
