/* Finds the field that a CS244B datagram gets wrong, and tries the other ways to read it. */
#include "protocol/cs244b/explain.h"

#include "base/big_endian.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    PUBLISHED_GUID_AT = 4,
    PADDED_GUID_AT = 8,
    HEADER_FIELDS_BYTES = 16, /* the GUID and the sequence number */
    LIKELY_SCORE_MAX = 1 << 20,
};

static const char *const type_names[] = {"State",      "Nickname", "Tagged",
                                         "Tagged ACK", "Leaving",  "Request"};

struct maze_bounds {
    unsigned width;
    unsigned height;
};

/* One way to read a datagram. */
struct wire_reading {
    enum mazewar_cs244b_layout layout;
    bool is_swapped;
};

static struct maze_bounds bounds_of(const struct maze *maze)
{
    return maze != NULL ? (struct maze_bounds){maze->id.width, maze->id.height}
                        : (struct maze_bounds){MAZE_SIDE_MAX, MAZE_SIDE_MAX};
}

static bool is_inside(struct mazewar_cs244b_position position, struct maze_bounds bounds)
{
    return position.x < bounds.width && position.y < bounds.height;
}

static size_t guid_at(enum mazewar_cs244b_layout layout)
{
    return layout == MAZEWAR_CS244B_LEGACY ? PADDED_GUID_AT : PUBLISHED_GUID_AT;
}

static size_t copy_datagram(const struct packet *datagram,
                            uint8_t copy[MAZEWAR_CS244B_DATAGRAM_MAX])
{
    size_t length = MIN(datagram->length, (size_t)MAZEWAR_CS244B_DATAGRAM_MAX);
    memset(copy, 0, MAZEWAR_CS244B_DATAGRAM_MAX);
    if (length > 0) {
        memcpy(copy, datagram->bytes, length);
    }
    return length;
}

/* Swapping turns a State's words round. Senders often swap those and not the 64-bit fields. */
static bool read_as(struct wire_reading reading, const struct packet *datagram,
                    struct mazewar_cs244b_packet *packet)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    size_t length = copy_datagram(datagram, bytes);
    uint8_t *body = bytes + guid_at(reading.layout) + HEADER_FIELDS_BYTES;
    for (size_t at = 0; reading.is_swapped && bytes[0] == MAZEWAR_CS244B_STATE && at < 12;
         at += 4) {
        store_u32(body + at, __builtin_bswap32(load_u32(body + at)));
    }
    return mazewar_cs244b_decode(reading.layout, bytes, length, packet);
}

static bool is_likely_sequence(uint64_t sequence)
{
    return sequence <= UINT32_MAX;
}

static bool is_likely_name(const char *name)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < length; i++) {
        if ((uint8_t)name[i] < ' ' || (uint8_t)name[i] >= 0xf8) {
            return false;
        }
    }
    return length > 0 && length < MAZEWAR_CS244B_NAME_SIZE - 1;
}

/* Stricter than what a node accepts, since it is evidence. No rat stands in the outer wall. */
static bool reads_well(struct wire_reading reading, const struct packet *datagram,
                       struct maze_bounds bounds, struct mazewar_cs244b_packet *packet)
{
    if (!read_as(reading, datagram, packet) || packet->guid == 0 ||
        !(is_likely_sequence(packet->sequence) ||
          (reading.is_swapped && is_likely_sequence(__builtin_bswap64(packet->sequence))))) {
        return false;
    }
    const struct mazewar_cs244b_state *state = &packet->state;
    switch (packet->type) {
    case MAZEWAR_CS244B_STATE:
        return state->rat.x > 0 && state->rat.y > 0 && is_inside(state->rat, bounds) &&
               is_inside(state->projectile, bounds) && llabs(state->score) < LIKELY_SCORE_MAX;
    case MAZEWAR_CS244B_NICKNAME:
        return is_likely_name(packet->nickname.name);
    case MAZEWAR_CS244B_LEAVING:
        return packet->subject.guid == packet->guid;
    default:
        return false; /* any bytes would pass for the other types */
    }
}

