/* The datagram with which `doctor` tests a group: a mark that no protocol accepts, and an ID. */
#pragma once

#include "base/big_endian.h"
#include "base/packet.h"

#define PROBE_MARK UINT64_C(0xff646f63746f7200) /* ff "doctor" 00 */

enum {
    PROBE_ID_AT = 8,
    PROBE_BYTES = 16,
};

static inline bool packet_is_probe(const struct packet *packet)
{
    return packet->length == PROBE_BYTES && load_u64(packet->bytes) == PROBE_MARK;
}
