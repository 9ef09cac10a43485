/* Asks the kernel, and sends nothing. */
#include "run/server_reach.h"

#include "net/address.h"

#include <errno.h>

bool server_reach_check(const struct udp_config *udp, struct error *error)
{
    ip_address server = endpoint_address(udp->group);
    bool is_here = server == 0 || address_is_loopback(server) || interface_any_has(server);
    return !is_here || interface_loopback_is_up(error);
}

void server_reach_explain(const struct udp_config *udp, struct error *error)
{
    if (address_facing(endpoint_address(udp->group), 0) == 0 &&
        (errno == ENETUNREACH || errno == EHOSTUNREACH)) {
        char server[ENDPOINT_TEXT_SIZE];
        error_set(error,
                  "cannot reach the server at %s: this machine has no route to it; add one, or "
                  "give --server an address that its host has on this network",
                  endpoint_text(udp->group, server));
    }
}
