/* The driving of a node's own rats, and the two ways in which protocols differ in it. */
#include "protocol/local_rats.h"

#include <criterion/criterion.h>

#define STEP_NS PROJECTILE_STEP_NS

static struct region region;
static struct maze *maze;
static struct arena arena;
static struct random dice;
static struct session_config config;
static struct local_rats rats;
static struct local_rat own;

/* One robot that stands still, at the start of the default maze's upper avenue. */
static void set_up(void)
{
    maze = maze_default();
    arena_init(&arena, &region, maze, 2);
    dice = random_seeded(1);
    config = (struct session_config){.robots = 1,
                                     .behaviour = BEHAVIOUR_STILL,
                                     .action_interval_ns = NS_PER_S,
                                     .has_start = true,
                                     .start = {.x = 10, .y = 5, .facing = NORTH}};
    rats = (struct local_rats){
        .config = &config, .arena = &arena, .random = &dice, .projectile_step_ns = STEP_NS};
    local_rat_init(&rats, &own, 0);
    local_rat_enter(&rats, &own, 0);
}

static void tear_down(void)
{
    region_release(&region);
    free(maze);
}

TestSuite(local_rat, .init = set_up, .fini = tear_down);

Test(local_rat, may_look_around_but_not_fire_until_it_is_in_play)
{
    cr_assert(local_rat_act(&rats, &own, ACTION_FORWARD, false, 0));
    cr_assert_not(local_rat_act(&rats, &own, ACTION_FIRE, false, 0));
    cr_assert(local_rat_act(&rats, &own, ACTION_FIRE, true, 0));
}

Test(local_rat, has_a_late_projectile_wait_a_whole_step_unless_the_protocol_hurries_it)
{
    cr_assert(local_rat_act(&rats, &own, ACTION_FIRE, true, 0));
    cr_assert(local_rat_advance_projectile(&rats, &own, 5 * STEP_NS));
    cr_assert_not(local_rat_advance_projectile(&rats, &own, 6 * STEP_NS - 1));
    rats.hurries_late_projectiles = true;
    cr_assert(local_rat_advance_projectile(&rats, &own, 10 * STEP_NS));
    cr_assert(local_rat_advance_projectile(&rats, &own, 10 * STEP_NS + 1));
}

Test(local_rat, may_walk_on_the_podium_only_turn_in_the_countdown_and_fire_in_neither)
{
    const enum action orders[] = {ACTION_HOLD_FIRE, ACTION_LINE_UP, ACTION_OPEN_FIRE};
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        local_rats_take_order(&rats, orders[i], 0);
        cr_assert(local_rat_act(&rats, &own, ACTION_TURN_ABOUT, true, 0));
        cr_assert_eq(local_rat_act(&rats, &own, ACTION_BACK, true, 0), orders[i] != ACTION_LINE_UP);
        cr_assert_eq(local_rat_act(&rats, &own, ACTION_FIRE, true, 0),
                     orders[i] == ACTION_OPEN_FIRE);
    }
}

Test(local_rat, has_its_robot_ignore_a_rat_in_plain_sight_between_matches)
{
    own.robot.behaviour = BEHAVIOUR_HUNT;
    own.robot.chasing = true;
    cell_index_put(&arena.rats, 1, (struct pose){.x = 13, .y = 5});
    cr_assert(local_rats_take_order(&rats, ACTION_HOLD_FIRE, 0));
    for (uint64_t turn = 1; turn <= 50; turn++) {
        bool cheated;
        enum action action = local_rat_take_turn(&rats, &own, &cheated, turn * NS_PER_S);
        cr_assert(action != ACTION_NONE && action != ACTION_FIRE && !own.robot.chasing);
    }
}

Test(local_rat, keeps_the_cell_that_the_user_named_for_its_first_match_only)
{
    for (int match = 1; match <= 2; match++) {
        uint32_t slot;
        struct pose place;
        local_rats_take_order(&rats, ACTION_LINE_UP, 0);
        cr_assert(line_up_next(&rats.line_up, &slot, NS_PER_S));
        cr_assert_eq(local_rat_find_place(&rats, &own, &place), match == 2);
    }
}

Test(local_rat, is_scheduled_though_idle_unless_the_protocol_skips_it)
{
    cr_assert_leq(own.action_due_ns, NS_PER_S);
    rats.skips_idle_robots = true;
    local_rat_enter(&rats, &own, 0);
    cr_assert_eq(own.action_due_ns, NEVER);
}
