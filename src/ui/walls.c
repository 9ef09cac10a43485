/* One ray for each column finds its wall. Pixels are then written row by row, as memory lies. */
#include "ui/lens.h"

#include "game/maze/maze.h"

#include <math.h>

enum {
    SIGHT_CELLS = 64
};

/* Heights are in pixels from the horizon. */
struct column {
    float ray_x;
    float ray_y;
    float half_height;
    float stripe_near;
    float stripe_far;
    float curve; /* a wall darkens by this, times the square of the height */
    uint32_t wall;
    uint32_t stripe;
};

struct hit {
    float distance;
    int x;
    int y;
    bool across_x; /* the ray crossed a line of constant x */
};

/* Amanatides and Woo's walk: step to whichever cell border the ray meets next. */
static struct hit cast(const struct lens *lens, const struct maze *maze, float ray_x, float ray_y)
{
    struct hit hit = {.x = (int)floorf(lens->x), .y = (int)floorf(lens->y)};
    float step_x = 1 / fmaxf(fabsf(ray_x), 1e-6F);
    float step_y = 1 / fmaxf(fabsf(ray_y), 1e-6F);
    float next_x = (ray_x < 0 ? lens->x - (float)hit.x : (float)hit.x + 1 - lens->x) * step_x;
    float next_y = (ray_y < 0 ? lens->y - (float)hit.y : (float)hit.y + 1 - lens->y) * step_y;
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

static struct column shade_column(struct lens *lens, const struct maze *maze, int x)
{
    float aside = ((float)x + 0.5F - (float)lens->canvas->width / 2) / lens->focal;
    struct column column = {.ray_x = lens->forward_x - lens->forward_y * aside,
                            .ray_y = lens->forward_y + lens->forward_x * aside};
    struct hit hit = cast(lens, maze, column.ray_x, column.ray_y);
    lens->depth[x] = hit.distance;

    /* Walls that face the viewer are lit more than those along the way, so openings stand out. */
    float facing = fabsf(hit.across_x ? lens->forward_x : lens->forward_y);
    float along = hit.across_x ? lens->y + column.ray_y * hit.distance
                               : lens->x + column.ray_x * hit.distance;
    float from_seam = 0.5F - fabsf(along - floorf(along) - 0.5F);
    float shadow = 0.34F * (1 - facing);
    if (lens->coarse) {
        shadow += (hit.x + hit.y) % 2 != 0 ? 0.09F : 0;
    } else {
        shadow += 0.3F * fmaxf(0, 1 - from_seam / (0.012F + 0.004F * hit.distance)) +
                  0.1F * (0.5F - from_seam);
    }
    float fog = fog_share(hit.distance);
    uint32_t paint =
        lens->coarse ? 0xeeeeee : colour_mix(0xf4f6ff, district_colour(hit.x, hit.y), 0.14F);
    column.wall = colour_mix(colour_mix(paint, lens->fog, shadow), lens->fog, fog);
    column.stripe = colour_mix(district_colour(hit.x, hit.y), lens->fog, (fog + shadow) * 0.62F);

    float scale = lens->focal / hit.distance;
    column.half_height = 0.5F * scale;
    column.curve = lens->coarse ? 0 : 84 / (column.half_height * column.half_height);
    column.stripe_near = (lens->coarse ? 0.34F : 0.29F) * scale;
    column.stripe_far = (lens->coarse ? 0.5F : 0.37F) * scale;
    return column;
}

/* The share of a pixel, `from_edge` inside a shape, that the shape covers: 0 to 256. */
static uint32_t coverage(const struct lens *lens, float from_edge)
{
    float share = lens->coarse ? (float)(from_edge >= 0) : CLAMP(from_edge + 0.5F, 0.0F, 1.0F);
    return (uint32_t)(share * 256);
}

/* Every other cell has a round lamp in its ceiling, and a pool of light below that. */
static uint32_t light_tile(uint32_t tile, uint32_t lamp, float x, float y, bool is_floor,
                           float sharpness)
{
    float dx = x - (float)(int)x - 0.5F;
    float dy = y - (float)(int)y - 0.5F;
    float from_middle = dx * dx + dy * dy;
    float glow = MAX(1 - 4 * from_middle, 0.0F);
    float face = is_floor ? 0 : (0.018F - from_middle) * 4 * sharpness + 0.5F;
    return colour_mix(tile, lamp, MAX(glow * glow * (is_floor ? 0.8F : 0.25F), face));
}

static void paint_row(const struct lens *lens, const struct column *columns, int y)
{
    float below = (float)y + 0.5F - lens->horizon;
    float offset = fabsf(below);
    float distance = 0.5F * lens->focal / fmaxf(offset, 0.5F);
    float fog = fog_share(distance);
    uint32_t dark =
        below > 0 ? (lens->coarse ? 0x3a3a3a : 0x363f56) : (lens->coarse ? 0x121212 : 0x171c2e);
    uint32_t light =
        below > 0 ? (lens->coarse ? 0x585858 : 0x4a5570) : (lens->coarse ? 0x121212 : 0x1c2338);
    const uint32_t tiles[] = {colour_mix(dark, lens->fog, fog), colour_mix(light, lens->fog, fog)};

    uint32_t lamp = colour_mix(below > 0 ? 0x7382ad : 0xfff4d6, lens->fog, fog * 0.8F);
    float sharpness = MAX(offset / distance, 4.0F);

    uint32_t *row = canvas_row(lens->canvas, y);
    for (int x = 0; x < lens->canvas->width; x++) {
        const struct column *column = &columns[x];
        float inside = column->half_height - offset;
        uint32_t wall = colour_blend(column->wall, lens->fog,
                                     (uint32_t)MIN(column->curve * offset * offset, 256.0F));
        if (below > column->stripe_near - 1 && inside > -1) {
            wall = colour_blend(
                wall, column->stripe,
                coverage(lens, MIN(below - column->stripe_near, column->stripe_far - below)));
        }
        if (inside >= 0.5F) {
            row[x] = wall;
            continue;
        }
        float ground_x = lens->x + column->ray_x * distance;
        float ground_y = lens->y + column->ray_y * distance;
        int parity = ((int)ground_x + (int)ground_y) & 1;
        uint32_t tile = parity != 0 && !lens->coarse
                            ? light_tile(tiles[1], lamp, ground_x, ground_y, below > 0, sharpness)
                            : tiles[parity];
        row[x] = inside > -0.5F ? colour_blend(tile, wall, coverage(lens, inside)) : tile;
    }
}

void paint_walls(struct lens *lens, const struct maze *maze)
{
    struct column columns[CANVAS_WIDTH_MAX];
    for (int x = 0; x < lens->canvas->width; x++) {
        columns[x] = shade_column(lens, maze, x);
    }
    for (int y = 0; y < lens->canvas->height; y++) {
        paint_row(lens, columns, y);
    }
}
