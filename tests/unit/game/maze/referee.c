/* What counts as an offence, and what excuses one. All moves are along the default maze's row 5. */
#include "game/maze/referee.h"

#include "base/units.h"

#include <criterion/criterion.h>

enum {
    PLAYER,
    OTHER,
    ROW = 5,
    WALL = 31,
    MANY = 30
};

static struct region region;
static struct maze *maze;
static struct arena arena;
static struct referee referee;
static uint64_t now_ns = 1000 * NS_PER_S;
static struct report terms = {.shares_maze = true};

/* Reports come 100 ms apart. */
static void say(uint32_t slot, int x, int32_t score)
{
    struct report report = terms;
    report.pose = (struct pose){.x = (uint16_t)x, .y = ROW};
    report.score = score;
    now_ns += 100 * NS_PER_MS;
    referee_judge(&referee, slot, &report, now_ns);
    cell_index_put(&arena.rats, slot, report.pose);
}

static void open_arena(void)
{
    maze = maze_default();
    arena_init(&arena, &region, maze, 2);
    referee_init(&referee, &region, &arena, 2);
    say(PLAYER, 10, 0);
}

static void close_arena(void)
{
    region_release(&region);
    free(maze);
}

TestSuite(referee, .init = open_arena, .fini = close_arena);

static unsigned suspected(void)
{
    return referee.records[PLAYER].suspected;
}

/* Between x = 10 and `far`, starting outwards. */
static void shuttle(int far, int moves)
{
    for (int i = 0; i < moves; i++) {
        say(PLAYER, i % 2 == 0 ? far : 10, 0);
    }
}

Test(referee, suspects_at_the_sixth_jump)
{
    shuttle(12, 5);
    cr_assert_eq(suspected(), 0);
    say(PLAYER, 10, 0);
    cr_assert_eq(suspected(), 1 << CHEAT_MOVE);
}

Test(referee, allows_single_steps)
{
    shuttle(11, MANY);
    cr_assert_eq(suspected(), 0);
}

Test(referee, lets_rare_offences_fade)
{
    for (int i = 0; i < MANY; i++) {
        now_ns += 2 * NS_PER_S;
        say(PLAYER, i % 2 == 0 ? 20 : 10, 0);
    }
    cr_assert_eq(suspected(), 0);
}

Test(referee, lets_a_gap_excuse_a_jump_a_tag_and_a_missile)
{
    for (int i = 1; i <= MANY; i++) {
        referee_note_gap(&referee, PLAYER, 1, now_ns);
        referee_note_missile(&referee, PLAYER, true, now_ns);
        say(PLAYER, 10 + i % 2 * 2, 11 * i);
    }
    cr_assert_eq(suspected(), 0);
}

Test(referee, does_not_let_a_gap_excuse_more_than_it_could_hide)
{
    for (int i = 1; i <= 6; i++) {
        referee_note_gap(&referee, PLAYER, 1, now_ns);
        say(PLAYER, 10, 1000 * i);
    }
    cr_assert_eq(suspected(), 1 << CHEAT_SCORE);
}

Test(referee, allows_the_jump_of_a_respawn)
{
    for (int i = 1; i <= MANY; i++) {
        say(PLAYER, 10 + i % 2 * 10, -5 * i);
    }
    cr_assert_eq(suspected(), 0);
}

Test(referee, counts_walls_only_in_a_shared_maze)
{
    for (int shared = 0; shared <= 1; shared++) {
        terms.shares_maze = shared;
        for (int i = 0; i < MANY; i++) {
            say(PLAYER, WALL - i % 2, 0);
        }
        cr_assert_eq(suspected(), shared ? 1U << CHEAT_MOVE : 0);
        cr_assert(referee.maze_in_doubt);
    }
}

static void stand_other_long_at(int x)
{
    for (int i = 0; i < MANY; i++) {
        say(OTHER, x, 0);
    }
}

Test(referee, suspects_walking_into_a_rat_that_has_long_stood_still)
{
    stand_other_long_at(11);
    for (int i = 0; i < 6; i++) {
        say(OTHER, 11, 0);
        shuttle(11, 2);
    }
    cr_assert_eq(suspected(), 1 << CHEAT_MOVE);
}

Test(referee, allows_walking_into_a_rat_that_stands_firing_unheard)
{
    stand_other_long_at(11);
    for (int shots = 1; shots < MANY; shots++) {
        say(OTHER, 11, -shots);
        shuttle(11, 2);
    }
    cr_assert_eq(suspected(), 0);
}

Test(referee, allows_walking_into_a_rat_that_has_fallen_silent)
{
    stand_other_long_at(11);
    now_ns += 2 * NS_PER_S;
    shuttle(11, MANY);
    cr_assert_eq(suspected(), 0);
}

Test(referee, allows_a_score_to_rise_only_by_confirmed_tags)
{
    int32_t score = 0;
    for (int i = 0; i < MANY; i++) {
        referee_note_confirmation(&referee, PLAYER);
        say(PLAYER, 10, score += 11);
    }
    cr_assert_eq(suspected(), 0);
    for (int i = 0; i < 10; i++) {
        say(PLAYER, 10, score += 11);
    }
    cr_assert_eq(suspected(), 1 << CHEAT_SCORE);
}

Test(referee, suspects_second_missiles)
{
    for (int i = 0; i < MANY; i++) {
        referee_note_missile(&referee, PLAYER, false, now_ns);
    }
    cr_assert_eq(suspected(), 0);
    for (int i = 0; i < 6; i++) {
        referee_note_missile(&referee, PLAYER, true, now_ns);
    }
    cr_assert_eq(suspected(), 1 << CHEAT_MISSILE);
}

Test(referee, starts_afresh_when_a_slot_has_a_new_owner)
{
    shuttle(20, 6);
    cr_assert_neq(suspected(), 0);
    referee_forget(&referee, PLAYER);
    say(PLAYER, 25, 500);
    cr_assert_eq(suspected(), 0);
}

Test(referee, takes_a_long_walk_on_our_floor_as_proof_of_a_shared_maze)
{
    terms.shares_maze = false;
    for (uint16_t cell = 0; cell < 32 * 16; cell++) {
        struct report report = {.pose = {.x = cell % 32, .y = cell / 32}};
        if (maze_is_floor(maze, report.pose)) {
            referee_note_gap(&referee, PLAYER, 1, now_ns);
            referee_judge(&referee, PLAYER, &report, now_ns += 100 * NS_PER_MS);
        }
    }
    cr_assert_eq(suspected(), 0);
    for (int i = 0; i < MANY; i++) {
        say(PLAYER, WALL - i % 2, 0);
    }
    cr_assert_eq(suspected(), 1 << CHEAT_MOVE);
}

/* As when its node was paused: the mover has timed it out, and walks through where it stands. */
Test(referee, forgives_walking_into_a_rat_that_is_back_from_a_silence)
{
    say(OTHER, 11, 0);
    now_ns += 12 * NS_PER_S;
    say(OTHER, 11, 0);
    for (int i = 0; i < 7; i++) {
        shuttle(11, 2);
        say(OTHER, 11, 0);
    }
    cr_assert_eq(suspected(), 0);
}
