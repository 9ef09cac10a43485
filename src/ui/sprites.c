/* Rats and projectiles are spheres, shaded pixel by pixel. */
#include "ui/lens.h"

#include <math.h>

#define RAT_RADIUS 0.3F
#define PROJECTILE_RADIUS 0.075F

/* A sprite on the canvas. Its gaze is a unit vector: to the right, and towards the viewer. */
struct ball {
    const struct sprite *sprite;
    float depth;
    float x;
    float y;
    float radius;
    float gaze_right;
    float gaze_out;
};

static bool project(const struct lens *lens, const struct sprite *sprite, struct ball *ball)
{
    float dx = sprite->at.x - lens->x;
    float dy = sprite->at.y - lens->y;
    float depth = dx * lens->forward_x + dy * lens->forward_y;
    if (depth < 0.55F) {
        return false;
    }
    float scale = lens->focal / depth;
    float turn = sprite->at.angle - atan2f(dy, dx);
    *ball = (struct ball){
        .sprite = sprite,
        .depth = depth,
        .x = (float)lens->canvas->width / 2 + (dy * lens->forward_x - dx * lens->forward_y) * scale,
        .y = lens->horizon + (sprite->is_projectile ? 0.12F : 0.06F) * scale,
        /* However far, a threat is never too small to see. */
        .radius = fmaxf((sprite->is_projectile ? PROJECTILE_RADIUS : RAT_RADIUS) * scale,
                        sprite->is_projectile ? 0.9F : 1.2F),
        .gaze_right = sinf(turn),
        .gaze_out = -cosf(turn),
    };
    return true;
}

/* From the gaze outwards: pupil, iris, white, and then a coat in the player's colour. */
static uint32_t shade_rat(const struct lens *lens, const struct ball *ball, float right, float down,
                          float out)
{
    uint32_t coat = colour_for(ball->sprite->id);
    float gaze = right * ball->gaze_right + out * ball->gaze_out;
    if (lens->coarse && ball->radius < 4) { /* too few pixels for an iris */
        return gaze > 0.9F ? 0x000000 : gaze > 0.55F ? 0xffffff : coat;
    }
    float sharpness = lens->coarse ? 1000 : ball->radius;
    uint32_t colour = colour_mix(coat, 0xffffff, (gaze - 0.42F) * sharpness + 0.5F);
    colour =
        colour_mix(colour, colour_mix(coat, 0, lens->coarse ? 0.2F : 0.55F - (gaze - 0.84F) * 4),
                   (gaze - 0.84F) * sharpness * 2 + 0.5F);
    colour = colour_mix(colour, 0x000000, (gaze - 0.95F) * sharpness * 3 + 0.5F);

    float light = -0.35F * right - 0.55F * down + 0.76F * out;
    if (lens->coarse) {
        return colour_mix(colour, 0, light < 0.15F ? 0.3F : 0);
    }
    colour = colour_mix(colour, lens->fog, 0.5F * (1 - light));
    return colour_mix(colour_mix(colour, 0xffffff, (light - 0.975F) * 45), lens->fog,
                      0.5F * fog_share(ball->depth));
}

PIXEL_LOOP static void paint_glow(const struct lens *lens, struct ball ball)
{
    const struct canvas *canvas = lens->canvas;
    float reach = 3 * ball.radius + 1;
    int left = MAX((int)(ball.x - reach), 0);
    int right = MIN((int)(ball.x + reach) + 1, canvas->width);
    float scale = 1 / ball.radius;
    for (int y = MAX((int)(ball.y - reach), 0); y < MIN((int)(ball.y + reach) + 1, canvas->height);
         y++) {
        uint32_t *restrict row = canvas_row(canvas, y);
        float down = ((float)y + 0.5F - ball.y) * scale;
        for (int x = left; x < right; x++) {
            float across = ((float)x + 0.5F - ball.x) * scale;
            float nearness = 3 - sqrtf(across * across + down * down);
            float share = nearness > 0 ? 0.16F * nearness * nearness : 0;
            row[x] = colour_mix(row[x], 0xff8c1a, lens->depth[x] >= ball.depth ? share : 0);
        }
    }
}

