/* Being tagged, and being paid for a tag. */
#include "unit/protocol/cs244b/stage.h"

#include "game/maze/maze_text.h"

static struct actor other;

static void set_up(void)
{
    stage_play();
    other = actor_enter(1, 20);
}

static void acknowledge(struct actor *from, uint64_t sequence)
{
    deliver(next_subject(from, MAZEWAR_CS244B_TAGGED_ACK, me().id, sequence));
}

static struct mazewar_cs244b_packet tagged_by_me(void)
{
    return next_subject(&other, MAZEWAR_CS244B_TAGGED, me().id, 0);
}

TestSuite(cs244b_tag, .init = set_up, .fini = stage_close);

Test(cs244b_tag, costs_five_and_respawns_the_victim)
{
    say_shot(&other, HOME + 1);
    cr_assert_eq(me().score, 0);
    say_shot(&other, HOME);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_TAGGED).subject.guid, other.guid);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.score, -5);
    cr_assert_not(same_cell(me().pose, stage_config().start));
}

Test(cs244b_tag, is_resent_unchanged_after_60_and_120_ms_then_every_500)
{
    uint64_t start_ns = host->now_ns;
    say_shot(&other, HOME);
    run_ms(1700);
    const uint64_t expected_ms[] = {0, 60, 120, 620, 1120, 1620};
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), COUNT_OF(expected_ms));
    for (size_t i = 0, copy = 0; i < host->sent_count; i++) {
        if (decode_sent(i).type == MAZEWAR_CS244B_TAGGED) {
            cr_assert_eq(host->sent[i].at_ns - start_ns, expected_ms[copy++] * NS_PER_MS);
            cr_assert_arr_eq(host->sent[i].bytes, host->sent[0].bytes, 64);
        }
    }
}

Test(cs244b_tag, is_resent_until_its_own_shooter_acknowledges_its_own_number)
{
    struct actor bystander = actor_enter(2, 25);
    say_shot(&other, HOME);
    uint64_t sequence = last_sent(MAZEWAR_CS244B_TAGGED).sequence;
    acknowledge(&bystander, sequence);
    acknowledge(&other, sequence + 1);
    run_ms(70);
    acknowledge(&other, sequence);
    acknowledge(&other, sequence);
    run_ms(2000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 2);
    cr_assert_eq(fake_host_count_events(host, EVENT_CONFIRMED), 1);
    cr_assert_eq(fake_host_last_event(host, EVENT_CONFIRMED)->elapsed_ns, 70 * NS_PER_MS);
}

Test(cs244b_tag, is_resent_for_as_long_as_the_shooter_plays)
{
    say_shot(&other, HOME);
    run_with(&other, 1, 130000);
    fake_host_forget(host);
    run_with(&other, 1, 1000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 2);
}

Test(cs244b_tag, is_given_up_when_the_shooter_leaves)
{
    say_shot(&other, HOME);
    say_leaving(&other);
    run_ms(2000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 1);
    cr_assert_eq(fake_host_count_events(host, EVENT_TAG_FORFEITED), 1);
}

Test(cs244b_tag, rests_while_the_shooter_is_timed_out_and_resumes_on_its_return)
{
    say_shot(&other, HOME);
    uint64_t sequence = last_sent(MAZEWAR_CS244B_TAGGED).sequence;
    run_ms(10200);
    fake_host_forget(host);
    run_ms(5000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 0);
    say_shot(&other, NO_SHOT);
    run_ms(60);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_TAGGED).sequence, sequence);
}

Test(cs244b_tag, is_credited_once_when_the_ack_is_lost)
{
    struct mazewar_cs244b_packet tagged = tagged_by_me();
    for (int copy = 0; copy < 3; copy++) {
        deliver(tagged);
        say_state(&other);
    }
    cr_assert_eq(me().score, 11);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED_ACK), 3);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_TAGGED_ACK).subject.guid, other.guid);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_TAGGED_ACK).subject.sequence, tagged.sequence);
    cr_assert_eq(fake_host_count_events(host, EVENT_TAG_HEARD), 1);
}

Test(cs244b_tag, is_credited_when_later_packets_and_tags_overtook_it)
{
    struct mazewar_cs244b_packet first = tagged_by_me();
    say_state(&other);
    deliver(tagged_by_me());
    deliver(first);
    cr_assert_eq(me().score, 22);
}

Test(cs244b_tag, is_credited_once_when_the_victim_timed_out_in_between)
{
    struct mazewar_cs244b_packet tagged = tagged_by_me();
    deliver(tagged);
    run_ms(60000);
    cr_assert_not(sees(&other));
    deliver(tagged);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED_ACK), 2);
    cr_assert_eq(me().score, 11);
}

