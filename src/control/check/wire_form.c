/*
 * Section 3, the packet definitions. A datagram in the wrong form still decodes, as nonsense, so
 * its sequence number gives it away: of all readings, only the right one is a small number.
 */
#include "control/check/wire_form.h"

#include "base/big_endian.h"
#include "protocol/cs244b/explain.h"

#include <inttypes.h>
#include <string.h>

enum {
    GUID_AND_SEQUENCE_BYTES = 16,
    USUAL_SIDE_MAX = 64,
    USUAL_SCORE_MAX = 1 << 12,
    SWAPPED_SCORE_MIN = 1 << 20,
    SWAPPED_TIME_FACTOR = 1024, /* by which a timestamp shrinks when it is read the right way */
    SWAPPED_Y_MIN = 512, /* swapping a position word moves the low byte of x to the top of y */
};

static size_t guid_offset(enum mazewar_cs244b_layout layout)
{
    return layout == MAZEWAR_CS244B_LEGACY ? 8 : 4;
}

static const char *const order_names[] = {
    [ORDER_LITTLE_ENDIAN] = "the bytes are little-endian",
    [ORDER_HALVES_SWAPPED] = "the two 32-bit halves are swapped, as when htonl() is given 64 bits",
};

/* Each order is its own inverse. */
static uint64_t in_order(uint64_t value, enum byte_order order)
{
    return order == ORDER_LITTLE_ENDIAN    ? __builtin_bswap64(value)
           : order == ORDER_HALVES_SWAPPED ? value << 32 | value >> 32
                                           : value;
}

static struct wire_form read_as(const struct packet *datagram, enum mazewar_cs244b_layout layout,
                                enum byte_order order)
{
    struct wire_form form = {.layout = layout, .order = order};
    if (datagram->length >= guid_offset(layout) + GUID_AND_SEQUENCE_BYTES) {
        uint64_t sequence = load_u64(datagram->bytes + guid_offset(layout) + 8);
        form.has_header = true;
        form.guid = load_u64(datagram->bytes + guid_offset(layout));
        form.sequence = in_order(sequence, order);
    }
    return form;
}

struct wire_form wire_form_find(const struct packet *datagram, enum mazewar_cs244b_layout expected)
{
    const struct dialect *other =
        expected == MAZEWAR_CS244B_LEGACY ? &cs244b_published_dialect : &cs244b_legacy_dialect;
    bool has_other_size = datagram->length == other->datagram_size;
    bool has_own_size = datagram->length == cs244b_published_dialect.datagram_size +
                                                (size_t)cs244b_legacy_dialect.datagram_size -
                                                other->datagram_size;
    enum mazewar_cs244b_layout layouts[] = {has_other_size ? other->layout : expected,
                                            has_other_size ? expected : other->layout};
    struct wire_form best = read_as(datagram, expected, ORDER_BIG_ENDIAN);
    uint64_t least = UINT64_C(1) << 32;
    for (unsigned i = 0; i < (has_own_size ? 1U : 2U) * BYTE_ORDERS; i++) {
        struct wire_form form = read_as(datagram, layouts[i / BYTE_ORDERS], i % BYTE_ORDERS);
        if (form.has_header && form.sequence < least) {
            best = form;
            least = i == 0 ? 0 : form.sequence; /* the likeliest form need only be small */
        }
    }
    return best;
}

static void fail_form(struct checked_client *client, const struct wire_form *form,
                      enum mazewar_cs244b_layout expected, const struct packet *datagram)
{
    struct note detail = {""};
    if (form->layout != expected) {
        bool is_legacy = form->layout == MAZEWAR_CS244B_LEGACY;
        note_set(&detail,
                 "its sequence number (%" PRIu64
                 ") is at byte %zu of %zu, expected at byte %zu: %s",
                 form->sequence, guid_offset(form->layout) + 8, datagram->length,
                 guid_offset(expected) + 8,
                 is_legacy ? "the struct is padded; pack it, or pass --protocol cs244b-legacy"
                           : "that is the published layout; pass --protocol cs244b");
    }
    if (form->order != ORDER_BIG_ENDIAN) {
        note_append(&detail,
                    "%sits sequence number reads 0x%016" PRIx64 ", expected %" PRIu64
                    ": %s; send every field big-endian",
                    form->layout != expected ? ". Also, " : "",
                    in_order(form->sequence, form->order), form->sequence,
                    order_names[form->order]);
    }
    client->is_unreadable = true;
    CLIENT_FAIL(client, RULE_LAYOUT, "%s", detail.text);
}

/* Some clients swap the header and not the body. The position then passes for one in a huge maze.
 */
