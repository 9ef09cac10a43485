/* Which layout and byte order a datagram has, whichever it should have had. */
#pragma once

#include "base/packet.h"
#include "control/check/client.h"

enum byte_order {
    ORDER_BIG_ENDIAN,
    ORDER_LITTLE_ENDIAN,
    ORDER_HALVES_SWAPPED, /* as htonl() leaves a 64-bit field */
    BYTE_ORDERS,
};

struct wire_form {
    enum mazewar_cs244b_layout layout;
    enum byte_order order;
    bool has_header; /* otherwise the GUID and the sequence number are zero */
    uint64_t guid;   /* as a receiver of that layout reads it */
    uint64_t sequence;
};

/* The form in which its sequence number is smallest, if small. If there is none, the expected form.
 */
struct wire_form wire_form_find(const struct packet *datagram, enum mazewar_cs244b_layout expected);

/* Judges the layout and the reserved bytes. False if the datagram cannot be read into `packet`. */
bool wire_form_judge(struct checked_client *client, const struct wire_form *form,
                     const struct dialect *dialect, const struct packet *datagram,
                     struct mazewar_cs244b_packet *packet);
