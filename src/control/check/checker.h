/*
 * `mazewar check`, as a pure state machine: it listens to CS244B clients, provokes them, and rules
 * on each. Sockets, the simulator and capture files all drive it alike. Time never goes back.
 */
#pragma once

#include "control/check/listener.h"
#include "control/check/script.h"
#include "protocol/protocol.h"

#define CHECK_LIMIT_NS (85 * NS_PER_S)

struct checker_config {
    const struct protocol *protocol; /* one that checker_knows */
    const struct maze *maze; /* that the user says is the clients'; or NULL. It outlives us */
    uint64_t seed;
    uint64_t limit_ns;
};

enum checker_phase {
    CHECKER_WAITING, /* for a client */
    CHECKER_TESTING,
    CHECKER_QUITTING,  /* the person has been asked to quit the clients */
    CHECKER_REJOINING, /* and to start one again */
    CHECKER_DONE,
};

struct checker {
    struct checker_config config;
    struct host host;
    bool only_listens;
    enum checker_phase phase;
    uint64_t phase_ns;
    uint32_t tested; /* the clients that were there before CHECKER_REJOINING */
    bool has_asked_to_stand;
    struct opponent *timekeeper; /* keeps the game going while a client rejoins; or NULL */
    struct check_listener listener;
    struct script scripts[CHECKED_CLIENTS_MAX];
};

bool checker_knows(const struct protocol *protocol);

/*
 * It uses the host's `send`, and its `notify` for what the person should do. Without a host it only
 * listens, and needs no ticks. Time is not zero. NULL when memory runs out.
 */
struct checker *checker_create(const struct checker_config *config, const struct host *host,
                               uint64_t now_ns);
void checker_destroy(struct checker *checker);

/* It must be given its own datagrams too, as multicast brings them back. */
void checker_on_packet(struct checker *checker, const struct packet *datagram, uint64_t now_ns);

/* Call it every 10 ms or sooner. False once it has done all that it can. */
bool checker_tick(struct checker *checker, uint64_t now_ns);

/* Leaves the game, and completes the rulings. Call it once, at any time. */
void checker_finish(struct checker *checker, uint64_t now_ns);

/* The clients to report on, in the order in which they were heard; then NULL. Start with NULL. */
const struct checked_client *checker_next_client(const struct checker *checker,
                                                 const struct checked_client *previous);
