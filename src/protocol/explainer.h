/*
 * Asks a protocol why it rejected a packet, once for each sender. A later packet of that sender,
 * or of a flood, costs one search of a short list.
 */
#pragma once

#include "base/rejection_log.h"
#include "protocol/protocol.h"

enum {
    EXPLAINED_SENDERS_MAX = 64
};

/* Starts as all zeros. */
struct explainer {
    uint32_t sender_count;
    struct explained_sender {
        endpoint from;
        uint64_t id; /* whatever lies where the protocol has a sender's ID */
    } senders[EXPLAINED_SENDERS_MAX];
    struct rejection_log log;
};

/* Call when `on_packet` has just called `packet` malformed. */
void explainer_take(struct explainer *explainer, const struct protocol *protocol,
                    const void *session, const struct packet *packet);

/* Adds the reasons so far, and the protocol's remarks on its peers. `session` may be NULL. */
void explainer_report(const struct explainer *explainer, const struct protocol *protocol,
                      const void *session, struct rejection_log *into);

/* The protocol's own reason, which also says if the packet is a good one of another protocol. */
bool explain_packet(const struct protocol *protocol, const void *session,
                    const struct packet *packet, struct rejection *rejection);
