/* Builds and reads VAP-1 datagrams for tests, with its own offsets so a codec slip cannot hide. */
#include "unit/protocol/vap1/datagrams.h"

#include "base/big_endian.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

struct datagram wire_of_bytes(int type, uint32_t snapshot, double seconds, const void *payload,
                              size_t length)
{
    struct datagram datagram = {24 + length, {'V', 'A', 'P', '1', 1, (uint8_t)type}};
    uint64_t bits;
    memcpy(&bits, &seconds, sizeof bits);
    store_u32(datagram.bytes + 6, snapshot);
    store_u64(datagram.bytes + 14, bits);
    store_u16(datagram.bytes + 22, (uint16_t)length);
    memcpy(datagram.bytes + 24, payload, length);
    return datagram;
}

struct datagram wire_of(int type, uint32_t snapshot, const char *payload)
{
    return wire_of_bytes(type, snapshot, 1.5, payload, strlen(payload));
}

struct datagram wire_compressed(uint32_t snapshot, const char *text)
{
    uint8_t packed[VAP1_RECEIVE_MAX];
    uLongf length = sizeof packed;
    cr_assert_eq(compress(packed, &length, (const uint8_t *)text, strlen(text)), Z_OK);
    return wire_of_bytes(VAP1_SNAPSHOT_FULL, snapshot, 1.5, packed, length);
}

const char *wire_grid_text(const uint8_t owners[GRID_CELLS], uint32_t snapshot)
{
    static char text[VAP1_RECEIVE_MAX];
    char *end = text + sprintf(text, "{\"grid\": [");
    for (int y = 0; y < 20; y++) {
        for (int x = 0; x < 20; x++) {
            end += sprintf(end, "%s%d", x == 0 ? "[" : ", ", owners[20 * y + x]);
        }
        end += sprintf(end, "]%s", y < 19 ? ", " : "");
    }
    sprintf(end, "], \"timestamp\": 1.500000, \"snapshot_id\": %u}", snapshot);
    return text;
}

static bool matches(const struct fake_packet *packet, int type, endpoint to)
{
    return packet->bytes[5] == type && (to == EVERYONE || packet->to == to);
}

size_t wire_count(const struct fake_host *host, int type, endpoint to)
{
    size_t count = 0;
    for (size_t i = 0; i < host->sent_count; i++) {
        count += matches(&host->sent[i], type, to);
    }
    return count;
}

const struct fake_packet *wire_last(const struct fake_host *host, int type, endpoint to)
{
    for (size_t i = host->sent_count; i-- > 0;) {
        if (matches(&host->sent[i], type, to)) {
            return &host->sent[i];
        }
    }
    cr_assert_fail("nothing of type %d was sent", type);
    abort();
}

const char *wire_last_text(const struct fake_host *host, int type, endpoint to)
{
    static char text[VAP1_RECEIVE_MAX];
    const struct fake_packet *packet = wire_last(host, type, to);
    snprintf(text, sizeof text, "%.*s", (int)packet->length - 24, (const char *)packet->bytes + 24);
    return text;
}

void wire_assert_interval(const struct fake_host *host, int type, endpoint to, uint64_t interval_ms)
{
    cr_assert_geq(wire_count(host, type, to), 3);
    uint64_t last_ns = 0;
    for (size_t i = 0; i < host->sent_count; i++) {
        if (matches(&host->sent[i], type, to)) {
            uint64_t gap_ms = (host->sent[i].at_ns - last_ns) / NS_PER_MS;
            cr_assert(last_ns == 0 || gap_ms == interval_ms, "a gap of %d ms", (int)gap_ms);
            last_ns = host->sent[i].at_ns;
        }
    }
}
