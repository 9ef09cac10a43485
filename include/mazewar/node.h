/*
 * Robots in a game, run by your own program. One thread at a time may use a node. The library
 * prints nothing, never exits, and installs no signal handler. After a fork, the child may start
 * nodes of its own, and must leave its parent's alone.
 */
#ifndef MAZEWAR_NODE_H
#define MAZEWAR_NODE_H

#include <mazewar/robot.h>
#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

struct mazewar_node;

struct mazewar_error {
    char text[400]; /* one line that names the cause */
};

struct mazewar_player {
    uint64_t id;
    char name[32]; /* safe to print */
    int x;
    int y;
    int direction; /* as in struct mazewar_sight */
    int32_t score;
    bool local;
};

/*
 * Starts robots, which join a game in the background. `options` are those of `mazewar swarm`, and
 * end with NULL: {"--robots", "50", "--loss", "5%", NULL}. There is one robot, on loopback, unless
 * they say otherwise. --nodes, --duration, --json and --record do not apply, and a launcher's ranks
 * are not read. With --hosts, this returns once the other hosts have come, or been given up on.
 *
 * `brain` may be NULL for the built-in robots, and must be for a game that has no maze.
 * NULL on failure.
 */
struct mazewar_node *mazewar_node_start(const char *const *options, mazewar_brain *brain,
                                        void *context, struct mazewar_error *error);

/*
 * Waits until the robots are in the game, and then for `seconds`, or until play ends meanwhile.
 * False if the node has failed.
 */
bool mazewar_node_run(struct mazewar_node *node, double seconds, struct mazewar_error *error);

/* Whether play is over: the game or the ramp has come to its end, or another host has ended it. */
bool mazewar_node_has_ended(const struct mazewar_node *node);

/*
 * Everyone in the game, best first. Fills in up to `room` of them, and returns how many there are.
 */
size_t mazewar_node_players(struct mazewar_node *node, struct mazewar_player *players, size_t room);

/*
 * A counter so far, by its name in a JSON result, such as "packets.received". -1 if there is none.
 */
int64_t mazewar_node_count(struct mazewar_node *node, const char *name);

/*
 * Ends as a swarm does: the robots stand still, are checked, and leave. Then it writes the result
 * to `json` unless that is NULL, and frees the node. False if a check, a limit or the writing
 * failed. With --ramp, it first waits for the ramp to end.
 */
bool mazewar_node_finish(struct mazewar_node *node, FILE *json, struct mazewar_error *error);

/* Leaves at once, and frees the node. NULL is allowed. */
void mazewar_node_stop(struct mazewar_node *node);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
