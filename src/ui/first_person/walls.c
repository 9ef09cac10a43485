/*
 * Paints the walls. One ray for each column finds its wall. Pixels are then written row by row, as
 * memory lies.
 */
#include "ui/first_person/camera.h"

#include "base/units.h"
#include "ui/colour.h"

#include "game/maze/maze.h"

#include <math.h>

enum {
    SIGHT_CELLS = 64,
    STRIP = 64, /* columns that are painted together */
};

/*
 * An array for each member, so that a row's loop runs in vectors. Heights are in pixels from the
 * horizon.
 */
struct strip {
    float ray_x[STRIP];
    float ray_y[STRIP];
    float half_height[STRIP];
    float curve[STRIP]; /* a wall darkens by this, times the square of the height */
    float stripe_near[STRIP];
    float stripe_far[STRIP];
    uint32_t wall[STRIP];
    uint32_t stripe[STRIP];
    float lowest; /* of the half heights */
    float highest;
};

/* The floor or ceiling that one row of pixels shows. */
struct ground {
    float below; /* the horizon, in pixels */
    float distance;
    uint32_t tiles[2];
    uint32_t lamp;
    float glow;      /* round a lamp, or under one */
    float sharpness; /* of a lamp's edge; zero where there is none */
};

struct hit {
    float distance;
    int x;
    int y;
    bool across_x; /* the ray crossed a line of constant x */
};

/* Amanatides and Woo's walk: step to whichever cell border the ray meets next. */
static struct hit cast(const struct camera *camera, const struct maze *maze, float ray_x,
                       float ray_y)
{
    struct hit hit = {.x = (int)floorf(camera->x), .y = (int)floorf(camera->y)};
    float step_x = 1 / fmaxf(fabsf(ray_x), 1e-6F);
    float step_y = 1 / fmaxf(fabsf(ray_y), 1e-6F);
    float next_x = (ray_x < 0 ? camera->x - (float)hit.x : (float)hit.x + 1 - camera->x) * step_x;
    float next_y = (ray_y < 0 ? camera->y - (float)hit.y : (float)hit.y + 1 - camera->y) * step_y;
    do {
        hit.across_x = next_x < next_y;
        if (hit.across_x) {
            hit.distance = next_x;
            hit.x += ray_x < 0 ? -1 : 1;
            next_x += step_x;
        } else {
            hit.distance = next_y;
            hit.y += ray_y < 0 ? -1 : 1;
            next_y += step_y;
        }
    } while (!maze_wall_at(maze, hit.x, hit.y) && hit.distance < SIGHT_CELLS);
    hit.distance = fmaxf(hit.distance, 0.02F);
    return hit;
}

static void shade_column(struct camera *camera, const struct maze *maze, int x, struct strip *strip)
{
    int i = x % STRIP;
    float aside = ((float)x + 0.5F - (float)camera->canvas->width / 2) / camera->focal;
    strip->ray_x[i] = camera->forward_x - camera->forward_y * aside;
    strip->ray_y[i] = camera->forward_y + camera->forward_x * aside;
    struct hit hit = cast(camera, maze, strip->ray_x[i], strip->ray_y[i]);
    camera->depth[x] = hit.distance;

    /* Walls that face the viewer are lit more than those along the way, so openings stand out. */
    float facing = fabsf(hit.across_x ? camera->forward_x : camera->forward_y);
    float along = hit.across_x ? camera->y + strip->ray_y[i] * hit.distance
                               : camera->x + strip->ray_x[i] * hit.distance;
    float from_seam = 0.5F - fabsf(along - floorf(along) - 0.5F);
    float shadow = 0.34F * (1 - facing);
    if (camera->coarse) {
        shadow += (hit.x + hit.y) % 2 != 0 ? 0.09F : 0;
    } else {
        shadow += 0.3F * fmaxf(0, 1 - from_seam / (0.012F + 0.004F * hit.distance)) +
                  0.1F * (0.5F - from_seam);
    }
    float fog = fog_share(hit.distance);
    uint32_t paint =
        camera->coarse ? 0xeeeeee : colour_mix(0xf4f6ff, district_colour(hit.x, hit.y), 0.14F);
    strip->wall[i] = colour_mix(colour_mix(paint, camera->fog, shadow), camera->fog, fog);
    strip->stripe[i] =
        colour_mix(district_colour(hit.x, hit.y), camera->fog, (fog + shadow) * 0.62F);

    float scale = camera->focal / hit.distance;
    strip->half_height[i] = 0.5F * scale;
    strip->curve[i] = camera->coarse ? 0 : 0.33F / (strip->half_height[i] * strip->half_height[i]);
    strip->stripe_near[i] = (camera->coarse ? 0.34F : 0.29F) * scale;
    strip->stripe_far[i] = (camera->coarse ? 0.5F : 0.37F) * scale;
    strip->lowest = i == 0 ? strip->half_height[i] : MIN(strip->lowest, strip->half_height[i]);
    strip->highest = i == 0 ? strip->half_height[i] : MAX(strip->highest, strip->half_height[i]);
}

