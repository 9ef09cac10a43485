/*
 * One process's part in a game, from its start to its result: run_open, run_start, run_poll until
 * that is false, and run_finish. `play`, `watch` and `serve` are such a run; a swarm
 * (swarm/swarm.h) adds its stages to one. Nothing here prints: what a person should read goes to an
 * observer.
 */
#pragma once

#include "discovery/roaming.h"
#include "options/options.h"
#include "report/result.h"
#include "run/recording.h"
#include "run/side_channel/side_driver.h"

/* Called on the thread that drives the run. Any function may be NULL. */
struct run_observer {
    void *context;
    void (*on_note)(void *context, const char *text);
    void (*on_progress)(void *context, const char *text); /* each replaces the last */
    int (*stop_requests)(void *context); /* one ends play; a second hurries the ending */
    bool takes_events;                   /* from the first node itself, its notices included */
};

/* Robots that joined a running game, on nodes of their own. See added_robots.h. */
struct added_robots {
    uint32_t wanted;
    enum skill skill;
    uint32_t running;
    enum skill running_skill;
    uint32_t numbered_after; /* so that names differ from those of other people's robots */
    endpoint joined_at;      /* the interface's address and the game's port, when they started */
    struct maze *maze;       /* their own copy */
};

struct run {
    const struct options *options;
    struct run_observer observer;
    struct node_group node_group;
    struct node_config config;        /* that they were started with */
    struct added_robots added_robots; /* its owner says how many are wanted */
    struct relay_service *relay;      /* in place of nodes; or NULL */
    struct roaming roaming;
    struct side_driver *side;
    bool is_follower; /* a later process of a swarm, which leaves the side channel to the first */
    struct recording recording;
    struct result *result; /* the caller destroys it */
    uint64_t started_ns;
    _Atomic uint64_t playing_since_ns; /* zero while joining */
    bool is_held;                      /* play does not count as begun until this is cleared */
    bool all_are_in;
    bool told_of_older_peer;
    bool is_monitored;
    uint64_t described_ns;
    uint64_t told_schedule;
    double joining_cpu_s;
    int socket_buffer_bytes;
    bool has_views;
    bool failed;
    struct error error;
};

/* Each of these three is false, with `error` set, if it fails. Call run_finish either way. */
bool run_open(struct run *run, const struct options *options, struct run_observer observer);

/* Has the nodes of `config` report to this run. Processes that are forked after it do so too. */
bool run_equip(struct run *run, struct node_config *config);
bool run_start(struct run *run, const struct node_config *config);

/* Has the next node of a running `play` count in its matches. False if it has too many nodes. */
bool run_equip_later_node(struct run *run, struct node_config *config);

/*
 * Starts matches for everyone in the game, with a fresh countdown, in place of any that are
 * running. A length of zero goes back to free play. False if this game cannot have that.
 */
bool run_start_matches(struct run *run, uint64_t length_ns);

/* Call at least a few times a second. False once the run has failed or had its --duration. */
bool run_poll(struct run *run, uint64_t now_ns);

/* Lets time pass, while the side channel goes on. */
void run_wait(struct run *run, uint64_t wait_ns);

/* Notes how long play lasted. */
void run_end_play(struct run *run, uint64_t now_ns);
void run_take_views(struct run *run);

/* Those two, around a goodbye: the end of a run that does not wait for the game to settle. */
void run_leave(struct run *run);

/* Leaves the game, completes the result, and frees all but that. */
void run_finish(struct run *run);

/* The game's socket, or a relay's for its members. */
const struct udp_socket *run_socket(const struct run *run);
struct counts run_counts(const struct run *run);
bool run_is_offline(const struct run *run);

/* The players in view that this process does not run. No view may be held. */
uint32_t run_count_others(struct run *run);

/* What is known of the network, at most a second old. Valid until the next call. */
const struct network_figures *run_paths(struct run *run);

static inline const struct schedule *run_schedule(const struct run *run)
{
    return &run->side->matches.keeper.schedule;
}

/* These three talk to the observer. */
__attribute__((format(printf, 2, 3))) void run_say(const struct run *run, const char *format, ...);
__attribute__((format(printf, 2, 3))) void run_progress(const struct run *run, const char *format,
                                                        ...);
int run_stop_requests(const struct run *run);
