/* Spawning, judged by a plain search of every cell. */
#include "game/maze/spawn.h"

#include <criterion/criterion.h>

enum {
    SLOTS = 4000
};

static struct region region;
static struct maze *maze;
static struct arena arena;
static struct random dice;

static void open_arena(struct maze *walls)
{
    maze = walls;
    arena_init(&arena, &region, maze, SLOTS);
    dice = random_seeded(1);
}

static void close_arena(void)
{
    region_release(&region);
    free(maze);
}

TestSuite(spawn, .fini = close_arena);

static struct maze *corridor(unsigned cells)
{
    struct maze *walls = maze_allocate(cells + 2, 3);
    for (unsigned x = 1; x <= cells; x++) {
        walls->walls[cells + 2 + x] = 0;
    }
    maze_finish(walls);
    return walls;
}

static bool is_exposed(struct pose cell)
{
    for (uint32_t slot = 1; slot < arena.rats.slots_in_use; slot++) {
        const struct cell_index_item *shot = &arena.projectiles.items[slot];
        if (maze_is_clear_between(maze, arena.rats.items[slot].pose, cell) ||
            (shot->present && cells_ahead(shot->pose, cell) >= 0 &&
             maze_is_clear_between(maze, shot->pose, cell))) {
            return true;
        }
    }
    return false;
}

static bool has_safe_cell(void)
{
    for (struct pose cell = {0}; cell.y < maze->id.height; cell.y++) {
        for (cell.x = 0; cell.x < maze->id.width; cell.x++) {
            if (maze_is_floor(maze, cell) && !is_exposed(cell)) {
                return true;
            }
        }
    }
    return false;
}

Test(spawn, is_out_of_the_line_of_fire_as_long_as_any_cell_is)
{
    open_arena(maze_default());
    uint32_t slot = 1;
    for (; has_safe_cell(); slot++) {
        for (int i = 0; i < 20; i++) {
            cr_assert_not(is_exposed(spawn_out_of_fire(&arena, 0, &dice)));
            cr_assert_not(is_exposed(spawn_apart(&arena, 0, &dice)));
        }
        cell_index_put(&arena.rats, slot, arena_spawn_pose(&arena, &dice));
        cell_index_put(&arena.projectiles, slot, arena_spawn_pose(&arena, &dice));
    }
    cr_assert_gt(slot, 20);
    cr_assert(arena_is_free(&arena, spawn_out_of_fire(&arena, 0, &dice), NO_SLOT));
}

Test(spawn, is_behind_a_projectile_however_long_the_corridor)
{
    open_arena(corridor(200));
    arena_speed_up_looking(&arena, &region);
    cell_index_put(&arena.projectiles, 1, (struct pose){2, 1, NORTH});
    cr_assert_eq(spawn_out_of_fire(&arena, 0, &dice).x, 1);
}

Test(spawn, is_as_far_as_can_be_from_a_threat_that_no_cell_escapes)
{
    open_arena(corridor(100));
    cell_index_put(&arena.rats, 1, (struct pose){30, 1, SOUTH});
    cr_assert_eq(spawn_out_of_fire(&arena, 0, &dice).x, 100);
}

Test(spawn, finds_a_free_cell_in_a_crowd_that_leaves_only_one)
{
    open_arena(corridor(SLOTS));
    for (uint32_t slot = 1; slot < SLOTS; slot++) {
        cell_index_put(&arena.rats, slot, (struct pose){(uint16_t)slot, 1, SOUTH});
    }
    cr_assert_eq(spawn_out_of_fire(&arena, 0, &dice).x, SLOTS);
}
