/*
 * Measures the network for one command. It owns the traffic meter that the command's nodes write
 * to, and drives the side channel on the render thread. That thread may be late without harm: round
 * trips are timed by the kernel's timestamps.
 */
#pragma once

#include "control/side_channel/ramp.h"
#include "run/match_driver.h"

struct monitor;

/* Processes that are forked after this share its meter. NULL when memory runs out. */
struct monitor *monitor_create(struct error *error);
void monitor_destroy(struct monitor *monitor);

/* Has nodes that are started with `config` count into the meter. Call just before starting them. */
void monitor_equip(struct monitor *monitor, struct node_config *config);

/*
 * Joins the side channel of the game at `config->udp.group`, if it has not. Without a socket for
 * that, it goes on with what the game's own datagrams show. False when memory runs out.
 */
bool monitor_open(struct monitor *monitor, const struct node_config *config, bool speaks,
                  struct error *error);

/* It polls this, and hands it the side channel's Match messages. */
struct match_driver *monitor_matches(struct monitor *monitor);

/* Why it has no socket; otherwise empty. */
const char *monitor_trouble(const struct monitor *monitor);

/* The nodes are running. `node_group` outlives the monitor's last poll. */
void monitor_watch(struct monitor *monitor, struct node_group *node_group);

/* The rest need it to be open. */
struct side_channel *monitor_channel(struct monitor *monitor);

/* Does what is due, and returns at once. */
void monitor_poll(struct monitor *monitor);

/* The same, until that time. */
void monitor_wait(struct monitor *monitor, uint64_t until_ns);

void monitor_announce_stage(struct monitor *monitor, enum side_stage stage);

/* A host that plays in plain datagrams and is silent on the side channel; or zero. */
ip_address monitor_find_older_peer(struct monitor *monitor);

/* The ramp then runs as the monitor is polled, until it is done or the stage moves on. */
bool monitor_begin_ramp(struct monitor *monitor, struct path_limits limits);

/* NULL unless one was begun. */
const struct ramp *monitor_ramp(const struct monitor *monitor);

/* What is known by now. The caller releases it. False when memory runs out. */
bool monitor_describe(struct monitor *monitor, struct network_figures *figures);
