/* A rat's rules and a robot's choices, in the default maze's upper avenue. */
#include "game/maze/robot.h"

#include <criterion/criterion.h>

enum {
    AVENUE = 5,
    OTHER = 1,
    TRIALS = 200,
};

static struct region region;
static struct maze *maze;
static struct arena arena;
static struct random dice;
static struct rat rat;

static struct pose at(uint16_t x, uint16_t facing)
{
    return (struct pose){.x = x, .y = AVENUE, .facing = facing};
}

static void set_up(void)
{
    maze = maze_default();
    arena_init(&arena, &region, maze, 512);
    dice = random_seeded(1);
    rat_place(&rat, at(10, NORTH));
}

static void tear_down(void)
{
    region_release(&region);
    free(maze);
}

TestSuite(rat, .init = set_up, .fini = tear_down);

Test(rat, steps_forward_and_back_without_turning)
{
    cr_assert(rat_act(&rat, &arena, ACTION_FORWARD) && same_pose(rat.pose, at(11, NORTH)));
    cr_assert(rat_act(&rat, &arena, ACTION_BACK) && same_pose(rat.pose, at(10, NORTH)));
}

Test(rat, turns_right_from_north_to_east)
{
    cr_assert(rat_act(&rat, &arena, ACTION_TURN_RIGHT) && rat.pose.facing == EAST);
    cr_assert_eq(pose_ahead(rat.pose).y, AVENUE + 1);
    cr_assert(rat_act(&rat, &arena, ACTION_TURN_ABOUT) && rat.pose.facing == WEST);
    cr_assert(rat_act(&rat, &arena, ACTION_TURN_LEFT) && rat.pose.facing == SOUTH);
}

Test(rat, is_blocked_by_walls_and_other_rats_but_not_by_its_own_echo)
{
    rat_place(&rat, at(30, NORTH));
    cr_assert_not(rat_act(&rat, &arena, ACTION_FORWARD));
    cell_index_put(&arena.rats, OTHER, at(29, NORTH));
    cell_index_put(&arena.rats, rat.slot, at(29, NORTH));
    cr_assert_not(rat_act(&rat, &arena, ACTION_BACK));
    arena_remove(&arena, OTHER);
    cr_assert(rat_act(&rat, &arena, ACTION_BACK));
}

Test(rat, has_one_projectile_which_starts_in_the_next_cell)
{
    cr_assert(rat_act(&rat, &arena, ACTION_FIRE));
    cr_assert_not(rat_act(&rat, &arena, ACTION_FIRE));
    cr_assert(rat.has_projectile && same_pose(rat.projectile, at(11, NORTH)));
    cr_assert_eq(rat_score(&rat), -1);
}

Test(rat, pays_for_a_shot_into_a_wall)
{
    rat_place(&rat, at(30, NORTH));
    rat_act(&rat, &arena, ACTION_FIRE);
    cr_assert(!rat.has_projectile && rat_score(&rat) == -1);
}

Test(rat, projectile_shows_in_the_cell_of_the_rat_that_it_meets_and_ends_there)
{
    cell_index_put(&arena.rats, OTHER, at(12, NORTH));
    rat_act(&rat, &arena, ACTION_FIRE);
    rat_advance_projectile(&rat, &arena);
    cr_assert(rat.has_projectile && rat.projectile.x == 12);
    arena_remove(&arena, OTHER);
    rat_advance_projectile(&rat, &arena);
    cr_assert_not(rat.has_projectile);
}

Test(rat, score_saturates)
{
    cr_assert_eq(score_for(3, 2, 1), 14);
    cr_assert_eq(score_for(0, UINT32_MAX, 0), INT32_MAX);
    cr_assert_eq(score_for(UINT32_MAX, 0, UINT32_MAX), INT32_MIN);
}

Test(rat, respawns_on_a_free_cell_until_none_is_left)
{
    for (uint32_t slot = 1; slot <= maze->floor_cells; slot++) {
        rat_take_tag(&rat, &arena, &dice);
        cr_assert(arena_is_free(&arena, rat.pose, rat.slot));
        cell_index_put(&arena.rats, slot, rat.pose);
    }
    rat_take_tag(&rat, &arena, &dice);
    cr_assert(maze_is_floor(maze, rat.pose));
}

/* How often, in TRIALS, a fresh robot's first choice is `action`. */
static unsigned times_chosen(enum behaviour behaviour, enum action action)
{
    unsigned times = 0;
    for (int i = 0; i < TRIALS; i++) {
        times +=
            robot_decide(&(struct robot){.behaviour = behaviour}, &rat, &arena, &dice) == action;
    }
    return times;
}

TestSuite(robot, .init = set_up, .fini = tear_down);

Test(robot, turns_to_a_rat_behind_it)
{
    cell_index_put(&arena.rats, OTHER, at(6, NORTH));
    cr_assert_eq(times_chosen(BEHAVIOUR_HUNT, ACTION_TURN_ABOUT), TRIALS);
}

Test(robot, closes_in_on_a_distant_rat)
{
    cell_index_put(&arena.rats, OTHER, at(20, NORTH));
    cr_assert_eq(times_chosen(BEHAVIOUR_HUNT, ACTION_FORWARD), TRIALS);
}

