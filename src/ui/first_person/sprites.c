/* Paints rats and projectiles as spheres, shaded pixel by pixel. */
#include "ui/first_person/camera.h"

#include "base/units.h"
#include "ui/colour.h"

#include <math.h>

#define RAT_RADIUS 0.3F
#define PROJECTILE_RADIUS 0.075F

/* A sprite on the canvas. Its gaze is a unit vector: to the right, and towards the viewer. */
struct ball {
    const struct sprite *sprite;
    uint32_t coat;
    float depth;
    float x;
    float y;
    float radius;
    float gaze_right;
    float gaze_out;
};

/*
 * Like colour_mix, for a share of no more than a few thousand either way. Clamped as an integer, it
 * leaves no branch in the loops below, so that they are vectorized.
 */
static inline uint32_t mix(uint32_t from, uint32_t to, float share)
{
    int amount = (int)(share * 256);
    amount = MAX(amount, 0);
    return colour_blend(from, to, (uint32_t)MIN(amount, 256));
}

static bool project(const struct camera *camera, const struct sprite *sprite, struct ball *ball)
{
    float dx = sprite->at.x - camera->x;
    float dy = sprite->at.y - camera->y;
    float depth = dx * camera->forward_x + dy * camera->forward_y;
    if (depth < 0.55F) {
        return false;
    }
    float scale = camera->focal / depth;
    float turn = sprite->at.angle - atan2f(dy, dx);
    *ball = (struct ball){
        .sprite = sprite,
        .coat = player_colour(sprite->player),
        .depth = depth,
        .x = (float)camera->canvas->width / 2 +
             (dy * camera->forward_x - dx * camera->forward_y) * scale,
        .y = camera->horizon + (sprite->is_projectile ? 0.12F : 0.06F) * scale,
        /* However far, a threat is never too small to see. */
        .radius = fmaxf((sprite->is_projectile ? PROJECTILE_RADIUS : RAT_RADIUS) * scale,
                        sprite->is_projectile ? 0.9F : 1.2F),
        .gaze_right = sinf(turn),
        .gaze_out = -cosf(turn),
    };
    return true;
}

/* From the gaze outwards: pupil, iris, white, and then a coat in the player's colour. */
static inline uint32_t colour_eye(uint32_t coat, uint32_t iris, float gaze, float sharpness)
{
    uint32_t colour = mix(coat, 0xffffff, (gaze - 0.42F) * sharpness + 0.5F);
    colour = mix(colour, iris, (gaze - 0.84F) * sharpness * 2 + 0.5F);
    return mix(colour, 0x000000, (gaze - 0.95F) * sharpness * 3 + 0.5F);
}

static inline float light_on(float right, float down, float out)
{
    return -0.35F * right - 0.55F * down + 0.76F * out;
}

static inline uint32_t shade_projectile(float out)
{
    return mix(0xff8700, 0xffffd7, out);
}

static inline uint32_t shade_rat(struct ball ball, uint32_t fog, float right, float down, float out)
{
    float gaze = right * ball.gaze_right + out * ball.gaze_out;
    float light = light_on(right, down, out);
    uint32_t colour =
        colour_eye(ball.coat, mix(ball.coat, 0, 0.55F - (gaze - 0.84F) * 4), gaze, ball.radius);
    colour = mix(colour, fog, 0.5F * (1 - light));
    return mix(mix(colour, 0xffffff, (light - 0.975F) * 45), fog, 0.5F * fog_share(ball.depth));
}

/* For a terminal's few large pixels. */
static uint32_t shade_rat_coarsely(struct ball ball, float right, float down, float out)
{
    float gaze = right * ball.gaze_right + out * ball.gaze_out;
    if (ball.radius < 4) { /* too few pixels for an iris */
        return gaze > 0.9F ? 0x000000 : gaze > 0.55F ? 0xffffff : ball.coat;
    }
    return mix(colour_eye(ball.coat, mix(ball.coat, 0, 0.2F), gaze, 1000), 0,
               light_on(right, down, out) < 0.15F ? 0.3F : 0);
}

