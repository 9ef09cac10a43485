/* The moves of the cheating robots. Each cheats as often as it can, and explores when it cannot. */
#include "game/maze/cheating_robot.h"

static bool has_clear_run(const struct arena *arena, const struct rat *rat, int cells)
{
    struct pose cell = rat->pose;
    for (int i = 0; i < cells; i++) {
        cell = pose_ahead(cell);
        if (!arena_is_free(arena, cell, rat->slot)) {
            return false;
        }
    }
    return true;
}

enum action robot_take_turn(struct robot *robot, struct rat *rat, const struct arena *arena,
                            struct random *random, bool *cheated)
{
    *cheated =
        robot->behaviour == BEHAVIOUR_CHEAT_SCORE || robot->behaviour == BEHAVIOUR_CHEAT_MOVE;
    if (robot->behaviour == BEHAVIOUR_CHEAT_SCORE) {
        rat->invented_tags += rat->invented_tags < UINT32_MAX - rat->tags;
    } else if (robot->behaviour == BEHAVIOUR_CHEAT_MOVE) {
        rat_place(rat, arena_spawn_pose(arena, random));
        return ACTION_NONE;
    } else if (robot->behaviour == BEHAVIOUR_CHEAT_MISSILE && has_clear_run(arena, rat, 4)) {
        rat->has_projectile = false; /* and nobody is told */
        return ACTION_FIRE;
    }
    return robot_decide(robot, rat, arena, random);
}
