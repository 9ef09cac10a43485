/* Brings the times at which a command's nodes sent and received sampled datagrams to its meter. */
#pragma once

#include "control/delay/delay_meter.h"
#include "engine/node_config.h"

struct delay_driver {
    struct delay_feed *feed; /* NULL unless the game is on a group */
};

/*
 * Has `processes` processes' nodes that are started with `config` feed it. Each sets its own number
 * in `config->scores.node`. False when memory runs out.
 */
bool delay_driver_equip(struct delay_driver *driver, struct node_config *config,
                        uint32_t processes);
void delay_driver_release(struct delay_driver *driver);

/* Called before each batch of the side channel's datagrams is read. */
void delay_driver_poll(struct delay_driver *driver, struct delay_meter *meter);
