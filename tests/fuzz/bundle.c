/* A bundle that opens gives packets that lie within it, end to end. */
#include "net/bundle.h"

#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bundle_reader reader;
    if (bundle_open(&reader, data, size)) {
        const uint8_t *bytes = NULL;
        size_t length = 0;
        while (bundle_next(&reader, &bytes, &length)) {
            REQUIRE(length > 0 && bytes + length <= data + size);
        }
        REQUIRE(bytes + length == data + load_u16(data + BUNDLE_LENGTH_AT));
    }
    return 0;
}
