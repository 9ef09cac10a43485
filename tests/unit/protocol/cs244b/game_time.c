/* One clock for all. */
#include "protocol/cs244b/game_time.h"

#include "unit/protocol/cs244b/stage.h"

#define HOUR_MS INT64_C(3600000)

static struct actor actors[4];

/* The game time that we send, less the time since discovery ended. */
static int64_t our_clock_ms(void)
{
    fake_host_input(host, ACTION_TURN_LEFT);
    struct actor reference = {0};
    return (int64_t)(last_sent(MAZEWAR_CS244B_STATE).state.timestamp_ms -
                     next_state(&reference).state.timestamp_ms);
}

static void hear(const int64_t *clocks_ms, size_t count, uint64_t duration_ms)
{
    for (size_t i = 0; i < count; i++) {
        actors[i].clock_ms = clocks_ms[i];
    }
    run_with(actors, count, duration_ms);
}

static void set_up(void)
{
    stage_join();
    for (size_t i = 0; i < COUNT_OF(actors); i++) {
        actors[i] = actor_at(i + 1, (uint16_t)(20 + i));
    }
}

TestSuite(cs244b_time, .init = set_up, .fini = stage_close);

Test(cs244b_time, starts_at_zero_in_an_empty_game)
{
    run_ms(5000);
    cr_assert_eq(last_sent(MAZEWAR_CS244B_STATE).state.timestamp_ms, 0);
}

Test(cs244b_time, is_taken_from_what_discovery_hears)
{
    hear((int64_t[]){HOUR_MS}, 1, 5000);
    cr_assert_eq(our_clock_ms(), HOUR_MS);
}

Test(cs244b_time, is_not_dragged_by_wild_clocks_in_discovery)
{
    hear((int64_t[]){99 * HOUR_MS, HOUR_MS, HOUR_MS, 5000}, 4, 8000);
    cr_assert_eq(our_clock_ms(), HOUR_MS);
    cr_assert(view_of(&actors[0]).drifting && view_of(&actors[3]).drifting);
    cr_assert_not(view_of(&actors[1]).drifting);
}

Test(cs244b_time, is_not_dragged_by_one_wild_clock_in_play)
{
    run_ms(5000);
    hear((int64_t[]){0, 0, HOUR_MS}, 3, 3000);
    cr_assert_eq(our_clock_ms(), 0);
    cr_assert(view_of(&actors[2]).drifting);
}

Test(cs244b_time, steps_forward_to_an_older_game)
{
    run_ms(5000);
    hear((int64_t[]){0, 0, HOUR_MS, HOUR_MS}, 4, 1000);
    cr_assert_eq(our_clock_ms(), HOUR_MS);
}

Test(cs244b_time, steps_forward_to_a_lone_player_who_started_just_before)
{
    run_ms(5000);
    hear((int64_t[]){300}, 1, 1000);
    cr_assert_eq(our_clock_ms(), 300);
}

Test(cs244b_time, never_steps_back_to_a_younger_game)
{
    run_ms(65000);
    hear((int64_t[]){-60000, -60000, -60000}, 3, 3000);
    cr_assert_eq(our_clock_ms(), 0);
}

Test(cs244b_time, ignores_extreme_clocks_in_play)
{
    run_ms(5000);
    hear((int64_t[]){INT64_MAX, INT64_MIN, INT64_C(1) << 59, INT64_C(1) << 59}, 4, 3000);
    cr_assert_eq(our_clock_ms(), 0);
}

Test(cs244b_time, shows_a_peer_whose_clock_fell_back_as_drifting)
{
    hear((int64_t[]){HOUR_MS}, 1, 6000);
    hear((int64_t[]){0}, 1, 200);
    cr_assert(view_of(&actors[0]).drifting);
}

Test(cs244b_time_alone, leaves_a_timestamp_that_agrees_and_corrects_one_that_drifts)
{
    struct game_time clock = game_time_from_zero(10 * NS_PER_S);
    struct peer near = {0};
    struct peer far = {0};
    cr_assert_eq(game_time_ms(&clock, 12 * NS_PER_S), 2000);
    cr_assert_eq(game_time_observe(&clock, &near, 2100, 12 * NS_PER_S), 2100);
    cr_assert_eq(game_time_observe(&clock, &far, HOUR_MS, 12 * NS_PER_S), 2000);
    cr_assert_not(game_time_is_drifting(&clock, &near));
    cr_assert(game_time_is_drifting(&clock, &far));
}

Test(cs244b_time_alone, takes_one_late_state_for_a_delay_and_two_for_a_clock_set_back)
{
    struct game_time clock = game_time_from_zero(0);
    struct peer peer = {0};
    for (uint64_t second = 1; second <= 3; second++) {
        game_time_observe(&clock, &peer, second * 1000, second * NS_PER_S);
    }
    game_time_observe(&clock, &peer, 3000, 4 * NS_PER_S);
    cr_assert_not(game_time_is_drifting(&clock, &peer));
    game_time_observe(&clock, &peer, 4000, 5 * NS_PER_S);
    cr_assert(game_time_is_drifting(&clock, &peer));
}
