/* The frames kept for resending, as a flat queue. When it is full, the older half goes. */
#include "protocol/lockstep/resend_buffer.h"

#include "base/big_endian.h"

#include <string.h>

void resend_buffer_clear(struct resend_buffer *buffer)
{
    buffer->first = 0;
    buffer->count = 0;
    buffer->used = 0;
}

static void forget_older_half(struct resend_buffer *buffer)
{
    uint32_t start = 0;
    while (buffer->used - start > RESEND_BUFFER_BYTES / 2) {
        start += FRAME_PREFIX + load_u16(buffer->bytes + start);
        buffer->first++;
        buffer->count--;
    }
    buffer->used -= start;
    memmove(buffer->bytes, buffer->bytes + start, buffer->used);
}

void resend_buffer_add(struct resend_buffer *buffer, const uint8_t *frame, size_t length)
{
    if (buffer->used + FRAME_PREFIX + length > RESEND_BUFFER_BYTES) {
        forget_older_half(buffer);
    }
    store_u16(buffer->bytes + buffer->used, (uint16_t)length);
    memcpy(buffer->bytes + buffer->used + FRAME_PREFIX, frame, length);
    buffer->used += FRAME_PREFIX + (uint32_t)length;
    buffer->count++;
}

bool resend_buffer_covers(const struct resend_buffer *buffer, uint32_t received)
{
    return received - buffer->first <= buffer->count;
}

void resend_buffer_replay(const struct resend_buffer *buffer, uint32_t received,
                          const struct host *host, endpoint stream)
{
    const uint8_t *frame = buffer->bytes;
    for (uint32_t i = 0; i < buffer->count; i++) {
        uint16_t length = load_u16(frame);
        if (i >= received - buffer->first) {
            host_send(host, stream, frame + FRAME_PREFIX, length);
        }
        frame += FRAME_PREFIX + length;
    }
}
