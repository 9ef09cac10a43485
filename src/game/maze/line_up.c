/* When each rat takes its place, and whether it needs another. */
#include "game/maze/line_up.h"

#include "game/maze/spawn.h"

enum {
    PHASES = 1000,
    NEAR_CELLS = 4,
};

/* The pause between them lets a heartbeat repair a lost position. */
static const struct pass {
    uint64_t begins_ns;
    uint64_t lasts_ns;
} passes[] = {{0, 500 * NS_PER_MS}, {1500 * NS_PER_MS, NS_PER_S}};

void line_up_begin(struct line_up *line_up, uint32_t rats, struct random *random, uint64_t now_ns)
{
    *line_up = (struct line_up){
        .is_on = true, .matches = line_up->matches + 1, .rats = rats, .began_ns = now_ns};
    for (size_t pass = 0; pass < COUNT_OF(passes); pass++) {
        line_up->phases[pass] = random_below(random, PHASES);
    }
}

bool line_up_next(struct line_up *line_up, uint32_t *slot, uint64_t now_ns)
{
    if (!line_up->is_on || line_up->turns_taken == COUNT_OF(passes) * line_up->rats) {
        return false;
    }
    uint32_t pass = line_up->turns_taken / line_up->rats;
    *slot = line_up->turns_taken % line_up->rats;
    uint64_t turn_ns = passes[pass].lasts_ns / line_up->rats;
    bool has_come = now_ns >= line_up->began_ns + passes[pass].begins_ns + turn_ns * *slot +
                                  turn_ns * line_up->phases[pass] / PHASES;
    line_up->turns_taken += has_come;
    return has_come;
}

bool line_up_find_place(const struct line_up *line_up, const struct rat *rat,
                        const struct arena *arena, struct random *random, struct pose *place)
{
    bool is_first_pass = line_up->turns_taken <= line_up->rats;
    int rating = spawn_rate_cell(arena, rat->pose, rat->slot);
    if (!is_first_pass && rating >= SPAWN_SAFE + NEAR_CELLS) {
        return false;
    }
    *place = spawn_apart(arena, rat->slot, random);
    return is_first_pass || spawn_rate_cell(arena, *place, rat->slot) > MAX(rating, SPAWN_SAFE);
}
