/*
 * Counts what reached this host damaged. The kernel checks a short datagram once, on arrival, and
 * a long one at each socket, where it counts among that socket's drops as if there had been no
 * room. docs/internals/host-counters.md has the method.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    DROPPING_SOCKETS_MAX = 1024
};

/* For the whole network namespace, and both families. They may wrap at 32 bits. */
struct udp_error_counts {
    uint32_t all;
    uint32_t checksum;
    uint32_t no_room;
    uint32_t ip_header;
};

struct checksum_errors {
    bool is_known;
    struct udp_error_counts at_start;
    struct udp_error_counts since_start;
    uint32_t on_arrival;   /* of since_start.checksum, those that reached no socket */
    uint32_t socket_drops; /* since the start, by every UDP socket and for any reason */
    uint32_t socket_count;
    struct dropping_socket {
        uint32_t inode;
        uint32_t drops;
    } sockets[DROPPING_SOCKETS_MAX];
};

/* Counts from now. Without /proc, nothing is known. */
void checksum_errors_start(struct checksum_errors *errors);
void checksum_errors_update(struct checksum_errors *errors);

/* How many of `drops`, by sockets opened since the start, were for a bad checksum. */
uint64_t checksum_errors_among(const struct checksum_errors *errors, uint64_t drops);
