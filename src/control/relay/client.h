/*
 * One socket's membership of a relay. It says Hello every second, which keeps a NAT's mapping open,
 * and returns each cookie at once, which is all that a new address or a restarted relay needs.
 */
#pragma once

#include "control/relay/codec.h"

struct relay_client {
    struct relay_message hello;
    struct relay_message
        answer; /* the latest, other than a Challenge; type zero before the first */
    uint64_t sent_ns;
    uint64_t due_ns;
    uint64_t welcomed_ns;
};

void relay_client_init(struct relay_client *client, const char *protocol,
                       enum relay_channel channel, uint64_t member, ip_address name);

/* Takes a datagram from the relay that has the control mark. */
void relay_client_on_datagram(struct relay_client *client, const uint8_t *bytes, size_t length,
                              uint64_t now_ns);

/* Each writes a datagram for the relay and returns its length, which is zero if no Hello is due. */
size_t relay_client_hello(struct relay_client *client, uint8_t bytes[RELAY_MESSAGE_BYTES],
                          uint64_t now_ns);
size_t relay_client_goodbye(const struct relay_client *client, uint8_t bytes[RELAY_MESSAGE_BYTES]);

/* Whether the relay has welcomed it lately. */
bool relay_client_is_member(const struct relay_client *client, uint64_t now_ns);
