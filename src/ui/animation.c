/*
 * Eases the picture towards the snapshot. Nothing is predicted, so it never shows what did not
 * happen.
 */
#include "ui/animation.h"

#include "base/units.h"

#include <math.h>

#define PI 3.14159265F
#define RAT_EASE_PER_S 20.0F
#define PROJECTILE_EASE_PER_S 11.0F

enum {
    JUMP_CELLS = 3,
    NEAR_CELLS = 40,
    ASIDE_CELLS = 4
};

static struct placement placement_of(struct pose pose)
{
    static const float angles[] = {[NORTH] = 0, [EAST] = PI / 2, [SOUTH] = PI, [WEST] = -PI / 2};
    return (struct placement){(float)pose.x + 0.5F, (float)pose.y + 0.5F, angles[pose.facing]};
}

/* True while it has further to go. A respawn is a jump, not a glide through the walls. */
static bool ease(struct placement *at, struct pose target, float share)
{
    struct placement to = placement_of(target);
    float turn = remainderf(to.angle - at->angle, 2 * PI);
    float distance = fabsf(to.x - at->x) + fabsf(to.y - at->y);
    if (distance > JUMP_CELLS || distance + fabsf(turn) < 0.01F) {
        *at = to;
        return false;
    }
    *at = (struct placement){at->x + (to.x - at->x) * share, at->y + (to.y - at->y) * share,
                             at->angle + turn * share};
    return true;
}

/* Sight runs along corridors, so only a cross of cells round the eye can be seen. */
static bool is_near(struct pose eye, struct pose cell)
{
    return cell_distance(eye, cell) <= NEAR_CELLS &&
           MIN(abs(eye.x - cell.x), abs(eye.y - cell.y)) <= ASIDE_CELLS;
}

static void add_sprite(struct motion *motion, const struct motion *before,
                       const struct player_view *player, bool is_projectile, float seconds)
{
    struct pose pose = is_projectile ? player->projectile : player->pose;
    struct sprite sprite = {player->id, is_projectile, player,
                            placement_of(is_projectile ? pose_behind(pose) : pose)};
    for (const struct sprite *old = before->sprites; old < before->sprites + before->sprite_count;
         old++) {
        if (old->id == player->id && old->is_projectile == is_projectile) {
            sprite.at = old->at;
        }
    }
    float rate = is_projectile ? PROJECTILE_EASE_PER_S : RAT_EASE_PER_S;
    motion->moving |= ease(&sprite.at, pose, 1 - expf(-rate * seconds));
    motion->sprites[motion->sprite_count++] = sprite;
}

void motion_advance(struct motion *motion, const struct snapshot *snapshot, struct pose eye,
                    uint64_t self, float seconds)
{
    const struct motion before = *motion;
    motion->moving = ease(&motion->camera, eye, 1 - expf(-RAT_EASE_PER_S * seconds));
    motion->sprite_count = 0;
    for (uint32_t i = 0; i < snapshot->player_count && motion->sprite_count + 2 <= SPRITES_MAX;
         i++) {
        const struct player_view *player = &snapshot->players[i];
        if (player->id != self && !player->is_respawning && is_near(eye, player->pose)) {
            add_sprite(motion, &before, player, false, seconds);
        }
        if (player->has_projectile && is_near(eye, player->projectile)) {
            add_sprite(motion, &before, player, true, seconds);
        }
    }
}

void motion_stand_still(struct motion *motion, struct pose eye, const struct player_view *rat)
{
    *motion = (struct motion){.camera = placement_of(eye),
                              .sprites = {{rat->id, false, rat, placement_of(rat->pose)}},
                              .sprite_count = 1};
}
