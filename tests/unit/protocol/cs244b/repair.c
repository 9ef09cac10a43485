/* Retransmission requests: answering them, and making them. */
#include "unit/protocol/cs244b/stage.h"

static struct actor other;

static void set_up(void)
{
    stage_play();
    other = actor_enter(1, 20);
}

static enum verdict ask(uint64_t guid, uint64_t sequence)
{
    return deliver(next_subject(&other, MAZEWAR_CS244B_REQUEST, guid, sequence));
}

/* The projectile comes next to us, and the State in which it reaches us is lost. */
static struct mazewar_cs244b_packet lose_the_hit(void)
{
    say_shot(&other, HOME + 1);
    run_ms(200);
    other.state.projectile.x = HOME;
    struct mazewar_cs244b_packet lost = next_state(&other);
    run_ms(200);
    say_shot(&other, NO_SHOT);
    return lost;
}

TestSuite(cs244b_request, .init = set_up, .fini = stage_close);

Test(cs244b_request, is_answered_with_the_original_bytes)
{
    fake_host_input(host, ACTION_FORWARD);
    run_ms(140);
    fake_host_input(host, ACTION_FORWARD);
    ask(me().id, decode_sent(0).sequence);
    cr_assert_eq(host->sent_count, 3);
    cr_assert_arr_eq(host->sent[2].bytes, host->sent[0].bytes, 64);
}

Test(cs244b_request, is_answered_once_in_an_interval_however_many_ask)
{
    for (other.guid = 1; other.guid <= 300; other.guid++) {
        ask(me().id, 0);
    }
    cr_assert_eq(host->sent_count, 1);
    run_ms(100);
    ask(me().id, 0);
    cr_assert_eq(host->sent_count, 2);
}

Test(cs244b_request, is_not_answered_for_a_forgotten_unsent_or_foreign_packet)
{
    for (int i = 0; i < 1000; i++) {
        fake_host_input(host, ACTION_TURN_LEFT);
    }
    fake_host_forget(host);
    cr_assert_eq(ask(me().id, 0), VERDICT_STALE);
    cr_assert_eq(ask(me().id, 1002), VERDICT_STALE);
    cr_assert_eq(ask(me().id, UINT64_MAX), VERDICT_STALE);
    ask(2, 1001);
    cr_assert_eq(host->sent_count, 0);
}

Test(cs244b_request, is_answered_at_most_a_thousand_times_a_second)
{
    size_t refused = 0;
    for (uint64_t sequence = 2; sequence < 1502; sequence++) {
        fake_host_input(host, ACTION_TURN_LEFT);
        refused += ask(me().id, sequence) == VERDICT_REFUSED;
    }
    cr_assert_eq(refused, 500);
    cr_assert_eq(host->sent_count, 1500 + 1000);
}

Test(cs244b_request, is_made_once_after_a_delay_when_a_gap_may_hide_a_tag)
{
    struct mazewar_cs244b_packet lost = lose_the_hit();
    cr_assert_eq(count_sent(MAZEWAR_CS244B_REQUEST), 0);
    run_ms(1000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_REQUEST), 1);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_REQUEST).subject.guid, other.guid);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_REQUEST).subject.sequence, lost.sequence);
}

Test(cs244b_request, is_not_made_for_a_gap_that_cannot_matter)
{
    other.sequence += 2;
    say_state(&other);
    run_ms(1000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_REQUEST), 0);
}

Test(cs244b_request, is_not_made_when_someone_else_just_asked)
{
    struct actor third = actor_enter(2, 25);
    struct mazewar_cs244b_packet lost = lose_the_hit();
    deliver(next_subject(&third, MAZEWAR_CS244B_REQUEST, lost.guid, lost.sequence));
    run_ms(1000);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_REQUEST), 0);
}

Test(cs244b_request, brings_a_state_that_tags_once_and_does_not_move_its_rat)
{
    struct mazewar_cs244b_packet lost = lose_the_hit();
    say_at(&other, 21);
    run_ms(50);
    cr_assert_eq(deliver(lost), VERDICT_APPLIED);
    cr_assert_eq(deliver(lost), VERDICT_STALE);
    cr_assert_eq(me().tagged, 1);
    cr_assert_eq(view_of(&other).pose.x, 21);
}

Test(cs244b_request, brings_a_tag_that_does_not_disarm_the_shooters_next_projectile)
{
    struct mazewar_cs244b_packet lost = lose_the_hit();
    say_shot(&other, 19);
    deliver(lost);
    cr_assert_eq(me().tagged, 1);
    cr_assert(view_of(&other).has_projectile);
}
