/* A maze from above. The cost follows the pixels and the rats, never the size of the maze. */
#include "ui/window/minimap.h"
#include "ui/window/panels.h"

#include <math.h>
#include <string.h>

#define FLOOR 0x0e1220

enum {
    MAP_CELLS = 32, /* across a player's map, at most */
    DISC_PIXELS = 4,
    EYE_PIXELS = 11,
    LABELLED_MAX = 40,
    CELL_PIXELS_MAX = 64,
};

/* Where cell 0,0 starts on a canvas, and the size of a cell. */
struct projection {
    float x;
    float y;
    float scale;
};

/*
 * Keeps `middle` far enough from the edges that no room is wasted. Returns where the maze starts.
 */
static float clamp_axis(float *middle, int cells, int pixels, float scale)
{
    float half = (float)pixels / scale / 2;
    *middle =
        2 * half >= (float)cells ? (float)cells / 2 : CLAMP(*middle, half, (float)cells - half);
    return roundf((float)pixels / 2 - *middle * scale);
}

static struct projection project(const struct canvas *canvas, struct maze_id maze,
                                 struct viewport *viewport)
{
    return (struct projection){
        clamp_axis(&viewport->x, maze.width, canvas->width, viewport->scale),
        clamp_axis(&viewport->y, maze.height, canvas->height, viewport->scale), viewport->scale};
}

static void paint_maze(const struct canvas *canvas, const struct maze *maze, struct projection view,
                       uint32_t beyond)
{
    int columns[CANVAS_WIDTH_MAX];
    for (int x = 0; x < canvas->width; x++) {
        columns[x] = (int)floorf(((float)x + 0.5F - view.x) / view.scale);
    }
    for (int y = 0, above = INT32_MIN; y < canvas->height; y++) {
        int row = (int)floorf(((float)y + 0.5F - view.y) / view.scale);
        uint32_t *pixels = canvas_row(canvas, y);
        if (row == above) {
            memcpy(pixels, canvas_row(canvas, y - 1), (size_t)canvas->width * sizeof *pixels);
            continue;
        }
        above = row;
        uint32_t colour = 0;
        for (int x = 0; x < canvas->width; x++) {
            if (x == 0 || columns[x] != columns[x - 1]) {
                bool is_outside =
                    (unsigned)columns[x] >= maze->id.width || (unsigned)row >= maze->id.height;
                colour = is_outside                             ? beyond
                         : !maze_wall_at(maze, columns[x], row) ? FLOOR
                         : view.scale < 5
                             ? 0x232b45
                             : colour_blend(0x2b3452, district_colour(columns[x], row), 56);
            }
            pixels[x] = colour;
        }
    }
}

static float pixel_x(struct projection view, struct pose cell)
{
    return view.x + ((float)cell.x + 0.5F) * view.scale;
}

static float pixel_y(struct projection view, struct pose cell)
{
    return view.y + ((float)cell.y + 0.5F) * view.scale;
}

static void paint_projectile(const struct canvas *canvas, struct projection view,
                             const struct player_view *player)
{
    if (player->has_projectile && view.scale >= 4) {
        float x = pixel_x(view, player->projectile);
        float y = pixel_y(view, player->projectile);
        paint_disc(canvas, x, y, view.scale * 0.36F, 0xff8c1a, 0.35F);
        paint_disc(canvas, x, y, view.scale * 0.18F, 0xffe9a0, 1);
    }
}

void minimap_paint_eye(const struct canvas *canvas, float x, float y, float radius, unsigned facing)
{
    paint_disc(canvas, x, y, radius, 0xffffff, 1);
    paint_disc(canvas, x + (float)direction_dx(facing) * 0.4F * radius,
               y + (float)direction_dy(facing) * 0.4F * radius, 0.55F * radius, 0x05070e, 1);
}

static void paint_rat(const struct canvas *canvas, struct projection view,
                      const struct player_view *player)
{
    float x = pixel_x(view, player->pose);
    float y = pixel_y(view, player->pose);
    unsigned facing = player->pose.facing;
    if (player->is_respawning) {
        return;
    }
    if (view.scale < DISC_PIXELS) {
        paint_dot(canvas, x, y, player_colour(player));
        return;
    }
    paint_disc(canvas, x, y, 0.44F * view.scale, player_colour(player), 1);
    if (view.scale >= EYE_PIXELS) {
        minimap_paint_eye(canvas, x + (float)direction_dx(facing) * 0.15F * view.scale,
                          y + (float)direction_dy(facing) * 0.15F * view.scale, 0.25F * view.scale,
                          facing);
    }
}

