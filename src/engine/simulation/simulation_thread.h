/* The simulation thread: it owns the protocol's sessions, and is their host. */
#pragma once

#include "engine/simulation/timer_outbox.h"
#include "engine/simulation/view_survey.h"
#include "engine/sockets.h"
#include "net/batch_sender.h"

struct simulation {
    struct channels *channels;
    const struct node_config *config;
    struct region *region; /* the node's, which only this thread takes from once it runs */
    struct session_set sessions;
    struct view_survey survey;
    uint64_t next_tick_ns;
    uint64_t next_snapshot_ns;
    bool leaving; /* the last snapshot is out, and stays as the view before the goodbye */
    bool has_left;
    struct delay_sampler delays;
    bool is_repeating; /* the next packet that it sends has been sent before */
    struct score_source scores;
    uint64_t next_sample_ns; /* of the streams, for the meter */
    uint64_t last_arrival_ns;
    uint64_t dense_reads;
    uint64_t answered_ns;
    struct load_pacer pacer;
    pthread_t receiver; /* its owner sets this before the thread starts */
    struct affinity affinity;
    struct timer_outbox timers;
    struct sender sender;
    struct delay_line own_copies; /* of what it has sent, where the socket filters that out */
    struct stream_writer streams; /* its table is NULL with datagrams */
    struct backlog metered_waits; /* as the traffic meter last had them */
    struct latency_meter latency_meter;
    alignas(CACHE_LINE) struct counters counters;
    uint32_t names_version;
    struct name_book names;
};

/* Creates the sessions and publishes the first snapshot. */
bool simulation_init(struct simulation *simulation, struct channels *channels,
                     struct region *region, struct sockets *sockets,
                     const struct node_config *config, struct error *error);

/* The thread's body. It returns once the node has left, or the channels are closed. */
void *simulation_run(void *argument);
void simulation_destroy(struct simulation *simulation);
