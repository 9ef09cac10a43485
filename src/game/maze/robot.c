/* A maze robot's next action. In order of urgency: dodge, shoot, chase, explore. */
#include "game/maze/robot.h"

#include "game/maze/robot_moves.h"
#include "game/maze/skilled_robot.h"

enum {
    FIRING_CELLS = 7, /* from further away a shot is too easy to step out of */
    DODGE_CELLS = 5,
    DODGE_PERCENT = 80, /* a robot that never slips is no fun to play against */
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
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        now->seen[direction] = rat_look(now->rat, now->arena, direction, SIGHT_CELLS, DODGE_CELLS);
    }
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
