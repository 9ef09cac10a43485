/* Keeps one socket a member of its relay. It belongs to whichever thread takes that socket's
 * packets. */
#pragma once

#include "base/text/note.h"
#include "control/relay/client.h"
#include "net/udp_socket.h"

struct relay_link {
    const struct udp_socket *udp; /* NULL without a relay, and then the functions do nothing */
    struct relay_client client;
    _Atomic bool is_lost; /* any thread may read it */
};

/* Returns once the relay has welcomed the socket. Nothing else may read from it meanwhile. */
bool relay_link_join(struct relay_link *link, const struct udp_socket *udp, const char *protocol,
                     enum relay_channel channel, struct error *error);

/* Says Hello if that is due. True if the relay was lost or found, and `news` then says so. */
bool relay_link_poll(struct relay_link *link, uint64_t now_ns, struct note *news);

void relay_link_on_datagram(struct relay_link *link, const uint8_t *bytes, size_t length,
                            uint64_t now_ns);
void relay_link_leave(struct relay_link *link);

/*
 * Asks `config->relay` for its game's group and for this host's name, and puts them in `config`.
 * False unless it has seats for so many `sockets`.
 */
bool relay_enquire(struct udp_config *config, const char *protocol, uint32_t sockets,
                   struct error *error);
