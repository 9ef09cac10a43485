/* Sets up the camera and paints back to front. */
#include "ui/lens.h"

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
    struct placement camera = scene->motion.camera;
    struct lens lens = {
        .canvas = canvas,
        .coarse = coarse,
        .forward_x = cosf(camera.angle),
        .forward_y = sinf(camera.angle),
        .focal = fmaxf((float)canvas->width * 0.55F, (float)canvas->height * 0.8F),
        .horizon = (float)canvas->height / 2,
        .fog = coarse ? 0x080808 : 0x0a0d18,
    };
    lens.x = camera.x - lens.forward_x * EYE_BEHIND_CENTRE;
    lens.y = camera.y - lens.forward_y * EYE_BEHIND_CENTRE;
    paint_walls(&lens, scene->snapshot->maze);
    paint_sprites(&lens, &scene->motion, labels);
    if (scene->flash > 0) {
        paint_flash(canvas, scene->flash_colour,
                    scene->flash * (scene->headline.tone == TONE_BAD ? 1.0F : 0.45F));
    }
}
