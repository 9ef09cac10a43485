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