float minimap_paint(const struct picture *picture, struct area room)
{
    const struct scene *scene = picture->scene;
    const struct maze *maze = scene->snapshot->maze;
    float margin = 0.5F * picture->unit;
    struct placement at = scene->motion.camera;
    struct viewport viewport = {at.x, at.y,
                                .scale =
                                    floorf((room.width - 2 * margin) /
                                           (float)CLAMP(maze->id.width, MAP_CELLS / 2, MAP_CELLS))};
    room.height = (float)MIN(maze->id.height, MAP_CELLS * 3 / 4) * viewport.scale + 2 * margin;
    paint_box(&picture->canvas, room, margin, PANEL, 1);
    struct canvas canvas = canvas_part(&picture->canvas, area_inset(room, margin));
    struct projection view = project(&canvas, maze->id, &viewport);
    paint_maze(&canvas, maze, view, PANEL);
    paint_projectile(&canvas, view, scene->viewer);
    for (uint32_t i = 0; i < scene->snapshot->player_count && scene->spectating; i++) {
        paint_rat(&canvas, view, &scene->snapshot->players[i]);
    }
    if (scene->now_ns < scene->shot_origin.until_ns) {
        struct pose cell = scene->shot_origin.cell;
        paint_disc(&canvas, pixel_x(view, cell), pixel_y(view, cell), 1.3F * view.scale, 0xff0000,
                   0.6F);
        paint_disc(&canvas, pixel_x(view, cell), pixel_y(view, cell), 0.6F * view.scale,
                   scene->shot_origin.colour, 1);
    }
    float radius = tag_recap_locator_radius(&scene->recap, scene->now_ns) * view.scale;
    if (radius > 0) {
        paint_disc(&canvas, view.x + at.x * view.scale, view.y + at.y * view.scale, 1.3F * radius,
                   0xffd75f, 0.7F * view.scale / radius);
    }
    paint_arrow(&canvas, view.x + at.x * view.scale, view.y + at.y * view.scale, 0.75F * view.scale,
                at.angle, 0xffffff);
    return room.height;
}

/* The keys' panning is taken from the scene as it comes, in steps that suit the zoom. */
static void steer(struct picture *picture, const struct canvas *canvas, struct maze_id maze)
{
    struct viewport *viewport = &picture->viewport;
    float fit =
        MIN((float)canvas->width / (float)maze.width, (float)canvas->height / (float)maze.height);
    viewport->zoom = CLAMP(viewport->zoom, 1.0F, MAX(CELL_PIXELS_MAX / fit, 1.0F));
    viewport->scale = fit * viewport->zoom;
    viewport->x += (float)picture->scene->pan_x * picture->unit / viewport->scale;
    viewport->y += (float)picture->scene->pan_y * 2 * picture->unit / viewport->scale;
    picture->scene->pan_x = 0;
    picture->scene->pan_y = 0;
}

void minimap_paint_overview(struct picture *picture, struct area room)
{
    const struct snapshot *snapshot = picture->scene->snapshot;
    struct canvas canvas = canvas_part(&picture->canvas, room);
    if (canvas.width == 0) {
        return;
    }
    steer(picture, &canvas, snapshot->maze->id);
    struct projection view = project(&canvas, snapshot->maze->id, &picture->viewport);
    paint_maze(&canvas, snapshot->maze, view, BACKDROP);

    const struct player_view *shown[LABELLED_MAX];
    uint32_t shown_count = 0;
    EACH_PLAYER(player, snapshot) {
        float x = pixel_x(view, player->pose);
        float y = pixel_y(view, player->pose);
        paint_projectile(&canvas, view, player);
        if (!player->is_respawning && x > -view.scale && y > -view.scale &&
            x < room.width + view.scale && y < room.height + view.scale) {
            paint_rat(&canvas, view, player);
            shown[shown_count++ % LABELLED_MAX] = player;
        }
    }
    for (uint32_t i = 0; i < shown_count && shown_count <= LABELLED_MAX; i++) {
        panel_label(picture, &canvas, shown[i], pixel_x(view, shown[i]->pose),
                    pixel_y(view, shown[i]->pose) - 0.4F * view.scale);
    }
}