static bool find_swapped_position(const struct checked_client *client,
                                  const struct dialect *dialect, const struct packet *datagram,
                                  const struct mazewar_cs244b_state *state, struct note *detail)
{
    uint32_t word = __builtin_bswap32(
        load_u32(datagram->bytes + guid_offset(dialect->layout) + GUID_AND_SEQUENCE_BYTES));
    unsigned x = word & 0x7fff;
    unsigned y = word >> 15 & 0x7fff;
    if (state->rat.y < SWAPPED_Y_MIN || MAX(x, y) >= USUAL_SIDE_MAX || MIN(x, y) == 0 ||
        (client->maze != NULL && maze_contains(client->maze, pose_from_wire(state->rat)))) {
        return false;
    }
    note_set(detail,
             "its rat's position reads %u,%u, and %u,%u with its bytes swapped; send every field "
             "big-endian",
             state->rat.x, state->rat.y, x, y);
    return true;
}

static bool find_swapped_number(const struct mazewar_cs244b_state *state, struct note *detail)
{
    int32_t score = (int32_t)__builtin_bswap32((uint32_t)state->score);
    if (llabs(state->score) >= SWAPPED_SCORE_MIN && llabs(score) < USUAL_SCORE_MAX) {
        note_set(detail,
                 "its score reads %d, and %d with its bytes swapped; send every field big-endian",
                 state->score, score);
        return true;
    }
    uint64_t read_ms = state->timestamp_ms;
    enum byte_order order =
        in_order(read_ms, ORDER_LITTLE_ENDIAN) < in_order(read_ms, ORDER_HALVES_SWAPPED)
            ? ORDER_LITTLE_ENDIAN
            : ORDER_HALVES_SWAPPED;
    uint64_t meant_ms = in_order(read_ms, order);
    if (meant_ms >> 42 != 0 || meant_ms >= read_ms / SWAPPED_TIME_FACTOR) {
        return false;
    }
    note_set(detail,
             "its timestamp reads 0x%016" PRIx64 ", and %" PRIu64
             " if %s; send every field as a big-endian integer",
             read_ms, meant_ms, order_names[order]);
    return true;
}

/* A wrong Leaving has a rule of its own. */
static void judge_fields(struct checked_client *client, const struct dialect *dialect,
                         const struct packet *datagram, const struct mazewar_cs244b_packet *packet)
{
    struct rejection rejection = {0};
    struct note detail = {""};
    bool is_state = packet != NULL && packet->type == MAZEWAR_CS244B_STATE;
    if (packet != NULL && packet->type == MAZEWAR_CS244B_LEAVING) {
        return;
    }
    if (is_state && (find_swapped_position(client, dialect, datagram, &packet->state, &detail) ||
                     find_swapped_number(&packet->state, &detail))) {
        client->is_unreadable = true;
    } else if (cs244b_explain(dialect, NULL, datagram, &rejection)) {
        client->is_unreadable |= is_state;
        rejection_describe(&rejection, &detail);
    } else {
        return;
    }
    CLIENT_FAIL(client, RULE_LAYOUT, "%s", detail.text);
}

bool wire_form_judge(struct checked_client *client, const struct wire_form *form,
                     const struct dialect *dialect, const struct packet *datagram,
                     struct mazewar_cs244b_packet *packet)
{
    bool is_decoded =
        mazewar_cs244b_decode(form->layout, datagram->bytes, datagram->length, packet);
    if (client->is_unreadable && client->datagrams == 2) {
        /* A first packet is mostly zeros, and so reads well in many ways. The second tells more. */
        client->rulings[RULE_LAYOUT].result = RULING_UNTESTED;
    }
    if (form->layout != dialect->layout || form->order != ORDER_BIG_ENDIAN) {
        fail_form(client, form, dialect->layout, datagram);
    } else {
        judge_fields(client, dialect, datagram, is_decoded ? packet : NULL);
    }
    if (client->is_unreadable && !client->changes_guid) {
        client->rulings[RULE_LAYOUT].result = RULING_FAIL;
    }
    if (!is_decoded) {
        return false;
    }
    size_t header = guid_offset(form->layout);
    for (size_t at = 1; at < header; at++) {
        if (datagram->bytes[at] != 0) {
            CLIENT_FAIL(client, RULE_RESERVED,
                        "byte %zu of packet %" PRIu64
                        " is 0x%02x, expected 0; clear the whole struct before filling it",
                        at, form->sequence, datagram->bytes[at]);
        }
    }
    const uint8_t *body = datagram->bytes + header + GUID_AND_SEQUENCE_BYTES;
    if (packet->type == MAZEWAR_CS244B_NICKNAME &&
        memchr(body, 0, MAZEWAR_CS244B_NAME_SIZE) == NULL) {
        CLIENT_FAIL(client, RULE_LAYOUT, "its Nickname has no terminating zero in its 32 bytes");
    }
    return true;
}
