/*
 * Reads the packets of a pcapng file. libpcap stops at a second interface whose link type or
 * snapshot length differs from the first, and Wireshark writes such files.
 */
#pragma once

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>

enum {
    PCAPNG_MAGIC = 0x0a0d0d0a
};

struct captured_frame {
    const uint8_t *bytes; /* valid until the next read */
    size_t length;
    int link_type; /* a DLT_ value */
    uint64_t at_ns;
};

struct pcapng;

/* Takes over `stream`, which is at its start. NULL, with the stream closed, if memory runs out. */
struct pcapng *pcapng_open(FILE *stream);
void pcapng_close(struct pcapng *file);

/* False at the end. If that came early, `damage` says why. */
bool pcapng_read(struct pcapng *file, struct captured_frame *frame, struct error *damage);
