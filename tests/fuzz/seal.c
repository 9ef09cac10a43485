/* Nothing passes without the key; with it, a datagram passes once, whatever the counters do. */
#include "net/seal.h"

#include "base/big_endian.h"
#include "fuzz/fuzz.h"

enum {
    NOW_MS = 1000000
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct seal_checker checker;
    struct sealer sealer = {.key.bytes = {1, 2, 3}};
    seal_checker_init(&checker, &region, &sealer.key, NOW_MS);
    REQUIRE(!region.failed && seal_check(&checker, data, size, NOW_MS) != SEAL_GOOD);
    for (size_t at = 0; at + 9 <= size; at += 9) {
        uint8_t datagram[1 + SEAL_BYTES] = {data[at]};
        sealer.id = data[at] % 4;
        sealer.counter = load_u64(data + at + 1);
        sealer_seal(&sealer, datagram, 1, NOW_MS);
        REQUIRE(seal_check(&checker, datagram, sizeof datagram, NOW_MS) != SEAL_WRONG_KEY);
        REQUIRE(seal_check(&checker, datagram, sizeof datagram, NOW_MS) == SEAL_REPLAYED);
    }
    region_release(&region);
    return 0;
}
