/*
 * The maze generator. Peers rebuild a maze from its size and seed, so this file is part of the wire
 * protocol: any change to what it draws, or to the order in which it draws random numbers, splits
 * old and new players. A test pins its output.
 *
 * Junctions sit on odd coordinates. A depth-first walk that likes to go straight joins them all,
 * then every dead end and a few more walls are opened to make loops.
 */
#include "game/maze/generator.h"

#include "base/random.h"
#include "base/units.h"

enum {
    CELLS_PER_PLAYER = 32, /* about half are floor */
    STRAIGHT_PERCENT = 65,
    SHORTCUT_PERCENT = 10,
};

struct builder {
    struct maze *maze;
    struct random random;
    unsigned columns;
    unsigned rows;
};

/* On an even side the last junction moves out by one, so that the outer wall stays thin. */
static struct pose cell_of(const struct builder *builder, struct pose junction)
{
    const struct maze_id *id = &builder->maze->id;
    return (struct pose){
        .x = (uint16_t)(junction.x + 1U == builder->columns ? id->width - 2 : 2 * junction.x + 1),
        .y = (uint16_t)(junction.y + 1U == builder->rows ? id->height - 2 : 2 * junction.y + 1),
    };
}

static bool exists(const struct builder *builder, struct pose junction)
{
    return junction.x < builder->columns && junction.y < builder->rows;
}

static bool is_carved(const struct builder *builder, struct pose cell)
{
    return !maze_wall_at(builder->maze, cell.x, cell.y);
}

static bool is_open(const struct builder *builder, struct pose junction, unsigned direction)
{
    return is_carved(builder, pose_moved(cell_of(builder, junction), direction));
}

static void carve(struct builder *builder, struct pose junction, unsigned direction)
{
    struct maze *maze = builder->maze;
    struct pose end = cell_of(builder, pose_moved(junction, direction));
    for (struct pose cell = cell_of(builder, junction);; cell = pose_moved(cell, direction)) {
        maze->walls[cell.y * maze->id.width + cell.x] = 0;
        if (same_cell(cell, end)) {
            return;
        }
    }
}

/* One of the directions in the bit set `choices`, straight on more often than not. */
static unsigned choose(struct builder *builder, unsigned choices, unsigned straight)
{
    if ((choices >> straight & 1) && random_below(&builder->random, 100) < STRAIGHT_PERCENT) {
        return straight;
    }
    for (;;) {
        unsigned direction = random_below(&builder->random, DIRECTIONS);
        if (choices >> direction & 1) {
            return direction;
        }
    }
}

/* `trail` has room for one direction for each junction. */
static void join_all(struct builder *builder, uint8_t *trail)
{
    struct pose at = {0};
    for (size_t depth = 0;;) {
        unsigned unvisited = 0;
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            struct pose next = pose_moved(at, direction);
            if (exists(builder, next) && !is_carved(builder, cell_of(builder, next))) {
                unvisited |= 1U << direction;
            }
        }
        if (unvisited != 0) {
            unsigned direction = choose(builder, unvisited, depth > 0 ? trail[depth - 1] : NORTH);
            carve(builder, at, direction);
            trail[depth++] = (uint8_t)direction;
            at = pose_moved(at, direction);
        } else if (depth > 0) {
            at = pose_moved(at, direction_opposite(trail[--depth]));
        } else {
            return;
        }
    }
}

static void add_loop(struct builder *builder, struct pose junction)
{
    unsigned exits = 0;
    unsigned closed = 0;
    unsigned straight = NORTH;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        if (is_open(builder, junction, direction)) {
            exits++;
            straight = direction_opposite(direction);
        } else if (exists(builder, pose_moved(junction, direction))) {
            closed |= 1U << direction;
        }
    }
    if (closed != 0 && (exits == 1 || random_below(&builder->random, 100) < SHORTCUT_PERCENT)) {
        carve(builder, junction, choose(builder, closed, straight));
    }
}

struct maze *maze_generate(unsigned width, unsigned height, uint32_t seed)
{
    struct builder builder = {
        .maze = maze_allocate(width, height),
        .random = random_seeded(seed),
        .columns = (width - 1) / 2,
        .rows = (height - 1) / 2,
    };
    uint8_t *trail = malloc((size_t)builder.columns * builder.rows);
    if (builder.maze == NULL || trail == NULL) {
        free(builder.maze);
        free(trail);
        return NULL;
    }
    join_all(&builder, trail);
    free(trail);
    for (unsigned y = 0; y < builder.rows; y++) {
        for (unsigned x = 0; x < builder.columns; x++) {
            add_loop(&builder, (struct pose){.x = (uint16_t)x, .y = (uint16_t)y});
        }
    }
    builder.maze->id.seed = seed;
    maze_finish(builder.maze);
    return builder.maze;
}

struct maze *maze_for_players(uint32_t players, uint32_t seed)
{
    unsigned height = MAZE_DEFAULT_HEIGHT;
    while (2 * height * height < (uint64_t)players * CELLS_PER_PLAYER &&
           2 * height < MAZE_SIDE_MAX) {
        height += 8;
    }
    return height == MAZE_DEFAULT_HEIGHT ? maze_default() : maze_generate(2 * height, height, seed);
}

struct maze *maze_from_id(struct maze_id id)
{
    bool possible = MIN(id.width, id.height) >= MAZE_GENERATED_SIDE_MIN &&
                    MAX(id.width, id.height) <= MAZE_SIDE_MAX;
    struct maze *maze =
        possible && id.seed != 0 ? maze_generate(id.width, id.height, id.seed) : maze_default();
    if (maze != NULL && !maze_id_equal(maze->id, id)) {
        free(maze);
        return NULL;
    }
    return maze;
}
