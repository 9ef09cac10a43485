/* Guesses from unchecked bytes. A wrong guess fetches something useless, and does no other harm. */
#include "protocol/cs244b/prefetch.h"

#include "base/big_endian.h"
#include "protocol/cs244b/session.h"

enum {
    RAT_AFTER_GUID = 16,
    BYTES_READ = RAT_AFTER_GUID + 4,
};

static void prefetch_cell(const struct cs244b *session, uint32_t position)
{
    struct pose cell = {.x = position % MAZE_SIDE_MAX, .y = (position >> 15) % MAZE_SIDE_MAX};
    const struct cell_index *rats = &session->roster.arena.rats;
    __builtin_prefetch(cell_index_bucket(rats, cell));
    if (rats->occupied.rows != NULL) {
        __builtin_prefetch(cell_index_bucket(&session->locals.cells, cell));
        cell_bits_prefetch(&rats->occupied, cell);
    }
}

void cs244b_prefetch(const void *state, const uint8_t *first, size_t stride, uint32_t count)
{
    const struct cs244b *session = state;
    size_t guid_at = session->dialect->layout == MAZEWAR_CS244B_LEGACY ? 8 : 4;
    if (stride < guid_at + BYTES_READ) {
        return;
    }
    const uint8_t *end = first + count * stride;
    for (const uint8_t *packet = first; packet < end; packet += stride) {
        roster_prefetch_slot(&session->roster, load_u64(packet + guid_at));
        prefetch_cell(session, load_u32(packet + guid_at + RAT_AFTER_GUID));
    }
    for (const uint8_t *packet = first; packet < end; packet += stride) {
        uint32_t slot = roster_prefetch_peer(&session->roster, load_u64(packet + guid_at));
        if (slot < session->locals.count) {
            __builtin_prefetch(&session->locals.cells.items[slot]);
        }
    }
}
