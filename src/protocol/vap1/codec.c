/* Encodes and decodes VAP-1 datagrams. */
#include "protocol/vap1/codec.h"

#include "base/big_endian.h"

#include <jansson.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

/*
 * Encoding. Payloads hold only numbers, so they are printed. They are spaced as Python's json
 * module spaces them.
 */

enum {
    PAYLOAD_MAX = VAP1_SEND_MAX - VAP1_HEADER_BYTES,
    WINDOW_BITS = 12, /* larger than any grid, and far quicker to set up than zlib's default */
    MEMORY_LEVEL = 4,
};

struct json_text {
    size_t length; /* beyond the text's size, if it has overflowed */
    char text[VAP1_INFLATED_MAX];
};

__attribute__((format(printf, 2, 3))) static void print(struct json_text *json, const char *format,
                                                        ...)
{
    if (json->length < sizeof json->text) {
        va_list arguments;
        va_start(arguments, format);
        json->length += (size_t)vsnprintf(json->text + json->length,
                                          sizeof json->text - json->length, format, arguments);
        va_end(arguments);
    }
}

static void print_grid(struct json_text *json, const struct vap1_message *message)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        print(json, "%s%u",
              cell == 0               ? "{\"grid\": [["
              : cell % GRID_SIDE == 0 ? "], ["
                                      : ", ",
              message->owners[cell]);
    }
    print(json, "]], \"timestamp\": %.6f, \"snapshot_id\": %u}", message->seconds,
          message->snapshot);
}

static void print_changes(struct json_text *json, const struct vap1_message *message)
{
    const char *separator = "";
    print(json, "{\"snapshot_id\": %u, \"changes\": [", message->snapshot);
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        if (message->owners[cell] != 0) {
            print(json, "%s[%u, %u, %u]", separator, cell / GRID_SIDE, cell % GRID_SIDE,
                  message->owners[cell]);
            separator = ", ";
        }
    }
    print(json, "]}");
}

static void print_results(struct json_text *json, const struct vap1_message *message)
{
    print(json, "{\"type\": \"leaderboard\", \"results\": [");
    for (unsigned i = 0; i < message->result_count; i++) {
        const struct vap1_result *result = &message->results[i];
        print(json, "%s{\"rank\": %u, \"player_id\": %u, \"score\": %u}", i > 0 ? ", " : "",
              result->rank, result->player, result->score);
    }
    print(json, "]}");
}

static void print_payload(struct json_text *json, const struct vap1_message *message)
{
    switch (message->type) {
    case VAP1_JOIN_ACK:
        print(json, "{\"player_id\": %u}", message->player);
        break;
    case VAP1_SNAPSHOT_FULL:
        print_grid(json, message);
        break;
    case VAP1_SNAPSHOT_DELTA:
        print_changes(json, message);
        break;
    case VAP1_ACQUIRE_EVENT:
    case VAP1_ACQUIRE_ACK:
        print(json, "{\"x\": %u, \"y\": %u}", message->cell % GRID_SIDE, message->cell / GRID_SIDE);
        break;
    case VAP1_END_GAME:
        print(json, "ACK");
        break;
    case VAP1_LEADERBOARD:
        print_results(json, message);
        break;
    default:
        break;
    }
}

/* In place. False if the result would not fit a datagram. */
static bool deflate_page(struct json_text *json)
{
    uint8_t packed[PAYLOAD_MAX];
    z_stream stream = {.next_in = (uint8_t *)json->text,
                       .avail_in = (unsigned)json->length,
                       .next_out = packed,
                       .avail_out = sizeof packed};
    bool fits = deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, WINDOW_BITS, MEMORY_LEVEL,
                             Z_DEFAULT_STRATEGY) == Z_OK &&
                deflate(&stream, Z_FINISH) == Z_STREAM_END;
    json->length = stream.total_out;
    memcpy(json->text, packed, json->length);
    deflateEnd(&stream);
    return fits;
}

static enum vap1_type swapped(enum vap1_type type)
{
    return type == VAP1_TERMINATE ? VAP1_LEADERBOARD : VAP1_TERMINATE;
}

size_t vap1_encode(const struct vap1_message *message, uint8_t datagram[VAP1_SEND_MAX])
{
    struct json_text json;
    json.length = 0;
    print_payload(&json, message);
    if (json.length >= sizeof json.text ||
        (message->type == VAP1_SNAPSHOT_FULL && !deflate_page(&json)) ||
        json.length > PAYLOAD_MAX) {
        return 0;
    }
    uint64_t seconds;
    memcpy(&seconds, &message->seconds, sizeof seconds);
    store_u32(datagram, VAP1_MAGIC);
    datagram[4] = VAP1_VERSION;
    datagram[5] = (uint8_t)(message->is_swapped ? swapped(message->type) : message->type);
    store_u32(datagram + 6, message->snapshot);
    vap1_renumber(datagram, message->sequence);
    store_u64(datagram + 14, seconds);
    store_u16(datagram + 22, (uint16_t)json.length);
    memcpy(datagram + VAP1_HEADER_BYTES, json.text, json.length);
    return VAP1_HEADER_BYTES + json.length;
}

void vap1_renumber(uint8_t *datagram, uint32_t sequence)
{
    store_u32(datagram + 10, sequence);
}

/*
 * Decoding. Members that we do not know are passed over. Those that we need must be whole numbers
 * in range.
 */

/* Clears `valid` unless it is from `low` to `high`, and is then `low`. */
static unsigned number(const json_t *value, unsigned low, unsigned high, bool *valid)
{
    bool fits = json_is_integer(value) && json_integer_value(value) >= low &&
                json_integer_value(value) <= high;
    *valid = *valid && fits;
    return fits ? (unsigned)json_integer_value(value) : low;
}

