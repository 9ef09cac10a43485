/* Discovery, deadlines, play and leaving. */
#include "unit/protocol/cs244b/stage.h"

TestSuite(cs244b_discovery, .init = stage_join, .fini = stage_close);

Test(cs244b_discovery, is_five_silent_seconds_and_ends_with_a_state_and_a_nickname)
{
    run_ms(4999);
    cr_assert_eq(host->sent_count, 0);
    run_ms(1);
    cr_assert_eq(host->phase, PHASE_PLAYING);
    cr_assert_eq(host->sent_count, 2);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).sequence, 0);
    cr_assert_str_eq(last_sent(MAZEWAR_CS244B_NICKNAME).nickname.name, "me");
}

Test(cs244b_discovery, shows_the_game_and_a_countdown)
{
    run_ms(2000);
    struct actor other = actor_enter(1, 20);
    cr_assert_str_eq(view_of(&other).name, "actor");
    cr_assert_eq(fake_host_view(host)->phase, PHASE_JOINING);
    cr_assert_eq(fake_host_view(host)->countdown_ns, 3 * NS_PER_S);
}

Test(cs244b_discovery, lets_the_person_walk_but_neither_fire_nor_be_tagged)
{
    fake_host_input(host, ACTION_FORWARD);
    fake_host_input(host, ACTION_FIRE);
    struct actor other = actor_enter(1, 20);
    say_shot(&other, HOME + 1);
    deliver(next_subject(&other, MAZEWAR_CS244B_TAGGED, me().id, 0));
    cr_assert_eq(me().pose.x, HOME + 1);
    cr_assert_eq(me().score, 0);
    cr_assert_eq(host->sent_count, 0);
}

Test(cs244b_discovery, does_not_enter_on_a_taken_cell)
{
    struct actor other = actor_enter(1, HOME);
    run_ms(5000);
    cr_assert_eq(cell_distance(me().pose, view_of(&other).pose), 1);
}

Test(cs244b_discovery, ends_without_a_word_when_the_person_leaves)
{
    fake_host_input(host, ACTION_LEAVE);
    run_ms(6000);
    cr_assert_eq(host->phase, PHASE_LEFT);
    cr_assert_eq(host->sent_count, 0);
}

static uint64_t longest_silence_ms(enum mazewar_cs244b_type type, uint64_t since_ns)
{
    uint64_t longest_ns = 0;
    for (size_t i = 0; i < host->sent_count; i++) {
        if (decode_sent(i).type == type) {
            longest_ns = MAX(longest_ns, host->sent[i].at_ns - since_ns);
            since_ns = host->sent[i].at_ns;
        }
    }
    return MAX(longest_ns, host->now_ns - since_ns) / NS_PER_MS;
}

TestSuite(cs244b_deadline, .init = stage_play, .fini = stage_close);

Test(cs244b_deadline, holds_at_the_slowest_tick)
{
    uint64_t start_ns = host->now_ns;
    host->tick_ns = 50 * NS_PER_MS;
    run_ms(120000);
    cr_assert_leq(longest_silence_ms(MAZEWAR_CS244B_STATE, start_ns), 500);
    cr_assert_leq(longest_silence_ms(MAZEWAR_CS244B_NICKNAME, start_ns), 5000);
    cr_assert_lt(host->sent_count, 120 * 3, "a little early, not far");
}

Test(cs244b_deadline, is_spread_out_over_a_swarm)
{
    struct session_config config = stage_config();
    config.robots = 100;
    config.behaviour = BEHAVIOUR_STILL;
    stage_open(config);
    size_t busiest = 0;
    for (int tick = 0; tick < 1500; tick++) {
        run_ms(10);
        busiest = MAX(busiest, host->sent_count);
        fake_host_forget(host);
    }
    cr_assert(busiest > 0 && busiest <= 20, "%zu packets in one tick", busiest);
}

TestSuite(cs244b_play, .init = stage_play, .fini = stage_close);

Test(cs244b_play, numbers_packets_of_all_types_in_one_sequence)
{
    run_ms(12000);
    cr_assert_gt(count_sent(MAZEWAR_CS244B_NICKNAME), 0);
    for (size_t i = 0; i < host->sent_count; i++) {
        cr_assert_eq(decode_sent(i).sequence, i + 2);
    }
}