Test(cs244b_tag, is_credited_once_however_many_came_after_it)
{
    struct mazewar_cs244b_packet first = tagged_by_me();
    deliver(first);
    for (int i = 1; i < 20000; i++) {
        deliver(tagged_by_me());
    }
    deliver(first);
    cr_assert_eq(me().tags, 20000);
}

Test(cs244b_tag, is_credited_once_at_the_highest_sequence_number)
{
    other.sequence = UINT64_MAX;
    struct mazewar_cs244b_packet tagged = tagged_by_me();
    deliver(tagged);
    deliver(tagged);
    cr_assert_eq(me().tags, 1);
}

Test(cs244b_tag, between_two_others_is_shown_and_not_answered)
{
    deliver(next_subject(&other, MAZEWAR_CS244B_TAGGED, 2, 0));
    cr_assert_eq(fake_host_last_event(host, EVENT_TAG_HEARD)->shooter, 2);
    cr_assert_eq(host->sent_count, 0);
}

Test(cs244b_tag, is_acknowledged_within_a_limit_and_credited_when_it_comes_again)
{
    host->echo = false;
    struct mazewar_cs244b_packet repeated = tagged_by_me();
    for (int copy = 0; copy < 100100; copy++) {
        deliver(repeated);
    }
    struct mazewar_cs244b_packet fresh = tagged_by_me();
    cr_assert_eq(deliver(fresh), VERDICT_REFUSED);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED_ACK), 100000);
    run_ms(1000);
    cr_assert_eq(deliver(fresh), VERDICT_APPLIED);
    cr_assert_eq(me().tags, 2);
}

Test(cs244b_tag, follows_a_step_into_a_projectile)
{
    say_shot(&other, HOME + 1);
    fake_host_input(host, ACTION_FORWARD);
    cr_assert_eq(me().tagged, 1);
}

Test(cs244b_tag, does_not_follow_a_step_into_a_projectile_long_unheard_of)
{
    say_shot(&other, HOME + 1);
    run_ms(1000);
    fake_host_input(host, ACTION_FORWARD);
    cr_assert_eq(me().tagged, 0);
}

Test(cs244b_tag, follows_when_rat_and_projectile_swap_cells)
{
    say_shot(&other, HOME + 2);
    run_ms(300);
    fake_host_input(host, ACTION_FORWARD);
    cr_assert_eq(me().tagged, 0);
    run_ms(100);
    say_shot(&other, HOME);
    cr_assert_eq(me().tagged, 1);
}

Test(cs244b_tag, follows_when_lost_states_carried_the_projectile_past)
{
    say_shot(&other, HOME + 1);
    run_ms(400);
    say_shot(&other, HOME - 1);
    cr_assert_eq(me().tagged, 1);
}

Test(cs244b_tag, comes_once_from_a_projectile_that_flies_on_through_the_respawned_rat)
{
    const char corridor[] = "################################\n"
                            "################################\n"
                            "################################\n"
                            "################################\n"
                            "################################\n"
                            "#########..#####################\n"
                            "################################\n";
    struct session_config config = stage_config();
    struct maze *maze =
        maze_parse(corridor, sizeof corridor - 1, TABLE_Y_ASCENDS, &(struct error){0});
    config.maze = maze;
    stage_open(config);
    run_ms(5000);
    other = actor_enter(1, 20);
    say_shot(&other, HOME);
    cr_assert_eq(me().pose.x, HOME - 1);
    say_shot(&other, HOME);
    say_shot(&other, HOME - 1);
    cr_assert_eq(me().tagged, 1);

    say_shot(&other, NO_SHOT);
    say_shot(&other, HOME - 1);
    cr_assert_eq(me().tagged, 2, "but the next projectile counts");
    free(maze);
}

Test(cs244b_tag, comes_from_one_of_two_projectiles_in_a_cell)
{
    struct actor second = actor_enter(2, 21);
    say_shot(&other, HOME + 1);
    say_shot(&second, HOME + 1);
    fake_host_input(host, ACTION_FORWARD);
    cr_assert_eq(me().tagged, 1);
}

Test(cs244b_tag, never_comes_from_the_rats_own_projectile)
{
    fake_host_input(host, ACTION_FIRE);
    run_ms(10);
    fake_host_input(host, ACTION_FORWARD);
    run_ms(10);
    cr_assert_eq(me().score, -1);
}
