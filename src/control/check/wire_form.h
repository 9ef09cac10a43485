/* Which layout and byte order a datagram has, whichever it should have had. */
#pragma once

#include "base/packet.h"
#include "control/check/client.h"

struct wire_form {
    enum mazewar_cs244b_layout layout;
    bool is_little_endian;
    bool has_header; /* otherwise the GUID and the sequence number are zero */
    uint64_t guid;   /* as a receiver of that layout reads it */
    uint64_t sequence;
};

/* The form in which its sequence number is small. If there is none, the expected form. */
struct wire_form wire_form_find(const struct packet *datagram, enum mazewar_cs244b_layout expected);

/* Judges the layout and the reserved bytes. False if the datagram cannot be read into `packet`. */
bool wire_form_judge(struct checked_client *client, const struct wire_form *form,
                     const struct dialect *dialect, const struct packet *datagram,
                     struct mazewar_cs244b_packet *packet);