Test(robot, fires_at_a_near_rat_within_two_decisions)
{
    cell_index_put(&arena.rats, OTHER, at(14, NORTH));
    for (int i = 0; i < TRIALS; i++) {
        struct robot robot = {.behaviour = BEHAVIOUR_HUNT};
        enum action first = robot_decide(&robot, &rat, &arena, &dice);
        cr_assert(first == ACTION_FIRE || robot_decide(&robot, &rat, &arena, &dice) == ACTION_FIRE);
    }
}

Test(robot, does_not_see_through_walls)
{
    rat_place(&rat, at(5, SOUTH));
    cell_index_put(&arena.rats, OTHER, at(3, NORTH));
    cr_assert_eq(times_chosen(BEHAVIOUR_HUNT, ACTION_FIRE), 0);
}

Test(robot, follows_a_rat_round_the_corner_where_it_vanished)
{
    struct robot robot = {.behaviour = BEHAVIOUR_HUNT};
    cell_index_put(&arena.rats, OTHER, at(19, EAST));
    rat_act(&rat, &arena, robot_decide(&robot, &rat, &arena, &dice));
    arena_remove(&arena, OTHER);
    for (int i = 0; i < 10; i++) {
        rat_act(&rat, &arena, robot_decide(&robot, &rat, &arena, &dice));
    }
    cr_assert(same_pose(rat.pose, pose_ahead(at(19, EAST))));
}

Test(robot, mostly_dodges_a_projectile_that_is_coming_and_ignores_one_that_is_going)
{
    cell_index_put(&arena.projectiles, OTHER, at(13, SOUTH));
    cr_assert_gt(times_chosen(BEHAVIOUR_HUNT, ACTION_BACK), TRIALS * 2 / 3);
    rat_place(&rat, at(9, NORTH)); /* beside a passage */
    cr_assert_gt(times_chosen(BEHAVIOUR_HUNT, ACTION_TURN_RIGHT), TRIALS * 2 / 3);
    rat_place(&rat, at(10, NORTH));
    cell_index_put(&arena.projectiles, OTHER, at(13, NORTH));
    cr_assert_eq(times_chosen(BEHAVIOUR_HUNT, ACTION_BACK), 0);
}

Test(robot, holds_fire_unless_it_hunts)
{
    cell_index_put(&arena.rats, OTHER, at(14, NORTH));
    cr_assert_eq(times_chosen(BEHAVIOUR_WANDER, ACTION_FORWARD), TRIALS);
    cr_assert_eq(times_chosen(BEHAVIOUR_STILL, ACTION_NONE), TRIALS);
}

static struct mazewar_corridor walk_and_look(const struct arena *where, unsigned direction,
                                             int cells, int threat_cells)
{
    struct mazewar_corridor corridor = {0};
    for (struct pose cell = pose_moved(rat.pose, direction);
         corridor.open < cells && maze_is_floor(where->maze, cell);
         cell = pose_moved(cell, direction)) {
        if (cell_index_other(&where->rats, cell, rat.slot) != NO_SLOT) {
            corridor.rat = corridor.open + 1;
            break;
        }
        uint32_t shot = cell_index_other(&where->projectiles, cell, rat.slot);
        if (++corridor.open <= threat_cells && corridor.projectile == 0 && shot != NO_SLOT &&
            where->projectiles.items[shot].pose.facing == direction_opposite(direction)) {
            corridor.projectile = corridor.open;
        }
    }
    return corridor;
}

static struct pose anywhere_in(const struct maze *field)
{
    return (struct pose){(uint16_t)random_below(&dice, field->id.width),
                         (uint16_t)random_below(&dice, field->id.height),
                         (uint16_t)random_below(&dice, DIRECTIONS)};
}

/* The field has no border, and sides that end at and just after the end of a word. */
Test(rat, sees_what_a_walk_down_the_corridor_would_find_with_or_without_maps_of_bits)
{
    struct maze *field = maze_allocate(96, 65);
    for (int i = 0; i < 96 * 65; i++) {
        field->walls[i] = random_below(&dice, 40) == 0;
    }
    maze_finish(field);
    for (int keeps_bits = 0; keeps_bits < 2; keeps_bits++) {
        arena_init(&arena, &region, field, 512);
        if (keeps_bits) {
            arena_speed_up_looking(&arena, &region);
        }
        for (int trial = 0; trial < 100000; trial++) {
            struct cell_index *things = trial % 2 == 0 ? &arena.rats : &arena.projectiles;
            cell_index_put(things, random_below(&dice, 512), anywhere_in(field));
            cell_index_remove(things, random_below(&dice, 512));
            rat.pose = anywhere_in(field);
            int cells = (int)random_between(&dice, 0, CELL_RAY_LENGTH);
            int threats = (int)random_between(&dice, 0, CELL_RAY_LENGTH);

            struct mazewar_corridor seen = rat_look(&rat, &arena, rat.pose.facing, cells, threats);
            struct mazewar_corridor real = walk_and_look(&arena, rat.pose.facing, cells, threats);
            if (seen.open != real.open || seen.rat != real.rat ||
                seen.projectile != real.projectile) {
                cr_assert_fail("trial %d, with bits %d", trial, keeps_bits);
            }
        }
    }
    free(field);
}