bool cs244b_reads_well(const struct dialect *dialect, const struct packet *datagram)
{
    struct mazewar_cs244b_packet packet;
    return datagram->length == dialect->datagram_size &&
           reads_well((struct wire_reading){dialect->layout, false}, datagram, bounds_of(NULL),
                      &packet);
}

bool cs244b_name_is_unterminated(const struct dialect *dialect, const struct packet *datagram)
{
    const uint8_t *name = datagram->bytes + guid_at(dialect->layout) + HEADER_FIELDS_BYTES;
    return memchr(name, '\0', MAZEWAR_CS244B_NAME_SIZE) == NULL;
}

/* htonl() on the descriptor leaves it in byte 3, so that every packet looks like a State. */
static bool find_wide_type(struct wire_reading usual, const struct packet *datagram,
                           struct maze_bounds bounds, struct rejection *rejection)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    struct packet narrowed = {.bytes = bytes, .length = copy_datagram(datagram, bytes)};
    struct mazewar_cs244b_packet packet;
    uint32_t type = load_u32(bytes);
    bytes[0] = (uint8_t)type;
    if (type == 0 || type > MAZEWAR_CS244B_REQUEST ||
        !reads_well(usual, &narrowed, bounds, &packet)) {
        return false;
    }
    rejection_name_slip(
        rejection, SLIP_WIDE_TYPE,
        "it reads well as a %s whose descriptor fills 4 bytes: that is byte 0 alone",
        type_names[type]);
    return true;
}

static void name_other_layout(struct wire_reading reading, const struct packet *datagram,
                              struct rejection *rejection)
{
    const char *order = reading.is_swapped ? " and its bytes swapped" : "";
    if (reading.layout == MAZEWAR_CS244B_PUBLISHED) {
        rejection_name_slip(rejection, SLIP_OTHER_DIALECT,
                            "it reads well with its GUID at byte 4%s, as --protocol cs244b has it",
                            order);
    } else if (datagram->length == cs244b_legacy_dialect.datagram_size && !reading.is_swapped) {
        rejection_name_slip(rejection, SLIP_OTHER_DIALECT,
                            "it reads well as a padded struct with its GUID at byte 8, as "
                            "--protocol cs244b-legacy has it");
    } else {
        rejection_name_slip(rejection, SLIP_STRUCT_PADDING,
                            "it reads well as a padded struct%s: its GUID is at byte 8, not 4",
                            order);
    }
}

bool cs244b_find_slip(const struct dialect *dialect, const struct maze *maze,
                      const struct packet *datagram, struct rejection *rejection)
{
    struct wire_reading usual = {dialect->layout, false};
    struct maze_bounds bounds = bounds_of(maze);
    struct mazewar_cs244b_packet packet;
    if (reads_well(usual, datagram, bounds_of(NULL), &packet) &&
        (packet.sequence > 0 || reads_well(usual, datagram, bounds, &packet))) {
        return false; /* at worst, it is from a larger maze */
    }
    if (reads_well((struct wire_reading){usual.layout, true}, datagram, bounds, &packet)) {
        rejection_name_slip(rejection, SLIP_SWAPPED_BYTES,
                            "it reads well with its bytes swapped: the wire is big-endian");
        return true;
    }
    if (reads_well((struct wire_reading){usual.layout, true}, datagram, bounds_of(NULL), &packet)) {
        return false; /* it may be swapped, in a larger maze, so no other reading is evidence */
    }
    for (int is_swapped = 0; is_swapped <= 1; is_swapped++) {
        struct wire_reading other = {usual.layout == MAZEWAR_CS244B_LEGACY
                                         ? MAZEWAR_CS244B_PUBLISHED
                                         : MAZEWAR_CS244B_LEGACY,
                                     is_swapped};
        if (reads_well(other, datagram, bounds, &packet)) {
            name_other_layout(other, datagram, rejection);
            rejection->player = packet.guid;
            return true;
        }
    }
    return find_wide_type(usual, datagram, bounds, rejection);
}