Test(cs244b_play, announces_a_step_at_once_and_a_blocked_one_never)
{
    actor_enter(1, HOME + 2);
    fake_host_input(host, ACTION_FORWARD);
    fake_host_input(host, ACTION_FORWARD);
    cr_assert_eq(host->sent_count, 1);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.rat.x, HOME + 1);
}

Test(cs244b_play, moves_a_projectile_one_cell_every_200_ms)
{
    fake_host_input(host, ACTION_FIRE);
    for (int x = HOME + 1; x <= 30; x++) {
        cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.projectile.x, x);
        run_ms(199);
        cr_assert_eq(me().projectile.x, x);
        run_ms(1);
    }
    cr_assert_not(last_sent(MAZEWAR_CS244B_STATE).state.has_projectile);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.score, -1);
}

static uint64_t digest_of_a_robot_game(void)
{
    struct session_config config = stage_config();
    config.robots = 20;
    stage_open(config);
    run_ms(20000);
    fake_host_input(host, ACTION_SETTLE);
    run_ms(2000);
    return snapshot_digest(fake_host_view(host));
}

Test(cs244b_play, repeats_exactly_from_a_seed_and_pays_every_tag)
{
    uint64_t first = digest_of_a_robot_game();
    cr_assert_eq(digest_of_a_robot_game(), first);
    size_t taken = fake_host_count_events(host, EVENT_TAG_TAKEN);
    cr_assert_gt(taken, 10);
    cr_assert_eq(fake_host_count_events(host, EVENT_TAG_CREDITED), taken);
}

TestSuite(cs244b_leaving, .init = stage_play, .fini = stage_close);

Test(cs244b_leaving, is_our_last_packet_and_names_us)
{
    uint64_t guid = me().id;
    fake_host_input(host, ACTION_LEAVE);
    run_ms(2000);
    cr_assert_eq(host->phase, PHASE_LEFT);
    cr_assert_eq(host->sent_count, 1);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_LEAVING).subject.guid, guid);
}

Test(cs244b_leaving, counts_only_when_its_guid_is_the_senders)
{
    struct actor liar = actor_enter(1, 20);
    struct actor other = actor_enter(2, 21);
    cr_assert_eq(deliver(next_subject(&liar, MAZEWAR_CS244B_LEAVING, 2, 0)), VERDICT_MALFORMED);
    cr_assert(sees(&liar) && sees(&other));
}

Test(cs244b_leaving, is_not_undone_by_a_late_packet)
{
    struct actor other = actor_enter(1, 20);
    struct mazewar_cs244b_packet late = next_state(&other);
    say_leaving(&other);
    cr_assert_str_eq(fake_host_last_event(host, EVENT_LEFT)->text, "actor");
    run_ms(30000);
    cr_assert_eq(deliver(late), VERDICT_STALE);
    cr_assert_eq(say_state(&other), VERDICT_STALE);
    cr_assert_not(sees(&other));
}

Test(cs244b_leaving, by_timeout_takes_ten_seconds_and_is_undone_by_a_packet)
{
    struct actor other = actor_enter(1, 20);
    run_ms(9999);
    cr_assert(sees(&other));
    run_ms(101);
    cr_assert_not(sees(&other));
    cr_assert_eq(fake_host_count_events(host, EVENT_TIMED_OUT), 1);
    say_state(&other);
    cr_assert_str_eq(view_of(&other).name, "actor");
}

Test(cs244b_leaving, waits_for_an_unacknowledged_tag_but_not_for_ever)
{
    struct actor shooter = actor_enter(1, 20);
    say_shot(&shooter, HOME);
    fake_host_input(host, ACTION_LEAVE);
    run_ms(700);
    cr_assert_eq(host->phase, PHASE_LEAVING);
    run_ms(2000);
    cr_assert_eq(host->phase, PHASE_LEFT);
    cr_assert_eq(count_sent(MAZEWAR_CS244B_TAGGED), 4);
    cr_assert_eq(fake_host_count_events(host, EVENT_TAG_FORFEITED), 1);
}
