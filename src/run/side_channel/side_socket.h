/* The side channel's socket, with its seals, its injected faults and its seat at a relay. */
#pragma once

#include "engine/node_config.h"
#include "engine/relay_link.h"
#include "net/batch_sender.h"
#include "net/datagram_reader.h"
#include "net/interfaces/link_watch.h"

enum {
    SIDE_KEYS_MAX = 8
};

struct side_socket {
    struct udp_socket udp;
    struct error trouble; /* why it is not open; otherwise empty */
    struct link_watch link;
    struct relay_link relay_link;
    uint64_t remote_heard_ns;
    struct counters counters;
    struct sender sender;
    struct region *region;
    struct seal_checker seals[SIDE_KEYS_MAX]; /* the first is its own game's */
    uint16_t key_ports[SIDE_KEYS_MAX];        /* of the others */
    struct datagram_reader reader;
    uint32_t reads; /* in this poll */
    uint8_t room[RECEIVE_BUFFER_BYTES];
};

/* Beside the game at `config->udp.group`. If that fails, the rest do nothing. */
void side_socket_open(struct side_socket *side, struct region *region,
                      const struct node_config *config);

/* The same, but at one of this host's addresses, for unicast, and with no injected faults. */
void side_socket_open_unicast(struct side_socket *side, struct region *region,
                              const struct node_config *config, ip_address own);
void side_socket_close(struct side_socket *side);

/* In a private game: it also opens what is sealed for that port, unless it has too many keys. */
void side_socket_add_key(struct side_socket *side, const char *path, uint16_t port);

/* A `to` of zero is the group. */
void side_socket_send(struct side_socket *side, endpoint to, const uint8_t *bytes, size_t length);

/*
 * The next datagram that is due, or false once a poll's worth have been taken. `reader` then has
 * its times.
 */
bool side_socket_next(struct side_socket *side, struct packet *packet, bool *is_authentic);

/* Goes beside the game at that group or server, unless it is there. */
void side_socket_move(struct side_socket *side, const struct protocol *protocol,
                      const struct interface *interface, endpoint game);

/* Keeps up with its link or relay. */
void side_socket_maintain(struct side_socket *side, uint64_t now_ns);
