/* A skilled robot's next action. In order of urgency: dodge, shoot, lie in wait, chase, explore. */
#include "game/maze/skilled_robot.h"

enum {
    AMBUSH_TURNS = 10,
    AMBUSH_CELLS = 4, /* of corridor that are worth covering */
    AMBUSH_PERCENT = 15,
    PEEK_PERCENT = 50,
    DODGE_CELLS = 6,
    SHOT_HEARD_CELLS = 4,
    TIME_TO_SHOOT_CELLS = 4, /* with a projectile this far off, there is time to fire and dodge */
};

static const struct traits {
    unsigned reaction_ms;
    int sight_cells;
    int hearing_cells;
    int firing_cells;
    unsigned dodge_percent;
    bool is_cunning; /* it hears projectiles, peeks, and waits in ambush */
} skills[] = {
    [SKILL_EASY] = {1000, 6, 1, 6, 0, false},
    [SKILL_NORMAL] = {600, 10, 3, 7, 50, false},
    [SKILL_HARD] = {200, SIGHT_CELLS, 6, 6, 100, true},
};

/* It notices things only at its own turns, which alone makes it up to one turn late. */
uint8_t skilled_robot_reaction_time(enum skill skill, uint64_t action_interval_ns)
{
    uint64_t turns = skills[skill].reaction_ms * NS_PER_MS / MAX(action_interval_ns, 1);
    return (uint8_t)MIN(saturating_sub(turns, 1), UINT8_MAX);
}

/* Sound goes round corners. All zero, which is a wall, if no rat is that near. */
static struct pose find_nearest_rat(const struct situation *now, int cells)
{
    struct pose here = now->rat->pose;
    for (int distance = 1; distance <= cells; distance++) {
        for (int i = 0; i < 4 * distance; i++) {
            int dx = abs(i - 2 * distance) - distance;
            int dy = (distance - abs(dx)) * (i < 2 * distance ? 1 : -1);
            struct pose cell = {.x = (uint16_t)(here.x + dx), .y = (uint16_t)(here.y + dy)};
            if (cell_index_other(&now->arena->rats, cell, now->rat->slot) != NO_SLOT) {
                return cell;
            }
        }
    }
    return (struct pose){0};
}

/* Only steps make a noise, so a rat that stands still behind it goes unnoticed. */
static bool hear_steps(struct situation *now, const struct traits *traits)
{
    struct pose before = now->robot->nearest;
    struct pose nearest = now->robot->nearest = find_nearest_rat(now, traits->hearing_cells);
    return nearest.x != 0 && before.x != 0 && cell_distance(before, nearest) == 1;
}

/* Fills in `seen` with what it can know of each corridor. */
static void perceive(struct situation *now, const struct traits *traits, bool hears_steps)
{
    struct pose here = now->rat->pose;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        struct mazewar_corridor *corridor = &now->seen[direction];
        bool is_ahead = direction == here.facing;
        *corridor = rat_look(now->rat, now->arena, direction, traits->sight_cells,
                             is_ahead             ? DODGE_CELLS
                             : traits->is_cunning ? SHOT_HEARD_CELLS
                                                  : 0);
        bool is_beside = corridor->rat == 1 && direction != direction_opposite(here.facing);
        if (corridor->rat > 0 && !is_ahead && !is_beside &&
            !(hears_steps && same_cell(rat_seen(now, direction), now->robot->nearest))) {
            corridor->rat = 0;
        }
    }
}

static enum action dodge(struct situation *now, const struct traits *traits)
{
    for (unsigned from = 0; from < DIRECTIONS; from++) {
        const struct mazewar_corridor *corridor = &now->seen[from];
        if (corridor->projectile == 0 || !percent(now, traits->dodge_percent)) {
            continue;
        }
        if (from == now->rat->pose.facing && corridor->rat > 0 && !now->rat->has_projectile &&
            (corridor->projectile >= TIME_TO_SHOOT_CELLS || corridor->projectile == 1)) {
            return ACTION_FIRE;
        }
        enum action action = step_aside(now, from);
        if (action != ACTION_NONE) {
            now->robot->must_step = action != ACTION_FORWARD && action != ACTION_BACK;
            return action;
        }
    }
    return ACTION_NONE;
}

