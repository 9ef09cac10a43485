/* The default maze and the generator. */
#include "game/maze/maze.h"

#include "base/units.h"
#include "game/maze/generator.h"

#include <criterion/criterion.h>

/* Walks the floor from its first cell. With no dead end anywhere, it must hold a loop. */
static const char *flaw_of(const struct maze *maze)
{
    size_t width = maze->id.width;
    struct pose *queue = calloc(maze->floor_cells + 1, sizeof *queue);
    bool *seen = calloc(width * maze->id.height, sizeof *seen);
    const char *flaw = "";
    size_t count = 1;
    size_t exits_in_all = 0;
    queue[0] = (struct pose){.x = 1, .y = 1};
    seen[width + 1] = true;
    for (size_t head = 0; head < count; head++) {
        unsigned exits = 0;
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            struct pose next = pose_moved(queue[head], direction);
            flaw = maze_contains(maze, next) ? flaw : "open";
            exits += maze_is_floor(maze, next);
            if (maze_is_floor(maze, next) && !seen[next.y * width + next.x]) {
                seen[next.y * width + next.x] = true;
                queue[count++] = next;
            }
        }
        flaw = exits < 2 ? "a dead end" : flaw;
        exits_in_all += exits;
    }
    free(queue);
    free(seen);
    flaw = exits_in_all / 2 < count ? "no loop" : flaw;
    return count != maze->floor_cells ? "disconnected" : flaw;
}

Test(maze, default_is_closed_connected_and_without_a_dead_end)
{
    struct maze *maze = maze_default();
    cr_expect(maze->id.width == 32 && maze->id.height == 16);
    cr_expect_str_empty(flaw_of(maze));
    free(maze);
}

Test(maze, generated_at_any_size_is_closed_and_connected_with_loops)
{
    const unsigned sides[] = {5, 6, 7, 8, 9, 10, 15, 16, 33, 64, MAZE_SIDE_MAX};
    for (size_t i = 0; i + 1 < COUNT_OF(sides) * COUNT_OF(sides); i++) {
        unsigned width = sides[i % COUNT_OF(sides)];
        unsigned height = sides[i / COUNT_OF(sides)];
        struct maze *maze = maze_generate(width, height, (uint32_t)i + 1);
        const char *flaw = flaw_of(maze);
        cr_expect_str_empty(flaw, "%ux%u: %s", width, height, flaw);
        free(maze);
    }
}

/* Peers rebuild a maze from its name. A change to these numbers is a change to the protocol. */
Test(maze, generator_output_is_pinned)
{
    const struct maze_id pinned[] = {
        {.width = 5, .height = 5, .seed = 1, .checksum = 0x7e901cf8},
        {.width = 32, .height = 16, .seed = 1, .checksum = 0x17c10818},
        {.width = 33, .height = 64, .seed = 7, .checksum = 0x1cbc1f26},
        {.width = 255, .height = 101, .seed = UINT32_MAX, .checksum = 0x82d5bab0},
        {.width = 4096, .height = 4096, .seed = 244, .checksum = 0xd30423cd},
        {.width = 32, .height = 16, .seed = 0, .checksum = 0xebc51c8e}, /* the default */
    };
    for (size_t i = 0; i < COUNT_OF(pinned); i++) {
        struct maze *maze = maze_from_id(pinned[i]);
        cr_expect_not_null(maze, "%ux%u:%u", pinned[i].width, pinned[i].height, pinned[i].seed);
        free(maze);
    }
}

Test(maze, is_not_rebuilt_from_a_wrong_checksum)
{
    cr_assert_null(maze_from_id((struct maze_id){.width = 32, .height = 16, .seed = 1}));
}

Test(maze, chosen_for_a_crowd_has_room_for_it)
{
    for (uint32_t players = 1; players <= 65536; players *= 4) {
        struct maze *maze = maze_for_players(players, 1);
        struct error error;
        cr_expect(maze_check_room(maze, players, &error));
        cr_expect_not(maze_check_room(maze, maze->floor_cells, &error));
        free(maze);
    }
}
