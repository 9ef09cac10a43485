/* Finds the field that a Ratpack datagram gets wrong, in the order that the decoder checks them. */
#include "protocol/ratpack/explain.h"

#include "base/big_endian.h"
#include "protocol/ratpack/session.h"

#define MAGIC 0xdeadbeefU

enum {
    VERSION_AT = 4,
    TYPE_AT = 6,
    SOURCE_AT = 7,
    BODY_AT = 19,
    DIRECTION_AT = BODY_AT + 4,
};

static bool explain_constant(const char *field, uint32_t value, uint32_t swapped, uint32_t expected,
                             struct rejection *why)
{
    if (value == expected) {
        return false;
    }
    rejection_found(why, field, "0x%x", value);
    if (swapped == expected) {
        rejection_name_slip(why, SLIP_SWAPPED_BYTES,
                            "it reads well with its bytes swapped: the wire is big-endian");
    }
    return rejection_expected(why, "0x%x", expected);
}

/* The least that the decoder takes for this type, whatever the body holds. */
static size_t least_length(uint8_t type)
{
    uint8_t good[RATPACK_DATAGRAM_SIZE];
    struct ratpack_message message = {.type = type, .source = RATPACK_EVERYONE ^ 1};
    ratpack_encode(&message, good);
    size_t length = BODY_AT;
    while (length < sizeof good && !ratpack_decode(good, length, &message)) {
        length++;
    }
    return length;
}

static bool explain_header(const struct packet *packet, struct rejection *why)
{
    const uint8_t *bytes = packet->bytes;
    if (packet->length < BODY_AT) {
        rejection_found(why, "length", "%zu", packet->length);
        return rejection_expected(why, "at least the header's %d bytes", BODY_AT);
    }
    uint16_t version = load_u16(bytes + VERSION_AT);
    if (explain_constant("magic number", load_u32(bytes), __builtin_bswap32(load_u32(bytes)), MAGIC,
                         why) ||
        explain_constant("version", version, __builtin_bswap16(version), 1, why)) {
        return true;
    }
    if (bytes[TYPE_AT] >= RATPACK_TYPES) {
        rejection_found(why, "type", "%u", bytes[TYPE_AT]);
        return rejection_expected(why, "0 to %d", RATPACK_TYPES - 1);
    }
    if (packet->length < least_length(bytes[TYPE_AT])) {
        rejection_found(why, "length", "%zu", packet->length);
        return rejection_expected(why, "at least %zu bytes for type %u",
                                  least_length(bytes[TYPE_AT]), bytes[TYPE_AT]);
    }
    rejection_found(why, "source", "0x%08x", load_u32(bytes + SOURCE_AT));
    return load_u32(bytes + SOURCE_AT) == RATPACK_EVERYONE &&
           rejection_expected(why, "a player's ID: this one means everyone");
}

/* No rat stands in the outer wall. */
static bool is_likely_cell(const struct maze *maze, struct pose pose)
{
    return pose.x > 0 && pose.y > 0 && pose.facing < DIRECTIONS && maze_contains(maze, pose);
}

static bool explain_pose(const struct maze *maze, const uint8_t *bytes, struct rejection *why)
{
    struct pose pose = {load_u16(bytes + BODY_AT), load_u16(bytes + BODY_AT + 2),
                        bytes[DIRECTION_AT]};
    if (pose.facing >= DIRECTIONS) {
        rejection_found(why, "direction", "%u", pose.facing);
        rejection_expected(why, "0 to %d", DIRECTIONS - 1);
    } else if (!maze_contains(maze, pose)) {
        rejection_found(why, "position", "%u,%u", pose.x, pose.y);
        rejection_expected(why, "a cell of our %ux%u maze", maze->id.width, maze->id.height);
    } else {
        return false;
    }
    struct pose swapped = {__builtin_bswap16(pose.x), __builtin_bswap16(pose.y), pose.facing};
    struct pose padded = {load_u16(bytes + BODY_AT + 1), load_u16(bytes + BODY_AT + 3),
                          bytes[DIRECTION_AT + 1]};
    if (is_likely_cell(maze, swapped)) {
        rejection_name_slip(why, SLIP_SWAPPED_BYTES,
                            "it reads well with its bytes swapped: the wire is big-endian");
    } else if (is_likely_cell(maze, padded)) {
        rejection_name_slip(why, SLIP_STRUCT_PADDING,
                            "it reads well as a padded struct: its body is at byte 20, not 19");
    }
    return true;
}

bool ratpack_explain(const void *state, const struct packet *packet, struct rejection *why)
{
    const struct ratpack *session = state;
    const uint8_t *bytes = packet->bytes;
    if (explain_header(packet, why)) {
        return true;
    }
    bool is_join = bytes[TYPE_AT] == RATPACK_JOIN_RESPONSE;
    bool is_at_fault = false;
    if (is_join || bytes[TYPE_AT] == RATPACK_TAG_RESPONSE) {
        int code = bytes[is_join ? BODY_AT : BODY_AT + 4];
        int most = is_join ? JOIN_IN_PROGRESS : TAG_REJECT;
        rejection_found(why, "response code", "%d", code);
        is_at_fault = code > most && rejection_expected(why, "0 to %d", most);
    } else if (bytes[TYPE_AT] == RATPACK_LOCATION || bytes[TYPE_AT] == RATPACK_MISSILE) {
        is_at_fault = explain_pose(session->locations.roster->arena->maze, bytes, why);
    }
    why->player = load_u32(bytes + SOURCE_AT + (why->slip == SLIP_STRUCT_PADDING));
    return is_at_fault;
}
