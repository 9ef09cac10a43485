/* Checkers that share a memo of good datagrams. */
#include "net/seal.h"

#include <criterion/criterion.h>

enum {
    PAYLOAD = 64,
    NOW_MS = 1000,
};

Test(seal, a_shared_memo_lets_no_altered_or_repeated_datagram_through)
{
    struct region region = {0};
    struct sealer sealer = {.key.bytes = {1}, .id = 2};
    struct seal_memo *memo = REGION_ARRAY(&region, struct seal_memo, 1);
    struct seal_checker checkers[2];
    for (int i = 0; i < 2; i++) {
        seal_checker_init(&checkers[i], &region, &sealer.key, NOW_MS);
        checkers[i].memo = memo;
    }
    uint8_t datagram[PAYLOAD + SEAL_BYTES] = {0};
    sealer_seal(&sealer, datagram, PAYLOAD, NOW_MS);
    cr_assert_eq(seal_check(&checkers[0], datagram, sizeof datagram, NOW_MS), SEAL_GOOD);

    for (size_t at = 0; at < sizeof datagram; at++) {
        datagram[at] ^= 1;
        for (int copy = 0; copy < 2; copy++) {
            cr_assert_neq(seal_check(&checkers[1], datagram, sizeof datagram, NOW_MS), SEAL_GOOD);
        }
        datagram[at] ^= 1;
    }
    cr_assert_eq(seal_check(&checkers[1], datagram, sizeof datagram, NOW_MS), SEAL_GOOD);
    cr_assert_eq(seal_check(&checkers[1], datagram, sizeof datagram, NOW_MS), SEAL_REPLAYED);
    region_release(&region);
}
