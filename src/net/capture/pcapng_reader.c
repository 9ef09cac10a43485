/*
 * Parses pcapng blocks, in the byte order of their section.
 *
 *   | type 4 | length 4 | body | length 4 |
 *
 *   Section header    | byte-order mark 4 | ...
 *   Interface         | link type 2 | 2 | snapshot length 4 | options |
 *   Enhanced packet   | interface 4 | time high 4 | low 4 | captured 4 | original 4 | bytes |
 *   Obsolete packet   the same, with an interface of 2 bytes
 *   Simple packet     | original 4 | bytes |
 *
 *   option            | code 2 | length 2 | value, padded to 4 |
 */
#include "net/capture/pcapng_reader.h"

#include "base/big_endian.h"
#include "base/units.h"

#include <pcap.h>
#include <stdlib.h>

enum {
    BYTE_ORDER_MARK = 0x1a2b3c4d,
    BLOCK_INTERFACE = 1,
    BLOCK_OBSOLETE_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_ENHANCED_PACKET = 6,
    OPTION_RESOLUTION = 9,
    OPTION_OFFSET = 14,
    LINKTYPE_RAW = 101, /* the one that we read whose DLT_ value differs */
    BLOCK_BYTES_MIN = 12,
    BLOCK_BYTES_MAX = 16 << 20,
    BODY_BYTES_KEPT = 1 << 17, /* the longest datagram, and more */
    PACKET_HEAD_BYTES = 20,
    FILE_INTERFACES_MAX = 1024,
};

struct file_interface {
    int link_type;
    uint64_t ticks_per_s;
    uint64_t offset_s;
};

struct pcapng {
    FILE *stream;
    bool is_big_endian;
    uint64_t last_ns;
    uint32_t interface_count;
    struct file_interface interfaces[FILE_INTERFACES_MAX];
    uint32_t type;   /* of the block in hand */
    uint32_t length; /* of as much of its body as is kept */
    uint8_t body[BODY_BYTES_KEPT];
};

struct pcapng *pcapng_open(FILE *stream)
{
    struct pcapng *file = calloc(1, sizeof *file);
    if (file == NULL) {
        fclose(stream);
        return NULL;
    }
    file->stream = stream;
    return file;
}

void pcapng_close(struct pcapng *file)
{
    fclose(file->stream);
    free(file);
}

static uint64_t number_at(const struct pcapng *file, const uint8_t *at, int bytes)
{
    uint64_t value = 0;
    for (int i = 0; i < bytes; i++) {
        value = value << 8 | at[file->is_big_endian ? i : bytes - 1 - i];
    }
    return value;
}

static bool read_block(struct pcapng *file, struct error *damage)
{
    uint8_t head[BLOCK_BYTES_MIN];
    size_t got = fread(head, 1, sizeof head, file->stream);
    if (got < sizeof head) {
        return got > 0 && FAIL(damage, "it ends inside a block");
    }
    if (load_u32(head) == PCAPNG_MAGIC) {
        file->is_big_endian = load_u32(head + 8) == BYTE_ORDER_MARK;
        file->interface_count = 0;
        if (number_at(file, head + 8, 4) != BYTE_ORDER_MARK) {
            return FAIL(damage, "a section has no byte-order mark");
        }
    }
    uint32_t length = (uint32_t)number_at(file, head + 4, 4);
    if (length < BLOCK_BYTES_MIN || length > BLOCK_BYTES_MAX || length % 4 != 0) {
        return FAIL(damage, "a block claims the impossible length %u", length);
    }
    file->type = (uint32_t)number_at(file, head, 4);
    file->length = MIN(length - BLOCK_BYTES_MIN, (uint32_t)BODY_BYTES_KEPT);
    uint8_t tail[4];
    if (fseek(file->stream, -4, SEEK_CUR) != 0 ||
        fread(file->body, 1, file->length, file->stream) != file->length ||
        fseek(file->stream, (long)(length - BLOCK_BYTES_MIN - file->length), SEEK_CUR) != 0 ||
        fread(tail, sizeof tail, 1, file->stream) != 1) {
        return FAIL(damage, "it ends inside a block");
    }
    return number_at(file, tail, 4) == length || FAIL(damage, "a block's two lengths differ");
}

/* A power of ten or, with the top bit set, of two. */
static uint64_t ticks_per_s(uint8_t resolution)
{
    uint64_t ticks = 1;
    for (int i = 0; i < (resolution & 0x7f) && ticks <= UINT64_MAX / 10; i++) {
        ticks *= resolution & 0x80 ? 2 : 10;
    }
    return ticks;
}

static bool add_interface(struct pcapng *file, struct error *damage)
{
    if (file->length < 8 || file->interface_count == FILE_INTERFACES_MAX) {
        return FAIL(damage, "an interface is cut short, or there are over %d", FILE_INTERFACES_MAX);
    }
    struct file_interface *interface = &file->interfaces[file->interface_count++];
    int type = (int)number_at(file, file->body, 2);
    *interface = (struct file_interface){type == LINKTYPE_RAW ? DLT_RAW : type, 1000000, 0};
    for (uint64_t at = 8, size; at + 8 <= file->length; at += 4 + (size + 3) / 4 * 4) {
        uint64_t code = number_at(file, file->body + at, 2);
        size = number_at(file, file->body + at + 2, 2);
        if (code == OPTION_RESOLUTION) {
            interface->ticks_per_s = ticks_per_s(file->body[at + 4]);
        } else if (code == OPTION_OFFSET && at + 12 <= file->length) {
            interface->offset_s = number_at(file, file->body + at + 4, 8);
        }
    }
    return true;
}

/* A simple packet has no time of its own, and takes that of the one before. */
static bool take_packet(struct pcapng *file, struct captured_frame *frame, struct error *damage)
{
    const uint8_t *body = file->body;
    bool is_simple = file->type == BLOCK_SIMPLE_PACKET;
    uint32_t head = is_simple ? 4 : PACKET_HEAD_BYTES;
    uint64_t index =
        is_simple ? 0 : number_at(file, body, file->type == BLOCK_OBSOLETE_PACKET ? 2 : 4);
    if (file->length < head || index >= file->interface_count) {
        return FAIL(damage, "a packet is cut short, or names no known interface");
    }
    const struct file_interface *interface = &file->interfaces[index];
    if (!is_simple) {
        uint64_t ticks = number_at(file, body + 4, 4) << 32 | number_at(file, body + 8, 4);
        double fraction_ns =
            (double)(ticks % interface->ticks_per_s) * (1e9 / (double)interface->ticks_per_s);
        file->last_ns =
            (uint32_t)(ticks / interface->ticks_per_s + interface->offset_s) * NS_PER_S +
            (uint64_t)fraction_ns;
    }
    uint64_t captured = number_at(file, body + (is_simple ? 0 : 12), 4);
    *frame = (struct captured_frame){body + head, (size_t)MIN(captured, file->length - head),
                                     interface->link_type, file->last_ns};
    return true;
}

bool pcapng_read(struct pcapng *file, struct captured_frame *frame, struct error *damage)
{
    while (read_block(file, damage)) {
        if (file->type == BLOCK_ENHANCED_PACKET || file->type == BLOCK_SIMPLE_PACKET ||
            file->type == BLOCK_OBSOLETE_PACKET) {
            return take_packet(file, frame, damage);
        }
        if (file->type == BLOCK_INTERFACE && !add_interface(file, damage)) {
            return false;
        }
    }
    return false;
}