static void paint_ball(const struct lens *lens, const struct ball *ball)
{
    const struct canvas *canvas = lens->canvas;
    float reach = ball->radius + 1;
    for (int y = MAX((int)(ball->y - reach), 0);
         y < MIN((int)(ball->y + reach) + 1, canvas->height); y++) {
        uint32_t *row = canvas_row(canvas, y);
        for (int x = MAX((int)(ball->x - reach), 0);
             x < MIN((int)(ball->x + reach) + 1, canvas->width); x++) {
            float right = ((float)x + 0.5F - ball->x) / ball->radius;
            float down = ((float)y + 0.5F - ball->y) / ball->radius;
            float from_centre = sqrtf(right * right + down * down);
            float cover =
                lens->coarse ? (float)(from_centre <= 1) : (1 - from_centre) * ball->radius + 0.5F;
            if (cover > 0 && lens->depth[x] >= ball->depth) {
                float out = sqrtf(MAX(1 - from_centre * from_centre, 0.0F));
                uint32_t colour = ball->sprite->is_projectile
                                      ? colour_mix(0xff8700, 0xffffd7, out)
                                      : shade_rat(lens, ball, right, down, out);
                row[x] = colour_mix(row[x], colour, cover);
            }
        }
    }
}

static void paint_shadow(const struct lens *lens, const struct ball *ball)
{
    const struct canvas *canvas = lens->canvas;
    float floor_y = lens->horizon + 0.5F * lens->focal / ball->depth;
    float half_height = ball->radius * 0.5F / ball->depth;
    for (int y = MAX((int)(floor_y - half_height), 0);
         y < MIN((int)(floor_y + half_height) + 1, canvas->height); y++) {
        for (int x = MAX((int)(ball->x - ball->radius), 0);
             x < MIN((int)(ball->x + ball->radius) + 1, canvas->width); x++) {
            float right = ((float)x + 0.5F - ball->x) / ball->radius;
            float down = ((float)y + 0.5F - floor_y) / half_height;
            if (lens->depth[x] >= ball->depth) {
                canvas_row(canvas, y)[x] = colour_mix(canvas_row(canvas, y)[x], 0,
                                                      0.6F * (1 - right * right - down * down));
            }
        }
    }
}

static void add_label(const struct lens *lens, const struct ball *ball, struct labels *labels)
{
    if (ball->x < 0 || ball->x >= (float)lens->canvas->width ||
        lens->depth[(int)ball->x] < ball->depth) {
        return;
    }
    enum bearing lengthwise = ball->gaze_out > 0 ? BEARING_TOWARDS : BEARING_AWAY;
    enum bearing sideways = ball->gaze_right > 0 ? BEARING_RIGHT : BEARING_LEFT;
    struct label label = {ball->sprite->player, (int)ball->x, (int)(ball->y - ball->radius),
                          fabsf(ball->gaze_out) > fabsf(ball->gaze_right) ? lengthwise : sideways};

    /*
     * A nearer rat takes the labels of those that it hides, and of the furthest if there is no
     * room.
     */
    int kept = 0;
    for (int i = labels->count == LABELS_MAX; i < labels->count; i++) {
        if (fabsf((float)labels->items[i].x - ball->x) > ball->radius) {
            labels->items[kept++] = labels->items[i];
        }
    }
    labels->items[kept] = label;
    labels->count = kept + 1;
}

static int furthest_first(const void *a, const void *b)
{
    float left = ((const struct ball *)a)->depth;
    float right = ((const struct ball *)b)->depth;
    return (left < right) - (left > right);
}

void paint_sprites(const struct lens *lens, const struct motion *motion, struct labels *labels)
{
    struct ball balls[SPRITES_MAX];
    size_t count = 0;
    for (uint32_t i = 0; i < motion->sprite_count; i++) {
        count += project(lens, &motion->sprites[i], &balls[count]);
    }
    qsort(balls, count, sizeof balls[0], furthest_first);
    labels->count = 0;
    for (const struct ball *ball = balls; ball < balls + count; ball++) {
        if (!ball->sprite->is_projectile) {
            paint_shadow(lens, ball);
            add_label(lens, ball, labels);
        } else if (!lens->coarse) {
            paint_glow(lens, *ball);
        }
        paint_ball(lens, ball);
    }
}
