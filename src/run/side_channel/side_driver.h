/*
 * Runs one command's side channel on the render thread: it holds the parts, and hands each its
 * datagrams and the time. That thread may be late without harm, since the kernel stamps arrivals.
 */
#pragma once

#include "run/named_hosts.h"
#include "run/side_channel/delay_driver.h"
#include "run/side_channel/game_announcer.h"
#include "run/side_channel/handover_driver.h"
#include "run/side_channel/match_driver.h"
#include "run/side_channel/name_driver.h"
#include "run/side_channel/party_driver.h"
#include "run/side_channel/path_monitor.h"

struct side_driver {
    struct region region;
    bool is_open;
    struct node_group *nodes; /* NULL until they run */
    struct side_socket socket;
    struct side_socket *unicast; /* NULL unless hosts were named */
    struct side_channel channel;
    struct network_test test;
    struct delay_driver delays;
    struct path_monitor monitor;
    struct game_announcer games;
    struct match_driver matches;
    struct party_driver *party; /* of a person on a screen, who owns it; or NULL */
    struct handover_driver handover;
    struct name_driver names;
};

/* NULL when memory runs out. */
struct side_driver *side_driver_create(struct error *error);
void side_driver_destroy(struct side_driver *side);

/*
 * Joins the side channel of the game at `config->udp.group`, if it has not. Without a socket for
 * that, it goes on with what the game's own datagrams show. False when memory runs out.
 */
bool side_driver_open(struct side_driver *side, const struct node_config *config, bool speaks,
                      struct error *error);

/* The rest need it to be open. */

/* `named` outlives the driver. Through a relay, whose members may be anywhere, there is no unicast.
 */
bool side_driver_name_hosts(struct side_driver *side, const struct node_config *config,
                            const struct named_hosts *named, struct error *error);

/* The nodes are running. They outlive the last poll. */
void side_driver_watch(struct side_driver *side, struct node_group *nodes);

/* The game is now at that group or server. */
void side_driver_move(struct side_driver *side, const struct interface *interface, endpoint game);

/* Does what is due, and returns at once. */
void side_driver_poll(struct side_driver *side);

/* The same, until that time. */
void side_driver_wait(struct side_driver *side, uint64_t until_ns);

void side_driver_announce_stage(struct side_driver *side, enum side_stage stage);

/* The ramp then runs as the driver is polled, until it is done or the stage moves on. */
bool side_driver_begin_ramp(struct side_driver *side, struct path_limits limits);

/* What is known by now. The caller releases it. False when memory runs out. */
bool side_driver_describe(struct side_driver *side, struct network_figures *figures);