PIXEL_LOOP static void paint_glow(const struct camera *camera, struct ball ball)
{
    const struct canvas *canvas = camera->canvas;
    float reach = 3 * ball.radius + 1;
    int left = MAX((int)(ball.x - reach), 0);
    int right = MIN((int)(ball.x + reach) + 1, canvas->width);
    float scale = 1 / ball.radius;
    const float *depths = camera->depth;
    for (int y = MAX((int)(ball.y - reach), 0); y < MIN((int)(ball.y + reach) + 1, canvas->height);
         y++) {
        uint32_t *restrict row = canvas_row(canvas, y);
        float down = ((float)y + 0.5F - ball.y) * scale;
        for (int x = left; x < right; x++) {
            float across = ((float)x + 0.5F - ball.x) * scale;
            float nearness = 3 - sqrtf(across * across + down * down);
            float share = 0.16F * nearness * fabsf(nearness);
            row[x] = mix(row[x], 0xff8c1a, share * (float)(depths[x] >= ball.depth));
        }
    }
}

/* The constant arguments give each kind of ball a loop of its own, with no branch in it. */
__attribute__((always_inline)) static inline void
paint_rows(const struct camera *camera, struct ball ball, bool is_projectile, bool is_coarse)
{
    const struct canvas *canvas = camera->canvas;
    float reach = ball.radius + 1;
    float scale = 1 / ball.radius;
    const float *depths = camera->depth;
    uint32_t fog = camera->fog;
    for (int y = MAX((int)(ball.y - reach), 0); y < MIN((int)(ball.y + reach) + 1, canvas->height);
         y++) {
        uint32_t *restrict row = canvas_row(canvas, y);
        float down = ((float)y + 0.5F - ball.y) * scale;
        float half = sqrtf(MAX(reach * reach - down * down * ball.radius * ball.radius, 0.0F));
        int end = MIN((int)(ball.x + half) + 1, canvas->width);
        for (int x = MAX((int)(ball.x - half), 0); x < end; x++) {
            float right = ((float)x + 0.5F - ball.x) * scale;
            float from_centre = sqrtf(right * right + down * down);
            float cover =
                is_coarse ? (float)(from_centre <= 1) : (1 - from_centre) * ball.radius + 0.5F;
            float out = sqrtf(fabsf(1 - from_centre * from_centre)); /* beyond the rim, unseen */
            uint32_t colour = is_projectile ? shade_projectile(out)
                              : is_coarse   ? shade_rat_coarsely(ball, right, down, out)
                                            : shade_rat(ball, fog, right, down, out);
            row[x] = mix(row[x], colour, cover * (float)(depths[x] >= ball.depth));
        }
    }
}

PIXEL_LOOP static void paint_ball(const struct camera *camera, const struct ball *ball)
{
    if (camera->coarse) {
        paint_rows(camera, *ball, ball->sprite->is_projectile, true);
    } else if (ball->sprite->is_projectile) {
        paint_rows(camera, *ball, true, false);
    } else {
        paint_rows(camera, *ball, false, false);
    }
}

static void paint_shadow(const struct camera *camera, const struct ball *ball)
{
    const struct canvas *canvas = camera->canvas;
    float floor_y = camera->horizon + 0.5F * camera->focal / ball->depth;
    float half_height = ball->radius * 0.5F / ball->depth;
    for (int y = MAX((int)(floor_y - half_height), 0);
         y < MIN((int)(floor_y + half_height) + 1, canvas->height); y++) {
        for (int x = MAX((int)(ball->x - ball->radius), 0);
             x < MIN((int)(ball->x + ball->radius) + 1, canvas->width); x++) {
            float right = ((float)x + 0.5F - ball->x) / ball->radius;
            float down = ((float)y + 0.5F - floor_y) / half_height;
            if (camera->depth[x] >= ball->depth) {
                canvas_row(canvas, y)[x] = colour_mix(canvas_row(canvas, y)[x], 0,
                                                      0.6F * (1 - right * right - down * down));
            }
        }
    }
}

static void add_label(const struct camera *camera, const struct ball *ball, struct labels *labels)
{
    if (ball->x < 0 || ball->x >= (float)camera->canvas->width ||
        camera->depth[(int)ball->x] < ball->depth) {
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

void paint_sprites(const struct camera *camera, const struct motion *motion, struct labels *labels)
{
    struct ball balls[SPRITES_MAX];
    size_t count = 0;
    for (uint32_t i = 0; i < motion->sprite_count; i++) {
        count += project(camera, &motion->sprites[i], &balls[count]);
    }
    qsort(balls, count, sizeof balls[0], furthest_first);
    labels->count = 0;
    for (const struct ball *ball = balls; ball < balls + count; ball++) {
        if (!ball->sprite->is_projectile) {
            paint_shadow(camera, ball);
            add_label(camera, ball, labels);
        } else if (!camera->coarse) {
            paint_glow(camera, *ball);
        }
        paint_ball(camera, ball);
    }
}
