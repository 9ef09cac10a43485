/* What play, watch and swarm share: one process's nodes, from their start to their result. */
#pragma once

#include "base/text/note.h"
#include "cli/output/recording.h"
#include "options/options.h"
#include "report/result.h"
#include "run/side_channel_monitor.h"

struct run {
    const struct options *options;
    struct node_group node_group;
    struct monitor *monitor; /* NULL in all but the first process of a swarm */
    struct recording recording;
    struct result *result; /* the caller destroys it */
    uint64_t started_ns;
    uint64_t playing_since_ns; /* zero while joining */
    bool is_held;              /* play does not count as begun until this is cleared */
    bool all_are_in;
    bool told_of_older_peer;
    bool is_monitored;
    uint64_t described_ns;
    uint64_t told_schedule;
    double joining_cpu_s;
    bool has_views;
    bool failed;
    struct error error;
};

/*
 * False, with `error` set, if it could not start. Call run_finish either way. `monitor` stays the
 * caller's, and `config` must have been equipped by it.
 */
bool run_start(struct run *run, const struct options *options, const struct node_config *config,
               struct monitor *monitor);

/* Lets time pass, while the side channel goes on. */
void run_wait(struct run *run, uint64_t wait_ns);

/* What is known of the network, at most a second old. Valid until the next call. */
const struct network_figures *run_paths(struct run *run);

/* A few words on the worst path so far, after "; "; or nothing. */
void run_describe_paths(struct run *run, struct note *text);

/* Call at least a few times a second. False once the run has failed or had its --duration. */
bool run_continues(struct run *run, uint64_t now_ns);

/* Its timed matches. For a run that has a monitor. */
const struct schedule *run_schedule(const struct run *run);

/* True, once, when the run has begun to follow another series of matches. */
bool run_has_match_news(struct run *run, struct note *news);

/* Prints the nodes' notices; for a run without a display. */
void run_print_notices(struct run *run);

/* Notes how long play lasted. */
void run_end_play(struct run *run, uint64_t now_ns);
void run_take_views(struct run *run);

/* Leaves the game and completes the result. */
void run_finish(struct run *run);

/* Empty, or for a node on loopback a few words in brackets, after a space. */
const char *run_describe_reach(const struct run *run);

/* Says which network the node is on, and what about it may surprise. */
void run_describe_network(const struct run *run);

/* How others can join, if the run has started its own server; otherwise empty. */
void run_invite(const struct run *run, struct note *text);

/* Says which setting to raise, if the kernel dropped packets for want of a larger buffer. */
void run_explain_drops(const struct counts *counts, int socket_buffer_bytes);
