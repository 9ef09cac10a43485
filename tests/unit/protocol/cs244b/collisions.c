/* Two rats in one cell. */
#include "unit/protocol/cs244b/stage.h"

enum {
    CONTENDED = HOME + 1
};

static struct mazewar_cs244b_state entered;

static void set_up(void)
{
    stage_play();
    run_ms(2000);
    fake_host_input(host, ACTION_FORWARD);
    entered = last_sent(MAZEWAR_CS244B_STATE).state;
}

static struct actor contend(uint64_t guid, uint64_t crt)
{
    struct actor rival = actor_enter(guid, CONTENDED + 1);
    rival.state.crt = crt;
    say_at(&rival, CONTENDED);
    return rival;
}

TestSuite(cs244b_contention, .init = set_up, .fini = stage_close);

Test(cs244b_contention, within_250_ms_sends_the_higher_crt_back_with_crt_zero)
{
    run_ms(250);
    contend(UINT64_MAX, entered.crt - 1);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.rat.x, HOME);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.crt, 0);
}

Test(cs244b_contention, within_250_ms_lets_the_lower_crt_stay)
{
    contend(1, entered.crt + 1);
    cr_assert_eq(me().pose.x, CONTENDED);
}

Test(cs244b_contention, with_equal_crts_lets_the_lower_guid_stay)
{
    contend(me().id + 1, entered.crt);
    cr_assert_eq(me().pose.x, CONTENDED);
    contend(me().id - 1, entered.crt);
    cr_assert_eq(me().pose.x, HOME);
}

Test(cs244b_contention, beyond_250_ms_lets_us_stay_if_we_were_earlier)
{
    run_ms(251);
    contend(1, 0);
    cr_assert_eq(me().pose.x, CONTENDED);
}

Test(cs244b_contention, compares_the_entering_packets_and_not_later_ones)
{
    struct actor rival = contend(1, entered.crt + 1);
    rival.state.crt = 0;
    say_state(&rival);
    cr_assert_eq(me().pose.x, CONTENDED);
}

Test(cs244b_contention, sends_the_loser_to_the_nearest_free_cell_if_its_old_one_is_taken)
{
    struct actor squatter = actor_enter(2, HOME);
    struct actor rival = contend(1, 0);
    cr_assert_eq(cell_distance(me().pose, view_of(&rival).pose), 1);
    cr_assert_not(same_cell(me().pose, view_of(&squatter).pose));
}

Test(cs244b_contention, that_outlasts_a_heartbeat_is_settled_by_guid)
{
    struct actor higher = contend(UINT64_MAX, UINT64_MAX);
    run_with(&higher, 1, 2000);
    cr_assert_eq(me().pose.x, CONTENDED);
    struct actor lower = contend(1, UINT64_MAX);
    run_ms(499);
    say_state(&lower);
    cr_assert_eq(me().pose.x, CONTENDED);
    run_ms(1);
    say_state(&lower);
    cr_assert_eq(me().pose.x, HOME);
}

Test(cs244b_contention, corrects_for_a_drifting_clock)
{
    struct actor rival = actor_at(1, CONTENDED + 1);
    rival.clock_ms = -1500;
    rival.state.crt = UINT64_MAX;
    say_state(&rival);
    say_at(&rival, CONTENDED);
    cr_assert_eq(me().pose.x, CONTENDED, "by its own clock it would have been earlier");
}

Test(cs244b_contention, beyond_250_ms_sends_us_back_if_we_were_later)
{
    struct actor rival = actor_enter(UINT64_MAX, CONTENDED + 2);
    run_with(&rival, 1, 300);
    rival.state.crt = UINT64_MAX;
    rival.state.rat.x = CONTENDED + 1;
    struct mazewar_cs244b_packet delayed = next_state(&rival);
    run_ms(251);
    fake_host_input(host, ACTION_FORWARD);
    deliver(delayed);
    cr_assert_eq(me().pose.x, CONTENDED);
    cr_assert_not(view_of(&rival).drifting, "one slow packet is no drift");
}
