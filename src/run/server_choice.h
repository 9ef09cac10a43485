/* Chooses among the addresses of a server's name by trying them all at once. */
#pragma once

#include "net/address.h"
#include "protocol/protocol.h"

/*
 * The first of `offered` that answers. Failing that it is the first that has not refused, for
 * which a call has left this machine; or else the first of all. With one address nothing is sent.
 * Calls go through the interface with index `through`, unless that is zero.
 */
ip_address server_choose(const struct address_list *offered, uint16_t port,
                         const struct protocol *protocol, int through);
