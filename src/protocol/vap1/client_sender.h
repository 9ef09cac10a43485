/* Sending for a client: fills in each message's header, and sends it to the server. */
#pragma once

#include "protocol/host.h"
#include "protocol/vap1/codec.h"

struct client_sender {
    const struct host *host;
    endpoint server; /* as the user named it */
    uint32_t sequence;
    uint32_t snapshot; /* the newest applied in this match, which every header carries */
};

/* Sends to the server, and leaves the datagram in `timer` unless that is NULL. */
void vap1_client_send(struct client_sender *sender, struct vap1_message *message,
                      struct timer *timer, uint64_t now_ns);
