/* Asks a user's function for a robot's action, showing it the arena in the public API's terms. */
#include "game/maze/robot_callback.h"

#include <assert.h>

static_assert((int)MAZEWAR_WAIT == (int)ACTION_NONE && (int)MAZEWAR_FIRE == (int)ACTION_FIRE,
              "the public actions are a rat's own");

enum {
    SIGHT_CELLS = 32
};

bool robot_callback_decide(const struct robot_callback *robot_callback, uint32_t number,
                           const struct rat *rat, const struct arena *arena, enum action *action)
{
    unsigned facing = rat->pose.facing;
    struct mazewar_sight sight = {
        .robot = number,
        .x = rat->pose.x,
        .y = rat->pose.y,
        .direction = rat->pose.facing,
        .score = rat_score(rat),
        .can_fire = !rat->has_projectile,
        .ahead = rat_look(rat, arena, facing, SIGHT_CELLS, SIGHT_CELLS),
        .left = rat_look(rat, arena, direction_left(facing), SIGHT_CELLS, SIGHT_CELLS),
        .right = rat_look(rat, arena, direction_right(facing), SIGHT_CELLS, SIGHT_CELLS),
        .behind = rat_look(rat, arena, direction_opposite(facing), SIGHT_CELLS, SIGHT_CELLS),
    };
    unsigned choice = robot_callback->think(&sight, robot_callback->context);
    *action = choice <= MAZEWAR_FIRE ? (enum action)choice : ACTION_NONE;
    return choice != MAZEWAR_AUTOPILOT;
}