static enum action attack(struct situation *now, const struct traits *traits, unsigned direction)
{
    now->robot->chasing = true;
    now->robot->waits_for = 0;
    now->robot->quarry = rat_seen(now, direction);
    if (direction != now->rat->pose.facing || now->seen[direction].rat > traits->firing_cells) {
        return head(now, direction);
    }
    return now->rat->has_projectile ? ACTION_NONE : ACTION_FIRE;
}

/* The corridor that passes closest to a sound, and so the one that its maker may step into. */
static unsigned corridor_towards(const struct situation *now, struct pose sound)
{
    unsigned best = now->rat->pose.facing;
    int least = INT32_MAX;
    for (unsigned turn = 0; turn < DIRECTIONS; turn++) {
        unsigned direction = now->rat->pose.facing ^ turn;
        struct pose cell = now->rat->pose;
        for (int i = 0; i < now->seen[direction].open; i++) {
            cell = pose_moved(cell, direction);
            best = cell_distance(cell, sound) < least ? direction : best;
            least = MIN(least, cell_distance(cell, sound));
        }
    }
    return best;
}

/* Leans into the next cell, as a person's Z and C do. True if that took its turn. */
static bool peek(struct situation *now)
{
    struct robot *robot = now->robot;
    struct rat leaning = {.slot = now->rat->slot, .pose = pose_ahead(now->rat->pose)};
    unsigned side = percent(now, 50) ? direction_left(leaning.pose.facing)
                                     : direction_right(leaning.pose.facing);
    side = maze_is_floor(now->arena->maze, pose_moved(leaning.pose, side))
               ? side
               : direction_opposite(side);
    struct mazewar_corridor corridor = rat_look(&leaning, now->arena, side, SIGHT_CELLS, 0);
    if (!can_go(now, leaning.pose.facing) || corridor.open < 2 || !percent(now, PEEK_PERCENT)) {
        return false;
    }
    if (corridor.rat > 0) {
        struct situation there = {.rat = &leaning, .arena = now->arena};
        there.seen[side] = corridor;
        robot->quarry = rat_seen(&there, side);
        bool is_coming = robot->quarry.facing == direction_opposite(side);
        robot->waits_for = is_coming ? AMBUSH_TURNS : 0;
        robot->chasing = robot->must_step = !is_coming;
    }
    robot->turned = true;
    return true;
}

/* True if it stays where it is for this turn, in ambush or to peek. */
static bool lurk(struct situation *now)
{
    struct robot *robot = now->robot;
    unsigned facing = now->rat->pose.facing;
    if (robot->waits_for > 0) {
        robot->turned = true;
        return --robot->waits_for > 0;
    }
    if (robot->chasing || robot->has_peeked) {
        robot->has_peeked = false;
        return false;
    }
    if (now->seen[direction_opposite(facing)].open == 0 && now->seen[facing].open >= AMBUSH_CELLS &&
        percent(now, AMBUSH_PERCENT)) {
        robot->waits_for = AMBUSH_TURNS;
        return true;
    }
    robot->has_peeked = peek(now);
    return robot->has_peeked;
}

static bool has_noticed_anything(const struct situation *now)
{
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        if (now->seen[direction].rat > 0 || now->seen[direction].projectile > 0) {
            return true;
        }
    }
    return false;
}

enum action skilled_robot_hunt(struct situation *now)
{
    struct robot *robot = now->robot;
    const struct traits *traits = &skills[robot->skill];
    unsigned facing = now->rat->pose.facing;
    bool hears_steps = hear_steps(now, traits);
    perceive(now, traits, hears_steps);
    if (robot->must_step) {
        robot->must_step = false;
        return ACTION_FORWARD;
    }
    if (!has_noticed_anything(now)) {
        robot->alert_for = 0;
    } else if (robot->alert_for < robot->reaction_time) {
        robot->alert_for++;
        return ACTION_NONE;
    }
    enum action action = dodge(now, traits);
    if (action != ACTION_NONE) {
        return action;
    }
    unsigned direction = nearest_rat(now);
    if (direction != DIRECTIONS) {
        return attack(now, traits, direction);
    }
    if (traits->is_cunning && hears_steps && robot->waits_for == 0) {
        robot->waits_for = AMBUSH_TURNS;
        direction = corridor_towards(now, robot->nearest);
        return direction != facing ? head(now, direction) : ACTION_NONE;
    }
    if (traits->is_cunning && lurk(now)) {
        return ACTION_NONE;
    }
    action = robot->chasing ? chase(now) : ACTION_NONE;
    return action != ACTION_NONE ? action : explore(now);
}
