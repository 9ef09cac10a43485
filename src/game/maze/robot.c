/* A maze robot's next action. In order of urgency: dodge, shoot, chase, explore. */
#include "game/maze/robot.h"

#include "game/maze/robot_moves.h"
#include "game/maze/skilled_robot.h"

#include <assert.h>

enum {
    FIRING_CELLS = 7, /* from further away a shot is too easy to step out of */
    DODGE_CELLS = 5,
    CALLBACK_CELLS = 32, /* how far a user's function sees */
    DODGE_PERCENT = 80,  /* a robot that never slips is no fun to play against */
    SNAP_SHOT_PERCENT = 40,
};

static enum action dodge(struct situation *now)
{
    for (unsigned from = 0; from < DIRECTIONS; from++) {
        if (now->seen[from].projectile == 0 || !percent(now, DODGE_PERCENT)) {
            continue;
        }
        enum action action = step_aside(now, from);
        if (action != ACTION_NONE) {
            return action;
        }
    }
    return ACTION_NONE;
}

static enum action attack(struct situation *now, unsigned direction)
{
    struct robot *robot = now->robot;
    const struct mazewar_corridor *target = &now->seen[direction];
    robot->chasing = true;
    robot->quarry = rat_seen(now, direction);
    if (direction != now->rat->pose.facing || target->rat > FIRING_CELLS) {
        return head(now, direction);
    }
    if (now->rat->has_projectile) {
        return ACTION_NONE;
    }
    bool ready = robot->aimed || percent(now, SNAP_SHOT_PERCENT);
    robot->aimed = !ready;
    return ready ? ACTION_FIRE : ACTION_NONE;
}

static enum action hunt(struct situation *now)
{
    rat_look_around(now->rat, now->arena, SIGHT_CELLS, DODGE_CELLS, now->seen);
    enum action action = dodge(now);
    if (action != ACTION_NONE) {
        return action;
    }
    unsigned direction = nearest_rat(now);
    if (direction != DIRECTIONS) {
        return attack(now, direction);
    }
    now->robot->aimed = false;
    action = now->robot->chasing ? chase(now) : ACTION_NONE;
    return action != ACTION_NONE ? action : explore(now);
}

static_assert((int)MAZEWAR_WAIT == (int)ACTION_NONE && (int)MAZEWAR_FIRE == (int)ACTION_FIRE,
              "the public actions are a rat's own");

/* False if the callback leaves the choice to the built-in robot. */
static bool robot_callback_decide(const struct robot_callback *robot_callback, uint32_t number,
                                  const struct rat *rat, const struct arena *arena,
                                  enum action *action)
{
    unsigned facing = rat->pose.facing;
    struct mazewar_sight sight = {
        .robot = number,
        .x = rat->pose.x,
        .y = rat->pose.y,
        .direction = rat->pose.facing,
        .score = rat_score(rat),
        .can_fire = !rat->has_projectile,
        .ahead = rat_look(rat, arena, facing, CALLBACK_CELLS, CALLBACK_CELLS),
        .left = rat_look(rat, arena, direction_left(facing), CALLBACK_CELLS, CALLBACK_CELLS),
        .right = rat_look(rat, arena, direction_right(facing), CALLBACK_CELLS, CALLBACK_CELLS),
        .behind = rat_look(rat, arena, direction_opposite(facing), CALLBACK_CELLS, CALLBACK_CELLS),
    };
    unsigned choice = robot_callback->think(&sight, robot_callback->context);
    *action = choice <= MAZEWAR_FIRE ? (enum action)choice : ACTION_NONE;
    return choice != MAZEWAR_AUTOPILOT;
}

enum action robot_decide(struct robot *robot, const struct rat *rat, const struct arena *arena,
                         struct random *random)
{
    struct situation now = {.robot = robot, .rat = rat, .arena = arena, .random = random};
    enum action action;
    if (robot->robot_callback != NULL &&
        robot_callback_decide(robot->robot_callback, robot->number, rat, arena, &action)) {
        return action;
    }
    switch (robot->behaviour) {
    case BEHAVIOUR_STILL:
        return ACTION_NONE;
    case BEHAVIOUR_HUNT:
        return robot->skill == SKILL_NONE ? hunt(&now) : skilled_robot_hunt(&now);
    default:
        return explore(&now);
    }
}

enum action robot_pass_time(struct robot *robot, const struct rat *rat, const struct arena *arena,
                            struct random *random, bool may_walk)
{
    *robot = (struct robot){.behaviour = robot->behaviour,
                            .number = robot->number,
                            .robot_callback = robot->robot_callback,
                            .skill = robot->skill,
                            .reaction_time = robot->reaction_time,
                            .turned = robot->turned};
    struct situation now = {.robot = robot, .rat = rat, .arena = arena, .random = random};
    if (robot->behaviour == BEHAVIOUR_STILL) {
        return ACTION_NONE;
    }
    return may_walk ? explore(&now) : ACTION_TURN_RIGHT;
}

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

/* A cheat gives the referee something to catch. It cheats when it can, and otherwise explores. */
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
