/*
 * What may follow a game's own bytes in a datagram: the seal of a private game (net/seal.h), and
 * after that one of a relay's trailers. Each ends in a mark, so they are read from the end.
 *
 *   to a relay     | datagram | member 8           | f7 "MW" "m" |
 *   from a relay   | datagram | origin address 4   | f7 "MW" "4" |
 *                  | datagram | origin address 16  | f7 "MW" "6" |
 *   either way     | a message of control/relay/  | f7 "MW" "c" |
 *
 * No UTF-8 text has the byte f7, so a name at the end of a packet never reads as a mark.
 */
#pragma once

#include "base/big_endian.h"
#include "base/ip_address.h"

#include <stddef.h>

#define RELAY_MARK_MEMBER UINT32_C(0xf74d576d)
#define RELAY_MARK_IPV4 UINT32_C(0xf74d5734)
#define RELAY_MARK_IPV6 UINT32_C(0xf74d5736)
#define RELAY_MARK_CONTROL UINT32_C(0xf74d5763)

enum {
    UDP_HEADERS_BYTES = 28, /* with IPv4's */
    UDP_IPV6_HEADERS_BYTES = 48,
    MARK_BYTES = 4,
    SEAL_BYTES = 44,
    SEAL_MARK = 0x4d577331, /* MWs1 */
    MEMBER_TRAILER_BYTES = 8 + MARK_BYTES,
    ORIGIN_TRAILER_MAX = ADDRESS_BYTES + MARK_BYTES,
};

/* Zero if the datagram is too short to have one. */
static inline uint32_t trailer_mark(const uint8_t *datagram, size_t length)
{
    return length > MARK_BYTES ? load_u32(datagram + length - MARK_BYTES) : 0;
}

static inline bool mark_is_a_relays(uint32_t mark)
{
    return mark == RELAY_MARK_MEMBER || mark == RELAY_MARK_IPV4 || mark == RELAY_MARK_IPV6 ||
           mark == RELAY_MARK_CONTROL;
}

/* Whether it ends as a seal does, under whatever key. */
static inline bool seal_is_present(const uint8_t *datagram, size_t length)
{
    return length > SEAL_BYTES && trailer_mark(datagram, length) == SEAL_MARK;
}

static inline void member_trailer_write(uint8_t *end, uint64_t member)
{
    store_u64(end, member);
    store_u32(end + 8, RELAY_MARK_MEMBER);
}

/* Zero if it has none. */
static inline size_t origin_trailer_length(const uint8_t *datagram, size_t length)
{
    uint32_t mark = trailer_mark(datagram, length);
    size_t trailer = mark == RELAY_MARK_IPV4   ? 4 + MARK_BYTES
                     : mark == RELAY_MARK_IPV6 ? ORIGIN_TRAILER_MAX
                                               : 0;
    return trailer < length ? trailer : 0;
}

/* `length` is the trailer's own. */
static inline ip_address origin_trailer_read(const uint8_t *trailer, size_t length)
{
    return length == ORIGIN_TRAILER_MAX ? address_from_bytes(trailer, 0) : load_u32(trailer);
}

/* Returns its length. */
static inline size_t origin_trailer_write(uint8_t *end, ip_address origin)
{
    if (address_is_ipv6(origin)) {
        address_to_bytes(origin, end);
        store_u32(end + ADDRESS_BYTES, RELAY_MARK_IPV6);
        return ORIGIN_TRAILER_MAX;
    }
    store_u32(end, (uint32_t)origin);
    store_u32(end + 4, RELAY_MARK_IPV4);
    return 4 + MARK_BYTES;
}
