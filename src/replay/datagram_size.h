/* A capture shows an offloaded batch as one UDP packet. This finds where its datagrams end. */
#pragma once

#include "net/capture/capture.h"
#include "protocol/protocol.h"

/* The size of each datagram in `captured`, if it is of that protocol; otherwise its whole length.
 */
size_t datagram_size_find(const struct protocol *protocol, const struct datagram *captured);

/* Whether the packet has its usual length, or that and padding of zeros. */
bool datagram_size_is_usual(const struct protocol *protocol, const struct packet *packet,
                            const struct packet_summary *summary);
