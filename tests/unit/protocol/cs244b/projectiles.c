/* A hit is judged on game time, so that one projectile tags one rat. Shots fly south, to lower x.
 */
#include "unit/protocol/cs244b/stage.h"

static struct actor shooter;

static void set_up(void)
{
    stage_play();
    run_ms(2000);
    shooter = actor_enter(1, HOME + 6);
}

TestSuite(cs244b_projectile, .init = set_up, .fini = stage_close);

static size_t tags_after_stepping_in(uint64_t late_ms)
{
    say_shot(&shooter, HOME + 1);
    run_ms(late_ms);
    fake_host_input(host, ACTION_FORWARD);
    return count_sent(MAZEWAR_CS244B_TAGGED);
}

Test(cs244b_projectile, tags_a_rat_that_steps_in_within_250_ms)
{
    cr_assert_eq(tags_after_stepping_in(190), 1);
}

Test(cs244b_projectile, has_moved_on_from_a_rat_that_steps_in_later)
{
    cr_assert_eq(tags_after_stepping_in(260), 0);
}

Test(cs244b_projectile, misses_a_rat_that_came_after_it_although_its_state_came_later_still)
{
    run_with(&shooter, 1, 300);
    shooter.state.has_projectile = true;
    shooter.state.projectile = (struct mazewar_cs244b_position){HOME + 1, AVENUE, SOUTH};
    struct mazewar_cs244b_packet delayed = next_state(&shooter);
    run_ms(260);
    fake_host_input(host, ACTION_FORWARD);
    deliver(delayed);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 0);
}

Test(cs244b_projectile, tags_nobody_behind_a_rat_that_must_have_stopped_it)
{
    actor_enter(2, HOME + 1);
    say_shot(&shooter, HOME + 1);
    run_ms(200);
    say_shot(&shooter, HOME);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 0);
}

Test(cs244b_projectile, tags_nobody_once_another_rat_has_owned_up_to_it)
{
    struct actor victim = actor_enter(2, HOME + 2);
    say_shot(&shooter, HOME + 2);
    deliver(next_subject(&victim, MAZEWAR_CS244B_TAGGED, shooter.guid, 0));
    say_at(&victim, HOME + 15);
    say_shot(&shooter, HOME + 1);
    say_shot(&shooter, HOME);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 0);
}

Test(cs244b_projectile, still_tags_when_the_other_rat_was_hit_by_an_earlier_one)
{
    struct actor victim = actor_enter(2, HOME + 15);
    say_shot(&shooter, HOME + 1);
    deliver(next_subject(&victim, MAZEWAR_CS244B_TAGGED, shooter.guid, 0));
    say_shot(&shooter, HOME);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 1);
}
