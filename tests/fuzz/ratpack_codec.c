/* Whatever decodes encodes to bytes that decode and encode to themselves. */
#include "fuzz/fuzz.h"
#include "protocol/ratpack/codec.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct ratpack_message message;
    uint8_t first[RATPACK_DATAGRAM_SIZE];
    uint8_t second[RATPACK_DATAGRAM_SIZE];
    if (ratpack_decode(data, size, &message)) {
        ratpack_encode(&message, first);
        REQUIRE(ratpack_decode(first, sizeof first, &message));
        ratpack_encode(&message, second);
        REQUIRE(memcmp(first, second, sizeof first) == 0);
    }
    return 0;
}
