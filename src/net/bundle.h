/*
 * A bundle: several of a game's packets in one datagram. Big-endian. A seal, if any, follows it.
 *
 *   0      4        6        10         14
 *   | MWb1 | length | sender | sequence | packet's length 2 | packet | packet's length 2 | ...
 *
 * `length` is that of the whole bundle. Each sending thread draws its own `sender` and numbers its
 * bundles from 0, so that paths are measured in datagrams. No game's packet starts with an M.
 */
#pragma once

#include "base/big_endian.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    BUNDLE_MAGIC = 0x4d576231,
    BUNDLE_LENGTH_AT = 4,
    BUNDLE_SENDER_AT = 6,
    BUNDLE_SEQUENCE_AT = 10,
    BUNDLE_HEADER_BYTES = 14,
    BUNDLE_PREFIX_BYTES = 2,
};

static inline bool bundle_is_present(const uint8_t *datagram, size_t length)
{
    return length >= BUNDLE_HEADER_BYTES && load_u32(datagram) == BUNDLE_MAGIC;
}

/* The packets of a bundle that have not been taken yet. */
struct bundle_reader {
    const uint8_t *next;
    const uint8_t *end;
};

/* False unless `datagram` starts with a bundle of one packet or more, which fill it exactly. */
bool bundle_open(struct bundle_reader *reader, const uint8_t *datagram, size_t length);

/* Its packets; zero unless it would open. */
uint32_t bundle_count(const uint8_t *datagram, size_t length);

/* False when none is left. */
static inline bool bundle_next(struct bundle_reader *reader, const uint8_t **bytes, size_t *length)
{
    if (reader->next == reader->end) {
        return false;
    }
    *length = load_u16(reader->next);
    *bytes = reader->next + BUNDLE_PREFIX_BYTES;
    reader->next = *bytes + *length;
    return true;
}
