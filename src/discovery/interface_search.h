/* Listens on every usable interface, to find the one that a group's game is on. */
#pragma once

#include "net/udp_socket.h"
#include "protocol/protocol.h"

enum {
    SEARCHED_INTERFACES_MAX = 16
};

struct interface_search {
    const struct protocol *protocol;
    struct udp_socket sockets[SEARCHED_INTERFACES_MAX]; /* best first */
    size_t count;
};

/* Loopback is left out, and so is the interface with index `except`. */
void interface_search_open(struct interface_search *search, const struct protocol *protocol,
                           const struct udp_config *udp, int except);
void interface_search_close(struct interface_search *search);

/* The best on which the game has been heard since the last call, or NULL. */
const struct interface *interface_search_poll(struct interface_search *search);

/* If there is a choice, listens for about a second, and puts `udp` where a game is heard. */
void interface_search_choose(struct udp_config *udp, const struct protocol *protocol);
