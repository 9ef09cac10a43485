/* Sets up the camera and paints back to front. */
#include "ui/first_person/perspective.h"

#include "ui/first_person/camera.h"
#include "ui/shapes.h"

#include <math.h>

/* From the back of its cell, a rat can see the side passages that it stands between. */
#define EYE_BEHIND_CENTRE 0.42F

/* Strongest at the edges, so that the player can still aim. */
PIXEL_LOOP static void paint_flash(const struct canvas *canvas, uint32_t colour, float strength)
{
    uint32_t across[CANVAS_WIDTH_MAX];
    for (int x = 0; x < canvas->width; x++) {
        float aside = 2 * (float)x / (float)canvas->width - 1;
        across[x] = (uint32_t)(strength * 90 * aside * aside);
    }
    for (int y = 0, width = canvas->width; y < canvas->height; y++) {
        uint32_t *row = canvas_row(canvas, y);
        float down = 2 * (float)y / (float)canvas->height - 1;
        uint32_t amount = (uint32_t)(strength * (40 + 90 * down * down));
        for (int x = 0; x < width; x++) {
            row[x] = colour_blend(row[x], colour, amount + across[x]);
        }
    }
}

static void paint_view(const struct canvas *canvas, const struct maze *maze,
                       const struct motion *motion, bool coarse, struct labels *labels)
{
    struct placement eye = motion->camera;
    struct camera camera = {
        .canvas = canvas,
        .coarse = coarse,
        .forward_x = cosf(eye.angle),
        .forward_y = sinf(eye.angle),
        .focal = fmaxf((float)canvas->width * 0.55F, (float)canvas->height * 0.8F),
        .horizon = (float)canvas->height / 2,
        .fog = coarse ? 0x080808 : 0x0a0d18,
    };
    camera.x = eye.x - camera.forward_x * EYE_BEHIND_CENTRE;
    camera.y = eye.y - camera.forward_y * EYE_BEHIND_CENTRE;
    paint_walls(&camera, maze);
    paint_sprites(&camera, motion, labels);
}

/* In a corner that the display leaves free, and clear of the middle, where a threat would be. */
static void paint_shooter(const struct canvas *canvas, const struct scene *scene, bool coarse,
                          struct labels *labels)
{
    int width = canvas->width * (coarse ? 36 : 21) / 100;
    int height = MIN(width * 4 / 5, canvas->height / 2);
    int border = MAX(width / 60, 1);
    int left = coarse ? canvas->width - width : 4 * border;
    int top = coarse ? canvas->height - height : 4 * border;
    struct area frame = {(float)left, (float)top, (float)width, (float)height};
    struct canvas picture = canvas_part(canvas, area_inset(frame, (float)border));
    if (picture.width <= 0 || picture.height <= 0) {
        return;
    }
    struct motion still;
    struct labels inside;
    motion_stand_still(&still, scene->recap.eye, &scene->recap.shooter);
    paint_box(canvas, frame, 0, 0xff0000, 1);
    paint_view(&picture, scene->snapshot->maze, &still, coarse, &inside);
    if (inside.count > 0 && labels->count < LABELS_MAX) {
        inside.items[0].x += left + border;
        inside.items[0].y = coarse ? top : inside.items[0].y + top + border;
        labels->items[labels->count++] = inside.items[0];
    }
}

void perspective_paint(const struct canvas *canvas, const struct scene *scene, bool coarse,
                       struct labels *labels)
{
    paint_view(canvas, scene->snapshot->maze, &scene->motion, coarse, labels);
    if (scene->flash > 0) {
        paint_flash(canvas, scene->flash_colour,
                    scene->flash * (scene->headline.tone == TONE_BAD ? 1.0F : 0.45F));
    }
    if (tag_recap_has_picture(&scene->recap, scene->now_ns)) {
        paint_shooter(canvas, scene, coarse, labels);
    }
}
