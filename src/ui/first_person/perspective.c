/* Sets up the camera and paints back to front. */
#include "ui/first_person/perspective.h"

#include "ui/first_person/camera.h"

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

void perspective_paint(const struct canvas *canvas, const struct scene *scene, bool coarse,
                       struct labels *labels)
{
    struct placement eye = scene->motion.camera;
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
    paint_walls(&camera, scene->snapshot->maze);
    paint_sprites(&camera, &scene->motion, labels);
    if (scene->flash > 0) {
        paint_flash(canvas, scene->flash_colour,
                    scene->flash * (scene->headline.tone == TONE_BAD ? 1.0F : 0.45F));
    }
}
