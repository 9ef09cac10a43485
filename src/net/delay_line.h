/* Copies of packets, held until they are due. Those due together keep their order. */
#pragma once

#include "base/endpoint.h"
#include "base/memory_region.h"

enum {
    HELD_BYTES_MAX = 9024 /* the longest datagram of any protocol, padded */
};

struct held {
    uint64_t due_ns;
    uint64_t since_ns;
    endpoint from;
    uint32_t label; /* the owner's to use */
    uint32_t length;
    const uint8_t *bytes;
    uint64_t order;
};

struct pool {
    uint8_t **free; /* a stack, so that taking a slot need not fetch it */
    uint32_t free_count;
    uint32_t slot_size;
    uint32_t slots;
    uint32_t capacity;
};

struct delay_line {
    struct region *region;
    struct held *heap;
    uint32_t heap_room;
    uint32_t count;
    uint64_t ever_held;
    struct pool pools[2]; /* many short packets, and a few long ones */
    uint8_t popped[HELD_BYTES_MAX];
};

enum {
    DELAY_LINE_MAX = 1 << 19
};

/* It grows in `region`, to at most `capacity` short packets and some long ones. */
void delay_line_init(struct delay_line *line, struct region *region, uint32_t capacity);

/* Copies the bytes. False if the line is full or the packet too long. */
bool delay_line_push(struct delay_line *line, struct held packet);

/* The earliest packet, if it is due. Its bytes are valid until the next pop. */
bool delay_line_pop(struct delay_line *line, uint64_t now_ns, struct held *packet);

/*
 * Copies the first `stride` bytes of some of the packets that are due, end to end and in no order,
 * and leaves them in the line. `stride` is at most 64. Returns how many, up to `limit`.
 */
uint32_t delay_line_peek(const struct delay_line *line, uint64_t now_ns, uint8_t *into,
                         size_t stride, uint32_t limit);

/* NEVER when empty. */
uint64_t delay_line_next_ns(const struct delay_line *line);
