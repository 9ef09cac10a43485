/*
 * The messages by which a socket becomes, and stays, a member of a relay. Big-endian.
 *
 *   Challenge   | type 1 | member 8 | cookie 8 | mark 4 |
 *   the others  | type 1 | member 8 | cookie 8 | channel 1 | free seats 2 | protocol 16 |
 *               | name 16 | group 16 | port 2 | mark 4 |
 *
 * All but the Challenge have one length, so no answer is larger than its question.
 */
#pragma once

#include "base/endpoint.h"

#include <stddef.h>

enum {
    RELAY_CHALLENGE_BYTES = 21,
    RELAY_MESSAGE_BYTES = 74,
    RELAY_PROTOCOL_SIZE = 16,

    /* The relay's limits. */
    RELAY_MEMBERS_MAX = 512,
    RELAY_MEMBERS_PER_ADDRESS = 128,
    RELAY_DATAGRAMS_PER_S = 100000, /* from each member, and from the LAN */
    RELAY_BYTES_PER_S = 16000000,
    RELAY_PAYLOAD_MAX = 1400,     /* from a member */
    RELAY_LAN_PAYLOAD_MAX = 8972, /* a jumbo frame */
};

/* The values of these two are those of the wire. */
enum relay_type {
    RELAY_HELLO = 1,
    RELAY_GOODBYE,
    RELAY_CHALLENGE, /* say Hello again, with this cookie */
    RELAY_WELCOME,
    RELAY_FULL,
    RELAY_OTHER_PROTOCOL,
};

enum relay_channel {
    RELAY_GAME,
    RELAY_SIDE,
    RELAY_ENQUIRY, /* it asks for the game's group and a name for its host, and is sent nothing */
};

struct relay_message {
    uint8_t type;
    uint64_t member; /* drawn by the member, and known only to it and the relay */
    uint64_t cookie;
    uint8_t channel;
    uint16_t free_seats; /* for this member's address */
    char protocol[RELAY_PROTOCOL_SIZE];
    ip_address name; /* what others call the member's host */
    endpoint group;
};

/* Returns the length. */
size_t relay_encode(struct relay_message message, uint8_t bytes[RELAY_MESSAGE_BYTES]);
bool relay_decode(const uint8_t *bytes, size_t length, struct relay_message *message);
