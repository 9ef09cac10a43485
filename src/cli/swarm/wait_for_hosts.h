/* `--hosts`: a swarm waits for the others before it starts a node. */
#pragma once

#include "options/options.h"
#include "run/side_channel_monitor.h"

/*
 * Returns once `hosts` swarms have heard each other. False, with the reason, if they do not. Where
 * a launcher started them, it says so instead and is true: they are running all the same.
 */
bool swarm_await_hosts(struct monitor *monitor, uint32_t hosts, bool is_launched,
                       struct error *error);
