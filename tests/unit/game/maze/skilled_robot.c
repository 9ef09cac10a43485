/* What a robot with a skill notices, in the default maze's upper avenue, and whom it beats. */
#include "game/maze/skilled_robot.h"

#include "game/maze/robot.h"
#include "protocol/cs244b/cs244b.h"
#include "simulator/run.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    AVENUE = 5,
    OTHER = 1,
    DUELS = 50,
};

static struct region region;
static struct maze *maze;
static struct arena arena;
static struct random dice;
static struct rat rat;

static void set_up(void)
{
    maze = maze_default();
    arena_init(&arena, &region, maze, 4);
    rat_place(&rat, (struct pose){10, AVENUE, NORTH});
}

static void tear_down(void)
{
    region_release(&region);
    free(maze);
}

TestSuite(skilled_robot, .init = set_up, .fini = tear_down);

static struct robot robot_of(enum skill skill)
{
    return (struct robot){.skill = (uint8_t)skill,
                          .reaction_time = skilled_robot_reaction_time(skill, 200 * NS_PER_MS)};
}

static enum action decide_with_rat_at(struct robot *robot, uint16_t x)
{
    cell_index_put(&arena.rats, OTHER, (struct pose){x, AVENUE, NORTH});
    return robot_decide(robot, &rat, &arena, &dice);
}

Test(skilled_robot, does_not_notice_a_rat_that_stands_still_behind_it_but_hears_it_step)
{
    struct robot robot = robot_of(SKILL_HARD);
    for (int turn = 0; turn < 100; turn++) {
        cr_assert_neq(decide_with_rat_at(&robot, 7), ACTION_TURN_ABOUT);
        cr_assert_not(robot.chasing);
    }
    robot.must_step = false;
    cr_assert_eq(decide_with_rat_at(&robot, 8), ACTION_TURN_ABOUT);
}

Test(skilled_robot, fires_at_what_it_sees_after_its_reaction_time)
{
    const int turns[] = {[SKILL_EASY] = 5, [SKILL_NORMAL] = 3, [SKILL_HARD] = 1};
    for (enum skill skill = SKILL_EASY; skill <= SKILL_HARD; skill++) {
        struct robot robot = robot_of(skill);
        for (int turn = 1; turn <= turns[skill]; turn++) {
            cr_assert_eq(decide_with_rat_at(&robot, 14),
                         turn < turns[skill] ? ACTION_NONE : ACTION_FIRE);
        }
    }
}

Test(skilled_robot, a_hard_one_steps_out_of_the_line_of_fire)
{
    struct robot robot = robot_of(SKILL_HARD);
    rat_place(&rat, (struct pose){9, AVENUE, NORTH});
    cell_index_put(&arena.projectiles, OTHER, (struct pose){13, AVENUE, SOUTH});
    for (int turn = 0; turn < 3 && rat.pose.y == AVENUE; turn++) {
        rat_act(&rat, &arena, robot_decide(&robot, &rat, &arena, &dice));
    }
    cr_assert_neq(rat.pose.y, AVENUE);
}

Test(skilled_robot, a_hard_one_lies_in_wait_for_steps_round_a_corner)
{
    struct robot robot = robot_of(SKILL_HARD);
    cr_assert(maze_is_floor(maze, (struct pose){.x = 13, .y = 3}));
    for (uint16_t x = 13; x >= 12; x--) {
        cell_index_put(&arena.rats, OTHER, (struct pose){x, 3, SOUTH});
        robot_decide(&robot, &rat, &arena, &dice);
    }
    for (int turn = 0; turn < 5; turn++) {
        cr_assert_eq(robot_decide(&robot, &rat, &arena, &dice), ACTION_NONE);
    }
}

/* Five minutes in the default maze, on two nodes. A draw is no win. */
static int count_wins(enum skill skill, enum skill against)
{
    int wins = 0;
    for (uint64_t seed = 1; seed <= DUELS; seed++) {
        struct scenario scenario = {.protocol = &cs244b_protocol,
                                    .session = {.robots = 2,
                                                .robot_stem = "r",
                                                .skills = {2, {(uint8_t)skill, (uint8_t)against}},
                                                .action_interval_ns = 200 * NS_PER_MS,
                                                .maze = maze,
                                                .seed = seed},
                                    .nodes = 2,
                                    .tick_hz = 100,
                                    .duration_ns = 300 * NS_PER_S,
                                    .seed = seed};
        struct sim_outcome outcome;
        struct node_view standings;
        cr_assert(sim_run(&scenario, &outcome), "%s", outcome.failure.text);
        cr_assert(result_standings(outcome.result, &standings));
        wins += strcmp(standings.players[0].name, "r-1") == 0 &&
                standings.players[0].score > standings.players[1].score;
        free(standings.players);
        result_destroy(outcome.result);
    }
    return wins;
}

Test(skilled_robot, normal_beats_easy_in_four_duels_of_five)
{
    cr_assert_geq(count_wins(SKILL_NORMAL, SKILL_EASY), DUELS * 4 / 5);
}

Test(skilled_robot, hard_beats_normal_in_four_duels_of_five)
{
    cr_assert_geq(count_wins(SKILL_HARD, SKILL_NORMAL), DUELS * 4 / 5);
}
