/* Listens to one group on one interface, and notes who is there. */
#pragma once

#include "net/udp_socket.h"
#include "protocol/explainer.h"
#include "protocol/spectator.h"

enum {
    GROUP_SCAN_HOSTS_MAX = 32
};

struct heard_host {
    ip_address address;
    uint64_t playing; /* packets of each kind */
    uint64_t sealed;
    uint64_t probes;
    uint64_t foreign;
};

struct last_heard {
    ip_address host;
    uint64_t at_ns;  /* zero if never */
    uint64_t digest; /* of that packet */
};

/* Probes that a socket sends to its own group, which come back through this machine's firewall. */
struct loop_test {
    uint64_t id;
    uint32_t tried;
    uint32_t returned;
    int send_error; /* of the latest that could not be sent; or zero */
};

/* Writes the mark and the ID at the start of `probe`, and sends it. */
void loop_test_send(struct loop_test *test, const struct udp_socket *udp, uint8_t *probe,
                    size_t length);

struct group_scan {
    struct udp_socket udp;
    const struct protocol *protocol;
    const struct session_config *session;
    struct spectator spectator; /* opened when there is something to hear */
    struct loop_test loop;
    struct heard_host hosts[GROUP_SCAN_HOSTS_MAX];
    uint32_t host_count;
    struct last_heard open; /* a packet of the protocol, in whatever maze */
    struct last_heard sealed;
    struct explainer explainer;
};

/* `session` outlives the scan. */
bool group_scan_open(struct group_scan *scan, const struct protocol *protocol,
                     const struct session_config *session, const struct udp_config *udp,
                     struct error *error);
void group_scan_close(struct group_scan *scan);

/* Sends a datagram that no protocol accepts. It tests loopback, and other scans hear it. */
void group_scan_probe(struct group_scan *scan);

/* Takes in what has arrived. */
void group_scan_listen(struct group_scan *scan);

/* The game as it has been heard. */
const struct snapshot *group_scan_view(struct group_scan *scan);
