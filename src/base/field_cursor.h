/*
 * Reads or writes big-endian fields in turn. One function, given either kind of cursor, describes a
 * layout for both directions, so an encoder and its decoder cannot drift apart.
 */
#pragma once

#include "base/endpoint.h"
#include "base/rejection.h"

#include <stddef.h>

struct cursor {
    const uint8_t *source; /* NULL when writing */
    uint8_t *target;
    size_t size;
    size_t used;
    bool failed;           /* sticky: out of room or out of range. Fields then read as zero */
    const char *field;     /* the name of what is being read, where a layout gives names */
    struct rejection *why; /* if set, it receives the first failure; such a layout names all */
};

static inline struct cursor cursor_reading(const uint8_t *bytes, size_t length)
{
    return (struct cursor){.source = bytes, .size = length};
}

static inline struct cursor cursor_writing(uint8_t *bytes, size_t room)
{
    return (struct cursor){.target = bytes, .size = room};
}

/* Whether all went well, and no byte is left unread. */
static inline bool cursor_is_done(const struct cursor *cursor)
{
    return !cursor->failed && cursor->used == cursor->size;
}

static inline void cursor_require(struct cursor *cursor, bool condition)
{
    cursor->failed = cursor->failed || !condition;
}

/* Names the fields that follow. Returns `cursor`. */
static inline struct cursor *cursor_at(struct cursor *cursor, const char *field)
{
    cursor->field = field;
    return cursor;
}

/* As cursor_require, for the field just read, which held `value`. */
void cursor_expect(struct cursor *cursor, bool condition, uint64_t value, const char *expected);

/* Writes `value` in `width` bytes and returns it, or returns what it read. At most `most`. */
uint64_t cursor_number(struct cursor *cursor, uint64_t value, size_t width, uint64_t most);

void cursor_bytes(struct cursor *cursor, uint8_t *bytes, size_t length);

/* A length in one byte, then the text. What is read is sanitized. */
void cursor_text(struct cursor *cursor, char *text, size_t capacity);

/* 16 bytes, with IPv4 as ::ffff:a.b.c.d. */
void cursor_address(struct cursor *cursor, ip_address *address);

/* The address's length in one byte, and its 4 or 16 bytes. */
void cursor_short_address(struct cursor *cursor, ip_address *address);

/* Seven bits to a byte, the lowest first; the top bit says that more follow. At most `most`. */
uint64_t cursor_varint(struct cursor *cursor, uint64_t value, uint64_t most);

/* A short address, and the port. */
void cursor_endpoint(struct cursor *cursor, endpoint *at);

static inline void cursor_u8(struct cursor *cursor, uint8_t *value, unsigned most)
{
    *value = (uint8_t)cursor_number(cursor, *value, 1, most);
}

static inline void cursor_bool(struct cursor *cursor, bool *value)
{
    *value = cursor_number(cursor, *value, 1, 1);
}

static inline void cursor_u16(struct cursor *cursor, uint16_t *value, unsigned most)
{
    *value = (uint16_t)cursor_number(cursor, *value, 2, most);
}

static inline void cursor_u32(struct cursor *cursor, uint32_t *value)
{
    *value = (uint32_t)cursor_number(cursor, *value, 4, UINT32_MAX);
}

static inline void cursor_u64(struct cursor *cursor, uint64_t *value)
{
    *value = cursor_number(cursor, *value, 8, UINT64_MAX);
}
