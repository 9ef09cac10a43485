/* A VAP-1 datagram either fails to decode, or says the same when we send it on. */
#include "base/big_endian.h"
#include "fuzz/fuzz.h"
#include "protocol/vap1/codec.h"

static void check(const uint8_t *bytes, size_t length)
{
    struct vap1_message first;
    struct vap1_message second;
    uint8_t datagram[VAP1_SEND_MAX];
    if (!vap1_decode(bytes, length, &first)) {
        return;
    }
    REQUIRE(first.cell < GRID_CELLS);
    first.seconds = 1.5;
    size_t again = vap1_encode(&first, datagram);
    REQUIRE(again == 0 || (vap1_decode(datagram, again, &second) && second.type == first.type &&
                           second.cell == first.cell && second.player == first.player &&
                           second.result_count == first.result_count &&
                           memcmp(second.owners, first.owners, sizeof first.owners) == 0));
}

/* The input is tried as it is, and as the type and payload behind a sound header. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check(data, size);
    if (size > 0 && size <= VAP1_RECEIVE_MAX) {
        uint8_t datagram[VAP1_HEADER_BYTES + VAP1_RECEIVE_MAX] = {'V', 'A',          'P',
                                                                  '1', VAP1_VERSION, data[0] % 16};
        store_u16(datagram + VAP1_HEADER_BYTES - 2, (uint16_t)(size - 1));
        memcpy(datagram + VAP1_HEADER_BYTES, data + 1, size - 1);
        check(datagram, VAP1_HEADER_BYTES + size - 1);
    }
    return 0;
}
