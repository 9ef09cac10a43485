/*
 * Which of this machine's addresses each peer of a server has called. The kernel would answer from
 * the one that its route prefers, and the peer, its firewall or its NAT would drop that answer.
 * One thread notes addresses, and any may find them.
 */
#pragma once

#include "net/receive_buffer.h"

struct called_addresses;

/* NULL when memory runs out. Release it with free. */
struct called_addresses *called_addresses_create(void);

/* `table` may be NULL for these two. A peer that has been silent may be forgotten for another. */
void called_addresses_note(struct called_addresses *table, const struct receive_buffer *reads,
                           unsigned count);

/* Zero if it is not known. */
ip_address called_addresses_find(const struct called_addresses *table, endpoint peer);
