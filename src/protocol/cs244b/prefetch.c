/* Guesses from unchecked bytes. A wrong guess fetches something useless, and does no other harm. */
#include "protocol/cs244b/prefetch.h"

#include "base/big_endian.h"
#include "base/prefetch.h"
#include "protocol/cs244b/session.h"

enum {
    RAT_AFTER_GUID = 16,
    PROJECTILE_AFTER_GUID = 20,
    BYTES_READ = 24,
    PACKETS_AHEAD = 64, /* all that one read holds, as a rule */
};

static void prefetch_cell(const struct cs244b *session, const struct cell_index *things,
                          uint32_t position)
{
    if (position != UINT32_MAX) {
        struct pose cell = {.x = position % MAZE_SIDE_MAX, .y = (position >> 15) % MAZE_SIDE_MAX};
        if (maze_contains(session->roster.arena.maze, cell)) {
            prefetch(cell_bits_in_row(&session->roster.arena.maze->floor, cell));
        }
        cell_index_prefetch(things, cell);
        cell_index_prefetch(&session->locals.cells, cell);
    }
}

void cs244b_prefetch(const void *state, const uint8_t *first, size_t stride, uint32_t count)
{
    const struct cs244b *session = state;
    size_t guid_at = session->dialect->layout == MAZEWAR_CS244B_LEGACY ? 8 : 4;
    if (stride < guid_at + BYTES_READ) {
        return;
    }
    const struct arena *arena = &session->roster.arena;
    const uint8_t *end = first + MIN(count, (uint32_t)PACKETS_AHEAD) * stride;
    for (const uint8_t *packet = first; packet < end; packet += stride) {
        roster_prefetch_slot(&session->roster, load_u64(packet + guid_at));
        if (packet[0] == MAZEWAR_CS244B_STATE) {
            prefetch_cell(session, &arena->rats, load_u32(packet + guid_at + RAT_AFTER_GUID));
            prefetch_cell(session, &arena->projectiles,
                          load_u32(packet + guid_at + PROJECTILE_AFTER_GUID));
        }
    }
    uint32_t slots[PACKETS_AHEAD];
    uint32_t known = 0;
    for (const uint8_t *packet = first; packet < end; packet += stride) {
        slots[known] = roster_prefetch_peer(&session->roster, load_u64(packet + guid_at));
        if (slots[known] < session->locals.count) {
            prefetch(&session->locals.cells.items[slots[known]]);
        }
        known += slots[known] != NO_SLOT;
    }
    for (uint32_t i = 0; i < known && arena->rats.occupied.rows != NULL; i++) {
        cell_index_prefetch(&arena->rats, arena->rats.items[slots[i]].pose);
        cell_index_prefetch(&arena->projectiles, arena->projectiles.items[slots[i]].pose);
    }
}
