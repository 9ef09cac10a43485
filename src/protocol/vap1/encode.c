/*
 * Payloads hold only numbers, so they are printed. They are spaced as Python's json module spaces
 * them.
 */
#include "base/big_endian.h"
#include "protocol/vap1/codec.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

enum {
    PAYLOAD_MAX = VAP1_SEND_MAX - VAP1_HEADER_BYTES,
    WINDOW_BITS = 12, /* larger than any grid, and far quicker to set up than zlib's default */
    MEMORY_LEVEL = 4,
};

struct page {
    size_t length; /* beyond the text's size, if it has overflowed */
    char text[VAP1_INFLATED_MAX];
};

__attribute__((format(printf, 2, 3))) static void print(struct page *page, const char *format, ...)
{
    if (page->length < sizeof page->text) {
        va_list arguments;
        va_start(arguments, format);
        page->length += (size_t)vsnprintf(page->text + page->length,
                                          sizeof page->text - page->length, format, arguments);
        va_end(arguments);
    }
}

static void print_grid(struct page *page, const struct vap1_message *message)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        print(page, "%s%u",
              cell == 0               ? "{\"grid\": [["
              : cell % GRID_SIDE == 0 ? "], ["
                                      : ", ",
              message->owners[cell]);
    }
    print(page, "]], \"timestamp\": %.6f, \"snapshot_id\": %u}", message->seconds,
          message->snapshot);
}

static void print_changes(struct page *page, const struct vap1_message *message)
{
    const char *separator = "";
    print(page, "{\"snapshot_id\": %u, \"changes\": [", message->snapshot);
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        if (message->owners[cell] != 0) {
            print(page, "%s[%u, %u, %u]", separator, cell / GRID_SIDE, cell % GRID_SIDE,
                  message->owners[cell]);
            separator = ", ";
        }
    }
    print(page, "]}");
}

static void print_results(struct page *page, const struct vap1_message *message)
{
    print(page, "{\"type\": \"leaderboard\", \"results\": [");
    for (unsigned i = 0; i < message->result_count; i++) {
        const struct vap1_result *result = &message->results[i];
        print(page, "%s{\"rank\": %u, \"player_id\": %u, \"score\": %u}", i > 0 ? ", " : "",
              result->rank, result->player, result->score);
    }
    print(page, "]}");
}

static void print_payload(struct page *page, const struct vap1_message *message)
{
    switch (message->type) {
    case VAP1_JOIN_ACK:
        print(page, "{\"player_id\": %u}", message->player);
        break;
    case VAP1_SNAPSHOT_FULL:
        print_grid(page, message);
        break;
    case VAP1_SNAPSHOT_DELTA:
        print_changes(page, message);
        break;
    case VAP1_ACQUIRE_EVENT:
    case VAP1_ACQUIRE_ACK:
        print(page, "{\"x\": %u, \"y\": %u}", message->cell % GRID_SIDE, message->cell / GRID_SIDE);
        break;
    case VAP1_END_GAME:
        print(page, "ACK");
        break;
    case VAP1_LEADERBOARD:
        print_results(page, message);
        break;
    default:
        break;
    }
}

/* In place. False if the result would not fit a datagram. */
static bool deflate_page(struct page *page)
{
    uint8_t packed[PAYLOAD_MAX];
    z_stream stream = {.next_in = (uint8_t *)page->text,
                       .avail_in = (unsigned)page->length,
                       .next_out = packed,
                       .avail_out = sizeof packed};
    bool fits = deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, WINDOW_BITS, MEMORY_LEVEL,
                             Z_DEFAULT_STRATEGY) == Z_OK &&
                deflate(&stream, Z_FINISH) == Z_STREAM_END;
    page->length = stream.total_out;
    memcpy(page->text, packed, page->length);
    deflateEnd(&stream);
    return fits;
}

size_t vap1_encode(const struct vap1_message *message, uint8_t datagram[VAP1_SEND_MAX])
{
    struct page page;
    page.length = 0;
    print_payload(&page, message);
    if (page.length >= sizeof page.text ||
        (message->type == VAP1_SNAPSHOT_FULL && !deflate_page(&page)) ||
        page.length > PAYLOAD_MAX) {
        return 0;
    }
    uint64_t seconds;
    memcpy(&seconds, &message->seconds, sizeof seconds);
    store_u32(datagram, VAP1_MAGIC);
    datagram[4] = VAP1_VERSION;
    datagram[5] = (uint8_t)message->type;
    store_u32(datagram + 6, message->snapshot);
    vap1_renumber(datagram, message->sequence);
    store_u64(datagram + 14, seconds);
    store_u16(datagram + 22, (uint16_t)page.length);
    memcpy(datagram + VAP1_HEADER_BYTES, page.text, page.length);
    return VAP1_HEADER_BYTES + page.length;
}

void vap1_renumber(uint8_t *datagram, uint32_t sequence)
{
    store_u32(datagram + 10, sequence);
}
