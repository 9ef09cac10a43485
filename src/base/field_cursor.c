/* Reads and writes a packet's fields. Every field is checked against the room that is left. */
#include "base/field_cursor.h"

#include "base/text/text.h"

#include <inttypes.h>
#include <string.h>

static bool wants_reason(const struct cursor *cursor)
{
    return cursor->why != NULL && !cursor->failed;
}

void cursor_expect(struct cursor *cursor, bool condition, uint64_t value, const char *expected)
{
    if (!condition && wants_reason(cursor)) {
        rejection_found(cursor->why, cursor->field, "%" PRIu64, value);
        rejection_expected(cursor->why, "%s", expected);
    }
    cursor_require(cursor, condition);
}

void cursor_bytes(struct cursor *cursor, uint8_t *bytes, size_t length)
{
    if (length > cursor->size - cursor->used && wants_reason(cursor)) {
        rejection_found(cursor->why, "length", "%zu", cursor->size);
        rejection_expected(cursor->why, "at least %zu bytes, to hold the %s", cursor->used + length,
                           cursor->field);
    }
    cursor_require(cursor, length <= cursor->size - cursor->used);
    if (cursor->failed || length == 0) {
        return;
    }
    if (cursor->target != NULL) {
        memcpy(cursor->target + cursor->used, bytes, length);
    } else {
        memcpy(bytes, cursor->source + cursor->used, length);
    }
    cursor->used += length;
}

uint64_t cursor_number(struct cursor *cursor, uint64_t value, size_t width, uint64_t most)
{
    uint8_t bytes[sizeof value];
    for (size_t i = width; i-- > 0; value >>= 8) {
        bytes[i] = (uint8_t)value;
    }
    cursor_require(cursor, cursor->target == NULL || value == 0); /* all of it fitted */
    cursor_bytes(cursor, bytes, width);
    value = 0;
    for (size_t i = 0; i < width; i++) {
        value = value << 8 | bytes[i];
    }
    if (value > most && wants_reason(cursor)) {
        rejection_found(cursor->why, cursor->field, "%" PRIu64, value);
        rejection_expected(cursor->why, "at most %" PRIu64, most);
    }
    cursor_require(cursor, value <= most);
    return cursor->failed ? 0 : value;
}

void cursor_text(struct cursor *cursor, char *text, size_t capacity)
{
    size_t length = (size_t)cursor_number(cursor, strnlen(text, capacity), 1, capacity - 1);
    if (cursor->target != NULL) {
        cursor_bytes(cursor, (uint8_t *)text, length);
        return;
    }
    char raw[UINT8_MAX] = {0};
    cursor_bytes(cursor, (uint8_t *)raw, length);
    text_sanitize(text, capacity, raw, length);
}

void cursor_address(struct cursor *cursor, ip_address *address)
{
    uint8_t bytes[ADDRESS_BYTES];
    address_to_bytes(*address, bytes);
    cursor_bytes(cursor, bytes, sizeof bytes);
    *address = cursor->failed ? 0 : address_from_bytes(bytes, 0);
}

void cursor_short_address(struct cursor *cursor, ip_address *address)
{
    uint64_t length =
        cursor_number(cursor, address_is_ipv6(*address) ? ADDRESS_BYTES : 4, 1, UINT8_MAX);
    if (length == ADDRESS_BYTES) {
        cursor_address(cursor, address);
    } else {
        cursor_require(cursor, length == 4);
        *address = cursor_number(cursor, *address, 4, UINT32_MAX);
    }
}

uint64_t cursor_varint(struct cursor *cursor, uint64_t value, uint64_t most)
{
    uint64_t read = 0;
    uint64_t byte = 0x80;
    for (unsigned shift = 0; (byte & 0x80) && shift < 63; shift += 7, value >>= 7) {
        byte = cursor_number(cursor, (value & 0x7f) | (value > 0x7f ? 0x80 : 0), 1, UINT8_MAX);
        read |= (byte & 0x7f) << shift;
    }
    cursor_require(cursor, !(byte & 0x80) && read <= most);
    return cursor->failed ? 0 : read;
}

void cursor_endpoint(struct cursor *cursor, endpoint *at)
{
    ip_address address = endpoint_address(*at);
    cursor_short_address(cursor, &address);
    *at = endpoint_of(address, (uint16_t)cursor_number(cursor, endpoint_port(*at), 2, UINT16_MAX));
}
