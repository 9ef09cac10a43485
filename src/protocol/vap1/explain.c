/* Finds the field that a VAP-1 datagram gets wrong, in the order that the decoder checks them. */
#include "protocol/vap1/explain.h"

#include "base/big_endian.h"
#include "protocol/vap1/codec.h"

#include <jansson.h>

enum {
    VERSION_AT = 4,
    TYPE_AT = 5,
    LENGTH_AT = 22,
    PADDED_LENGTH_AT = 24, /* once the snapshot's number is aligned to 4 bytes */
    PADDED_HEADER_BYTES = 26,
    PADDED_STRUCT_BYTES = 32,
};

static const char swapped_hint[] = "it reads well with its bytes swapped: the wire is big-endian";

static bool fits_padded_header(const struct packet *packet)
{
    if (packet->length < PADDED_HEADER_BYTES) {
        return false;
    }
    uint16_t field = load_u16(packet->bytes + PADDED_LENGTH_AT);
    size_t headers[] = {packet->length - field, packet->length - __builtin_bswap16(field)};
    return headers[0] == PADDED_HEADER_BYTES || headers[0] == PADDED_STRUCT_BYTES ||
           headers[1] == PADDED_HEADER_BYTES || headers[1] == PADDED_STRUCT_BYTES;
}

static bool explain_header(const struct packet *packet, struct rejection *why)
{
    const uint8_t *bytes = packet->bytes;
    if (packet->length < VAP1_HEADER_BYTES || packet->length > VAP1_RECEIVE_MAX) {
        rejection_found(why, "length", "%zu", packet->length);
        return rejection_expected(why, "%d to %d bytes", VAP1_HEADER_BYTES, VAP1_RECEIVE_MAX);
    }
    if (load_u32(bytes) != VAP1_MAGIC) {
        rejection_found(why, "protocol ID", "0x%08x", load_u32(bytes));
        if (__builtin_bswap32(load_u32(bytes)) == VAP1_MAGIC) {
            rejection_name_slip(why, SLIP_SWAPPED_BYTES, swapped_hint);
        }
        return rejection_expected(why, "0x%08x", (unsigned)VAP1_MAGIC);
    }
    if (bytes[VERSION_AT] != VAP1_VERSION) {
        rejection_found(why, "version", "%u", bytes[VERSION_AT]);
        return rejection_expected(why, "%d", VAP1_VERSION);
    }
    if (bytes[TYPE_AT] < VAP1_JOIN_REQ || bytes[TYPE_AT] > VAP1_ACQUIRE_ACK) {
        rejection_found(why, "message type", "%u", bytes[TYPE_AT]);
        return rejection_expected(why, "%d to %d", VAP1_JOIN_REQ, VAP1_ACQUIRE_ACK);
    }
    uint16_t claimed = load_u16(bytes + LENGTH_AT);
    size_t actual = packet->length - VAP1_HEADER_BYTES;
    rejection_found(why, "payload length", "%u", claimed);
    if (__builtin_bswap16(claimed) == actual) {
        rejection_name_slip(why, SLIP_SWAPPED_BYTES, swapped_hint);
    } else if (fits_padded_header(packet)) {
        rejection_name_slip(why, SLIP_STRUCT_PADDING,
                            "it reads well as a padded struct: the length is at byte 24, not 22");
    }
    return claimed != actual && rejection_expected(why, "%zu, the bytes after the header", actual);
}

static bool explain_member(const json_t *object, const char *name, int low, int high,
                           struct rejection *why)
{
    const json_t *value = json_object_get(object, name);
    if (!json_is_integer(value)) {
        rejection_found(why, name, "%s", value == NULL ? "missing" : "not a whole number");
    } else if (json_integer_value(value) < low || json_integer_value(value) > high) {
        rejection_found(why, name, "%lld", (long long)json_integer_value(value));
    } else {
        return false;
    }
    return rejection_expected(why, "a whole number from %d to %d", low, high);
}

static bool explain_object(uint8_t type, const json_t *object, struct rejection *why)
{
    if (type == VAP1_JOIN_ACK) {
        return explain_member(object, "player_id", 1, GRID_OWNER_MAX, why);
    }
    if (type == VAP1_ACQUIRE_EVENT || type == VAP1_ACQUIRE_ACK) {
        return explain_member(object, "x", 0, GRID_SIDE - 1, why) ||
               explain_member(object, "y", 0, GRID_SIDE - 1, why);
    }
    bool is_delta = type == VAP1_SNAPSHOT_DELTA;
    const char *name = is_delta ? "changes" : "results";
    rejection_found(why, name, "%s",
                    json_object_get(object, name) == NULL ? "missing"
                                                          : "misshapen or out of range");
    return rejection_expected(why, "a list of %s",
                              is_delta ? "[y, x, owner]" : "{rank, player_id, score}");
}

static bool explain_payload(const struct packet *packet, struct rejection *why)
{
    size_t length = packet->length - VAP1_HEADER_BYTES;
    if (packet->bytes[TYPE_AT] == VAP1_SNAPSHOT_FULL) {
        rejection_found(why, "payload", "%zu bytes that hold no whole grid", length);
        return rejection_expected(why, "zlib-compressed JSON whose grid has %d rows of %d owners",
                                  GRID_SIDE, GRID_SIDE);
    }
    json_error_t error;
    json_t *object = json_loadb((const char *)packet->bytes + VAP1_HEADER_BYTES, length, 0, &error);
    if (object == NULL) {
        rejection_found(why, "payload", "%zu bytes that stop being JSON at byte %d", length,
                        error.position);
        return rejection_expected(why, "a JSON object");
    }
    bool is_explained = explain_object(packet->bytes[TYPE_AT], object, why);
    json_decref(object);
    return is_explained;
}

bool vap1_explain(const void *state, const struct packet *packet, struct rejection *why)
{
    (void)state;
    struct vap1_message message;
    if (!vap1_decode(packet->bytes, packet->length, &message)) {
        return explain_header(packet, why) || explain_payload(packet, why);
    }
    /* Only a server rejects a message that decodes. */
    rejection_found(why, "acknowledged snapshot", "%u", message.snapshot);
    return message.type == VAP1_SNAPSHOT_ACK &&
           rejection_expected(why, "one that the server has sent in this match");
}