/* The decoder is asked for the least length, so that no second table can disagree with it. */
static bool explain_undecodable(const struct dialect *dialect, const struct packet *datagram,
                                struct rejection *rejection)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    size_t least = copy_datagram(datagram, bytes);
    if (bytes[0] > MAZEWAR_CS244B_REQUEST) {
        rejection_found(rejection, "descriptor", "%u", bytes[0]);
        return rejection_expected(rejection, "0 to %d", MAZEWAR_CS244B_REQUEST);
    }
    rejection_found(rejection, "length", "%zu", datagram->length);
    if (datagram->length == 0) {
        return rejection_expected(rejection, "%u bytes", dialect->datagram_size);
    }
    struct mazewar_cs244b_packet packet;
    while (!mazewar_cs244b_decode(dialect->layout, bytes, least, &packet)) {
        least++;
    }
    return rejection_expected(rejection, "at least %zu bytes for a %s", least,
                              type_names[bytes[0]]);
}

static bool explain_position(const char *field, struct mazewar_cs244b_position position,
                             uint32_t word, const struct maze *maze, const char *alternative,
                             struct rejection *rejection)
{
    struct maze_bounds bounds = bounds_of(maze);
    if (is_inside(position, bounds)) {
        return false;
    }
    rejection_found(rejection, field, "%u,%u (0x%08" PRIx32 ")", position.x, position.y, word);
    return rejection_expected(rejection, "a cell of %s %ux%u maze%s",
                              maze != NULL ? "our" : "at most a", bounds.width, bounds.height,
                              alternative);
}

static bool explain_body(const struct mazewar_cs244b_packet *packet, const uint8_t *body,
                         const struct maze *maze, struct rejection *rejection)
{
    if (packet->type == MAZEWAR_CS244B_STATE) {
        return explain_position("State's rat position", packet->state.rat, load_u32(body), maze, "",
                                rejection) ||
               explain_position("State's projectile position", packet->state.projectile,
                                load_u32(body + 4), maze, ", or 0xffffffff for none", rejection);
    }
    if (packet->type == MAZEWAR_CS244B_TAGGED && packet->subject.guid == packet->guid) {
        rejection_found(rejection, "Tagged's shooter", "%016" PRIx64, packet->subject.guid);
        return rejection_expected(rejection, "the shooter's GUID, not the sender's own");
    }
    if (packet->type == MAZEWAR_CS244B_LEAVING && packet->subject.guid != packet->guid) {
        rejection_found(rejection, "Leaving's GUID", "%016" PRIx64, packet->subject.guid);
        if (packet->subject.guid == __builtin_bswap64(packet->guid)) {
            rejection_name_slip(rejection, SLIP_SWAPPED_BYTES,
                                "one is the other with its bytes swapped: the wire is big-endian");
        }
        return rejection_expected(rejection, "the sender's own, %016" PRIx64, packet->guid);
    }
    return false;
}

bool cs244b_explain(const struct dialect *dialect, const struct maze *maze,
                    const struct packet *datagram, struct rejection *rejection)
{
    struct mazewar_cs244b_packet packet;
    if (!mazewar_cs244b_decode(dialect->layout, datagram->bytes, datagram->length, &packet)) {
        explain_undecodable(dialect, datagram, rejection);
    } else if (explain_body(&packet,
                            datagram->bytes + guid_at(dialect->layout) + HEADER_FIELDS_BYTES, maze,
                            rejection)) {
        rejection->player = packet.guid;
    } else {
        return false;
    }
    if (rejection->slip == SLIP_NONE) {
        cs244b_find_slip(dialect, maze, datagram, rejection);
    }
    return true;
}
