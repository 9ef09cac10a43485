/* Checks and unpacks bundles. A bundle is checked whole before any of its packets is believed. */
#include "net/bundle.h"

bool bundle_open(struct bundle_reader *reader, const uint8_t *datagram, size_t length)
{
    if (!bundle_is_present(datagram, length) || load_u16(datagram + BUNDLE_LENGTH_AT) > length) {
        return false;
    }
    size_t end = load_u16(datagram + BUNDLE_LENGTH_AT);
    size_t at = BUNDLE_HEADER_BYTES;
    while (at + BUNDLE_PREFIX_BYTES <= end && load_u16(datagram + at) > 0) {
        at += BUNDLE_PREFIX_BYTES + load_u16(datagram + at);
    }
    if (at != end || end == BUNDLE_HEADER_BYTES) {
        return false;
    }
    *reader = (struct bundle_reader){datagram + BUNDLE_HEADER_BYTES, datagram + end};
    return true;
}

uint32_t bundle_count(const uint8_t *datagram, size_t length)
{
    struct bundle_reader reader = {0};
    uint32_t count = 0;
    for (bundle_open(&reader, datagram, length); bundle_next(&reader, &datagram, &length);) {
        count++;
    }
    return count;
}
