/* Ordering, and packets that are malformed or extreme. */
#include "unit/protocol/cs244b/stage.h"

TestSuite(cs244b_order, .init = stage_play, .fini = stage_close);

Test(cs244b_order, drops_an_old_or_repeated_state_or_nickname)
{
    struct actor other = actor_enter(1, 20);
    other.sequence = 9;
    cr_assert_eq(say_at(&other, 21), VERDICT_APPLIED);
    other.sequence = 8;
    cr_assert_eq(say_name(&other, "old", (struct maze_id){0}), VERDICT_STALE);
    cr_assert_eq(say_at(&other, 22), VERDICT_STALE);
    other.sequence = 5;
    cr_assert_eq(say_at(&other, 23), VERDICT_STALE);
    cr_assert_eq(view_of(&other).pose.x, 21);
    cr_assert_str_eq(view_of(&other).name, "actor");
}

Test(cs244b_order, counts_a_gap_as_loss_unless_it_is_an_outage)
{
    struct actor other = actor_enter(1, 20);
    other.sequence += 3;
    say_state(&other);
    other.sequence += 100000;
    say_state(&other);
    cr_assert_eq(fake_host_view(host)->packets_missed, 3);
}

Test(cs244b_order, recovers_from_the_highest_sequence_number)
{
    struct actor other = actor_enter(1, 20);
    struct actor forged = other;
    forged.sequence = UINT64_MAX;
    say_at(&forged, 25);
    run_with(&other, 1, 10300);
    cr_assert_eq(view_of(&other).pose.x, 20);
}

TestSuite(cs244b_input, .init = stage_play, .fini = stage_close);

Test(cs244b_input, that_is_short_or_unknown_is_malformed)
{
    uint8_t bytes[64] = {0};
    cr_assert_eq(fake_host_deliver(host, 1, bytes, 0), VERDICT_MALFORMED);
    cr_assert_eq(fake_host_deliver(host, 1, bytes, 47), VERDICT_MALFORMED);
    bytes[0] = 6;
    cr_assert_eq(fake_host_deliver(host, 1, bytes, 64), VERDICT_MALFORMED);
    cr_assert_eq(fake_host_view(host)->player_count, 1);
}

Test(cs244b_input, outside_the_maze_is_malformed_and_uses_up_no_sequence_number)
{
    struct actor other = actor_enter(1, 20);
    struct actor wrong = other;
    cr_assert_eq(say_shot(&wrong, 32), VERDICT_MALFORMED);
    wrong = other;
    cr_assert_eq(say_at(&wrong, 32), VERDICT_MALFORMED);
    wrong.state.rat.y = 16;
    cr_assert_eq(say_at(&wrong, 20), VERDICT_MALFORMED);
    cr_assert_eq(say_state(&other), VERDICT_APPLIED);
}

Test(cs244b_input, in_which_a_rat_tags_itself_is_malformed)
{
    struct actor other = actor_enter(1, 20);
    cr_assert_eq(deliver(next_subject(&other, MAZEWAR_CS244B_TAGGED, 1, 0)), VERDICT_MALFORMED);
}

Test(cs244b_input, never_carries_control_codes_in_a_name)
{
    struct actor other = actor_enter(1, 20);
    say_name(&other, "a\x1b[2J\xff\n", (struct maze_id){0});
    cr_assert_str_eq(view_of(&other).name, "a?[2J??");
}

Test(cs244b_input, may_hold_any_score)
{
    struct actor other = actor_enter(1, 20);
    say_shot(&other, 19);
    const int32_t scores[] = {INT32_MIN, INT32_MAX, INT32_MIN, -1};
    for (size_t i = 0; i < COUNT_OF(scores); i++) {
        other.state.score = scores[i];
        say_state(&other);
        cr_assert_eq(view_of(&other).score, scores[i]);
    }
}

Test(cs244b_input, in_our_own_name_does_not_move_or_remove_us)
{
    struct actor forged = actor_at(me().id, 20);
    forged.sequence = 1000;
    say_state(&forged);
    say_leaving(&forged);
    run_ms(600);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.rat.x, HOME);
}

Test(cs244b_input, of_random_extremes_leaves_us_playing_by_the_rules)
{
    const uint64_t extremes[] = {0, 1, 2, INT64_MAX, UINT64_C(1) << 63, UINT64_MAX, me().id};
    struct random random = random_seeded(3);
    for (int i = 0; i < 50000; i++) {
        uint64_t picks[4];
        for (size_t j = 0; j < COUNT_OF(picks); j++) {
            picks[j] = extremes[random_below(&random, COUNT_OF(extremes))];
        }
        struct actor actor = actor_at(picks[0] + (uint64_t)i / 10, me().pose.x);
        actor.sequence = picks[1];
        struct mazewar_cs244b_packet packet =
            next_subject(&actor, random_below(&random, 6), picks[2], picks[3]);
        if (packet.type == MAZEWAR_CS244B_STATE) {
            actor.state.rat.y = me().pose.y;
            packet.state = (struct mazewar_cs244b_state){.rat = actor.state.rat,
                                                         .projectile = actor.state.rat,
                                                         .has_projectile = i % 2 == 0,
                                                         .timestamp_ms = picks[2],
                                                         .crt = picks[3]};
        }
        deliver(packet);
        run_ms(1);
    }
    cr_assert_eq(host->phase, PHASE_PLAYING);
    struct player_view person = me();
    cr_assert(maze_is_floor(fake_host_view(host)->maze, person.pose));
    cr_assert_gt(person.tagged, 0);
    cr_assert_eq(person.score, 11 * (int)person.tags - 5 * (int)person.tagged);
}