static uint16_t cell_at(const json_t *x, const json_t *y, bool *valid)
{
    return (uint16_t)(number(y, 0, GRID_SIDE - 1, valid) * GRID_SIDE +
                      number(x, 0, GRID_SIDE - 1, valid));
}

static bool read_grid(const json_t *rows, struct vap1_message *message)
{
    bool valid = json_array_size(rows) == GRID_SIDE;
    for (unsigned cell = 0; cell < GRID_CELLS && valid; cell++) {
        const json_t *row = json_array_get(rows, cell / GRID_SIDE);
        valid = json_array_size(row) == GRID_SIDE;
        message->owners[cell] =
            (uint8_t)number(json_array_get(row, cell % GRID_SIDE), 0, GRID_OWNER_MAX, &valid);
    }
    return valid;
}

static bool read_changes(const json_t *changes, struct vap1_message *message)
{
    bool valid = json_is_array(changes);
    for (size_t i = 0; i < json_array_size(changes) && valid; i++) {
        const json_t *change = json_array_get(changes, i);
        valid = json_array_size(change) == 3;
        uint16_t cell = cell_at(json_array_get(change, 1), json_array_get(change, 0), &valid);
        message->owners[cell] =
            (uint8_t)number(json_array_get(change, 2), 0, GRID_OWNER_MAX, &valid);
    }
    return valid;
}

static bool read_results(const json_t *results, struct vap1_message *message)
{
    bool valid = json_is_array(results) && json_array_size(results) <= GRID_OWNER_MAX;
    for (size_t i = 0; i < json_array_size(results) && valid; i++) {
        const json_t *entry = json_array_get(results, i);
        struct vap1_result *result = &message->results[message->result_count++];
        result->rank = (uint8_t)number(json_object_get(entry, "rank"), 1, GRID_OWNER_MAX, &valid);
        result->player =
            (uint8_t)number(json_object_get(entry, "player_id"), 1, GRID_OWNER_MAX, &valid);
        result->score = (uint16_t)number(json_object_get(entry, "score"), 0, GRID_CELLS, &valid);
    }
    return valid;
}

static bool read_object(const json_t *object, struct vap1_message *message)
{
    bool valid = true;
    switch (message->type) {
    case VAP1_JOIN_ACK:
        message->player =
            (uint8_t)number(json_object_get(object, "player_id"), 1, GRID_OWNER_MAX, &valid);
        return valid;
    case VAP1_SNAPSHOT_FULL:
        return read_grid(json_object_get(object, "grid"), message);
    case VAP1_SNAPSHOT_DELTA:
        return read_changes(json_object_get(object, "changes"), message);
    case VAP1_LEADERBOARD:
        return read_results(json_object_get(object, "results"), message);
    default:
        message->cell = cell_at(json_object_get(object, "x"), json_object_get(object, "y"), &valid);
        return valid;
    }
}

/* A zlib stream never starts with a brace, so that marks a grid from an early server. */
static bool read_payload(const uint8_t *payload, size_t length, struct vap1_message *message)
{
    uint8_t inflated[VAP1_INFLATED_MAX];
    if (message->type == VAP1_SNAPSHOT_FULL && length > 0 && payload[0] != '{') {
        uLongf inflated_length = sizeof inflated;
        if (uncompress(inflated, &inflated_length, payload, length) != Z_OK) {
            return false;
        }
        payload = inflated;
        length = inflated_length;
    }
    json_t *object = json_loadb((const char *)payload, length, 0, NULL);
    bool valid = read_object(object, message);
    json_decref(object);
    return valid;
}

/* A TERMINATE in the paper's numbering may carry any payload that is not a leaderboard. */
static bool has_swapped_number(uint8_t number, const uint8_t *payload, size_t length)
{
    static const char key[] = "\"results\"";
    return number == VAP1_TERMINATE ? memmem(payload, length, key, sizeof key - 1) != NULL
                                    : number == VAP1_LEADERBOARD && length == 0;
}

bool vap1_decode(const uint8_t *datagram, size_t length, struct vap1_message *message)
{
    static const unsigned with_json = 1 << VAP1_JOIN_ACK | 1 << VAP1_SNAPSHOT_FULL |
                                      1 << VAP1_SNAPSHOT_DELTA | 1 << VAP1_ACQUIRE_EVENT |
                                      1 << VAP1_ACQUIRE_ACK | 1 << VAP1_LEADERBOARD;
    if (length < VAP1_HEADER_BYTES || length > VAP1_RECEIVE_MAX ||
        load_u32(datagram) != VAP1_MAGIC || datagram[4] != VAP1_VERSION ||
        datagram[5] < VAP1_JOIN_REQ || datagram[5] > VAP1_ACQUIRE_ACK ||
        load_u16(datagram + 22) != length - VAP1_HEADER_BYTES) {
        return false;
    }
    bool is_swapped =
        has_swapped_number(datagram[5], datagram + VAP1_HEADER_BYTES, length - VAP1_HEADER_BYTES);
    *message = (struct vap1_message){.type = is_swapped ? swapped(datagram[5]) : datagram[5],
                                     .is_swapped = is_swapped,
                                     .snapshot = load_u32(datagram + 6),
                                     .sequence = load_u32(datagram + 10)};
    uint64_t seconds = load_u64(datagram + 14);
    memcpy(&message->seconds, &seconds, sizeof seconds);
    return !(with_json >> message->type & 1) ||
           read_payload(datagram + VAP1_HEADER_BYTES, length - VAP1_HEADER_BYTES, message);
}

bool vap1_is_update(const uint8_t *datagram, size_t length)
{
    return length >= VAP1_HEADER_BYTES &&
           (datagram[5] == VAP1_SNAPSHOT_FULL || datagram[5] == VAP1_SNAPSHOT_DELTA);
}