static struct ground measure_ground(const struct camera *camera, int y)
{
    struct ground ground = {.below = (float)y + 0.5F - camera->horizon};
    bool is_floor = ground.below > 0;
    ground.distance = 0.5F * camera->focal / fmaxf(fabsf(ground.below), 0.5F);
    float fog = fog_share(ground.distance);
    uint32_t dark =
        is_floor ? (camera->coarse ? 0x3a3a3a : 0x363f56) : (camera->coarse ? 0x121212 : 0x171c2e);
    uint32_t light =
        is_floor ? (camera->coarse ? 0x585858 : 0x4a5570) : (camera->coarse ? 0x121212 : 0x1c2338);
    ground.tiles[0] = colour_mix(dark, camera->fog, fog);
    ground.tiles[1] = colour_mix(light, camera->fog, fog);
    ground.lamp = colour_mix(is_floor ? 0x7382ad : 0xfff4d6, camera->fog, fog * 0.8F);
    ground.glow = camera->coarse ? 0 : is_floor ? 0.8F : 0.25F;
    ground.sharpness =
        camera->coarse || is_floor ? 0 : 4 * MAX(fabsf(ground.below) / ground.distance, 4.0F);
    return ground;
}

/* Every other cell has a round lamp in its ceiling, and a pool of light below that. */
PIXEL_LOOP static void paint_ground(uint32_t *restrict pixels, int count, const struct strip *strip,
                                    struct ground ground, float eye_x, float eye_y)
{
    for (int i = 0; i < count; i++) {
        float x = eye_x + strip->ray_x[i] * ground.distance;
        float y = eye_y + strip->ray_y[i] * ground.distance;
        float dx = x - (float)(int)x - 0.5F;
        float dy = y - (float)(int)y - 0.5F;
        float from_middle = dx * dx + dy * dy;
        float glow = MAX(1 - 4 * from_middle, 0.0F);
        float light = MAX(glow * glow * ground.glow, (0.018F - from_middle) * ground.sharpness);
        uint32_t lit = colour_mix(ground.tiles[1], ground.lamp, light);
        pixels[i] = ((int)x + (int)y) & 1 ? lit : ground.tiles[0];
    }
}

/* An edge pixel takes its share of the colour; with a steep `edge`, all or none. */
PIXEL_LOOP static void paint_wall(uint32_t *restrict pixels, int count, const struct strip *strip,
                                  float below, uint32_t fog, float edge)
{
    float offset = fabsf(below);
    for (int i = 0; i < count; i++) {
        float in_stripe = MIN(below - strip->stripe_near[i], strip->stripe_far[i] - below);
        uint32_t wall = colour_mix(strip->wall[i], fog, strip->curve[i] * offset * offset);
        wall = colour_mix(wall, strip->stripe[i], in_stripe * edge + 0.5F);
        pixels[i] = colour_mix(pixels[i], wall, (strip->half_height[i] - offset) * edge + 0.5F);
    }
}

void paint_walls(struct camera *camera, const struct maze *maze)
{
    const struct canvas *canvas = camera->canvas;
    struct strip strips[CANVAS_WIDTH_MAX / STRIP];
    for (int x = 0; x < canvas->width; x++) {
        shade_column(camera, maze, x, &strips[x / STRIP]);
    }
    for (int y = 0; y < canvas->height; y++) {
        struct ground ground = measure_ground(camera, y);
        for (int x = 0; x < canvas->width; x += STRIP) {
            const struct strip *strip = &strips[x / STRIP];
            uint32_t *pixels = canvas_row(canvas, y) + x;
            int count = MIN(canvas->width - x, STRIP);
            if (fabsf(ground.below) > strip->lowest - 0.5F) {
                paint_ground(pixels, count, strip, ground, camera->x, camera->y);
            }
            if (fabsf(ground.below) < strip->highest + 0.5F) {
                paint_wall(pixels, count, strip, ground.below, camera->fog,
                           camera->coarse ? 1e6F : 1);
            }
        }
    }
}
