/* Whatever decodes encodes to bytes that decode and encode to themselves. */
#include "fuzz/fuzz.h"
#include "mazewar/cs244b.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (int layout = MAZEWAR_CS244B_PUBLISHED; layout <= MAZEWAR_CS244B_LEGACY; layout++) {
        struct mazewar_cs244b_packet packet;
        uint8_t first[MAZEWAR_CS244B_DATAGRAM_MAX];
        uint8_t second[MAZEWAR_CS244B_DATAGRAM_MAX];
        if (mazewar_cs244b_decode(layout, data, size, &packet)) {
            size_t length = mazewar_cs244b_encode(layout, &packet, first);
            REQUIRE(mazewar_cs244b_decode(layout, first, length, &packet));
            REQUIRE(mazewar_cs244b_encode(layout, &packet, second) == length);
            REQUIRE(memcmp(first, second, length) == 0);
        }
    }
    return 0;
}
