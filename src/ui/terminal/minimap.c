/* Draws the maze from above in the terminal. */
#include "ui/terminal/painters.h"

#include "game/maze/maze.h"

/* The cells on show, and where the first of them is on the screen. */
struct map_frame {
    struct box cells;
    int screen_x;
    int screen_y;
    int cell_width;
};

static struct map_frame frame_maze(struct maze_id maze, struct box box, int centre_x, int centre_y)
{
    struct map_frame window = {.cell_width = maze.width * 2 <= box.width ? 2 : 1};
    window.cells.width = MIN(box.width / window.cell_width, maze.width);
    window.cells.height = MIN(box.height, maze.height);
    window.cells.x = CLAMP(centre_x - window.cells.width / 2, 0, maze.width - window.cells.width);
    window.cells.y =
        CLAMP(centre_y - window.cells.height / 2, 0, maze.height - window.cells.height);
    window.screen_x = box.x + (box.width - window.cells.width * window.cell_width) / 2;
    window.screen_y = box.y + (box.height - window.cells.height) / 2;
    return window;
}

static void draw_walls(const struct cell_writer *writer, const struct map_frame *window,
                       const struct maze *maze)
{
    for (int row = 0; row < window->cells.height; row++) {
        for (int column = 0; column < window->cells.width * window->cell_width; column++) {
            int x = window->cells.x + column / window->cell_width;
            int y = window->cells.y + row;
            bool wall = maze_wall_at(maze, x, y);
            uint32_t colour = cell_writer_has_shades(writer)
                                  ? colour_mix(district_colour(x, y), 0x000000, 0.45F)
                                  : district_colour(x, y);
            /* A wall has its colour behind it too, for a font that lacks the block. */
            bool is_solid = wall && (writer->unicode || cell_writer_has_shades(writer));
            struct style style = {colour, is_solid ? colour : 0x000000, false};
            cell_writer_glyph(writer, window->screen_x + column, window->screen_y + row,
                              wall ? L'\u2588' : L' ', wall ? '#' : ' ', style);
        }
    }
}

static bool is_on_show(const struct map_frame *window, struct pose cell)
{
    return (unsigned)(cell.x - window->cells.x) < (unsigned)window->cells.width &&
           (unsigned)(cell.y - window->cells.y) < (unsigned)window->cells.height;
}

static void mark(const struct cell_writer *writer, const struct map_frame *window, struct pose cell,
                 wchar_t fancy, char plain, uint32_t colour)
{
    int column = cell.x - window->cells.x;
    int row = cell.y - window->cells.y;
    if (is_on_show(window, cell)) {
        cell_writer_glyph(writer, window->screen_x + column * window->cell_width,
                          window->screen_y + row, fancy, plain,
                          (struct style){colour, 0x000000, true});
    }
}

static void draw_player(const struct cell_writer *writer, const struct map_frame *window,
                        const struct player_view *player)
{
    static const wchar_t arrows[] = {
        [NORTH] = L'\u25ba', [SOUTH] = L'\u25c4', [EAST] = L'\u25bc', [WEST] = L'\u25b2'};
    static const char plain_arrows[] = {[NORTH] = '>', [SOUTH] = '<', [EAST] = 'v', [WEST] = '^'};
    if (player->has_projectile) {
        mark(writer, window, player->projectile, L'\u2022', '*', 0xffd700);
    }
    if (player->is_respawning) {
        return;
    }
    uint16_t facing = player->pose.facing;
    mark(writer, window, player->pose, arrows[facing], plain_arrows[facing],
         player->person ? 0xffffff : player_colour(player));
}

/* Beside its rat, and drawn first, so that it hides no other rat. */
static void draw_badge(const struct cell_writer *writer, const struct map_frame *window,
                       const struct player_view *player)
{
    int column = player->pose.x - window->cells.x;
    int row = player->pose.y - window->cells.y;
    if (player->badge != 0 && !player->is_respawning && is_on_show(window, player->pose)) {
        cell_writer_badge(writer, window->screen_x + column * window->cell_width + 1,
                          window->screen_y + row, player);
    }
}

/* Four corners, which hide none of the ways out of the cell. */
static void draw_locator(const struct cell_writer *writer, const struct map_frame *window,
                         struct pose rat, int radius)
{
    static const wchar_t corners[] = {L'\u250f', L'\u2513', L'\u2517', L'\u251b'};
    for (int i = 0; i < 4 && radius > 0; i++) {
        struct pose cell = {.x = (uint16_t)(rat.x + (i % 2 == 0 ? -radius : radius)),
                            .y = (uint16_t)(rat.y + (i < 2 ? -radius : radius))};
        mark(writer, window, cell, corners[i], '+', 0xffd75f);
    }
}

void map_draw(const struct cell_writer *writer, struct scene *scene, struct box box)
{
    const struct snapshot *snapshot = scene->snapshot;
    if (scene->viewer != NULL) {
        scene->pan_x = scene->viewer->pose.x;
        scene->pan_y = scene->viewer->pose.y;
    }
    struct map_frame window = frame_maze(snapshot->maze->id, box, scene->pan_x, scene->pan_y);
    scene->pan_x = window.cells.x + window.cells.width / 2;
    scene->pan_y = window.cells.y + window.cells.height / 2;

    draw_walls(writer, &window, snapshot->maze);
    for (uint32_t i = 0; i < snapshot->player_count && scene->spectating; i++) {
        draw_badge(writer, &window, &snapshot->players[i]);
    }
    if (scene->person != NULL) {
        draw_locator(writer, &window, scene->person->pose,
                     (int)tag_recap_locator_radius(&scene->recap, scene->now_ns));
    }
    if (scene->now_ns < scene->shot_origin.until_ns) {
        mark(writer, &window, scene->shot_origin.cell, L'X', 'X', scene->shot_origin.colour);
    }
    EACH_PLAYER(player, snapshot) {
        if (scene->person == NULL || player->person) {
            draw_player(writer, &window, player);
        }
    }
}
