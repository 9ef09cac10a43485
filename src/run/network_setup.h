/* From options to a node's place on the network: its interface, group, server or relay, and key. */
#pragma once

#include "options/options.h"

/* Without `lan`, it stays on loopback unless --interface names a network. It may wait for a relay.
 */
bool setup_network(struct udp_config *udp, const struct options *options, bool lan,
                   struct error *error);

/* Where a server would start now: on the interface called `name` or, if that is NULL, the best. */
bool setup_server_interface(struct interface *chosen, const struct options *options,
                            const char *name, struct error *error);

/* Whether `serve` lacks an interface or an address that may yet come, as at boot. */
bool setup_must_wait(const struct options *options, struct error *why);

/* Makes `udp` the client of a server that is reached through `interface`. */
void setup_client(struct udp_config *udp, endpoint server, const struct interface *interface);

/* Whether the protocol keeps to IPv4, where this machine's LAN has only IPv6. */
bool setup_lacks_ipv4(const struct options *options);
