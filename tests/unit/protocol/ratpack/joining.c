/* Every way that a join can end, for the joiner. */
#include "unit/protocol/ratpack/fixture.h"

#include <string.h>

TestSuite(ratpack_join, .init = node_join, .fini = node_close);

static struct client ann = {.id = 7, .name = "ann", .x = 20};
static struct client bob = {.id = 8, .name = "bob", .x = 22};

static void expect_failure(const char *reason)
{
    node_run_ms(10);
    cr_assert_eq(node_host->phase, PHASE_FAILED);
    const char *status = fake_host_view(node_host)->status;
    cr_assert_not_null(strstr(status, reason), "%s", status);
    cr_assert_eq(node_count(LOCATION), 0);
}

static void expect_request_within_ms(uint64_t limit_ms)
{
    size_t before = node_count(JOIN);
    for (uint64_t ms = 0; ms <= limit_ms && node_count(JOIN) == before; ms++) {
        node_run_ms(1);
    }
    cr_assert_eq(node_count(JOIN), before + 1);
}

static void expect_to_keep_trying(const char *obstacle)
{
    const char *status = fake_host_view(node_host)->status;
    cr_assert(strstr(status, obstacle) != NULL && strstr(status, "still trying") != NULL, "%s",
              status);
    cr_assert_eq(node_count(LOCATION), 0);
    expect_request_within_ms(1010);
    client_answer_join(&ann, ACCEPT, 1);
    node_run_ms(10);
    cr_assert_eq(node_host->phase, PHASE_PLAYING);
}

Test(ratpack_join, founds_a_game_after_seven_silent_seconds)
{
    node_run_ms(6980);
    cr_assert(node_host->phase == PHASE_JOINING && node_count(LOCATION) == 0);
    node_run_ms(30);
    cr_assert(node_host->phase == PHASE_PLAYING && node_count(LOCATION) == 1);
    node_expect_three_tries(JOIN);
    struct datagram first = node_sent(JOIN, 0);
    cr_assert(first.source != 0 && first.destination == ALL && first.sequence == 1);
    cr_assert_str_eq((const char *)first.body, "me");
}

Test(ratpack_join, needs_an_accept_from_every_player)
{
    client_answer_join(&ann, ACCEPT, 2);
    client_answer_join(&ann, ACCEPT, 2);
    node_run_ms(100);
    cr_assert_eq(node_host->phase, PHASE_JOINING);
    client_answer_join(&bob, ACCEPT, 2);
    node_run_with(&bob, 10);
    cr_assert(node_host->phase == PHASE_PLAYING && node_count(LOCATION) == 1);
    cr_assert_str_eq(node_view_of(&bob).name, "bob");
}

Test(ratpack_join, begins_again_when_the_accepts_do_not_match_the_count)
{
    client_answer_join(&ann, ACCEPT, 2);
    node_run_ms(7000);
    node_run_ms(5);
    cr_assert_eq(node_count(LEAVE), 1, "the door that ann holds is let go");
    expect_to_keep_trying("not every player has answered");
}

Test(ratpack_join, gives_up_on_a_full_game)
{
    client_answer_join(&ann, FULL, 8);
    expect_failure("the game is full, with 8 players");
    cr_assert(fake_host_view(node_host)->turned_away);
    node_run_ms(8000);
    cr_assert_eq(node_count(JOIN), 1);
}

Test(ratpack_join, picks_another_id_when_its_own_is_taken)
{
    uint32_t taken = node_id();
    client_answer_join(&ann, ID_TAKEN, 1);
    expect_request_within_ms(10);
    cr_assert(node_last(JOIN).source != taken && node_last(JOIN).sequence == 1);
    cr_assert_eq(node_count(LEAVE), 0, "a goodbye would evict the ID's owner");
    client_answer_join(&ann, ACCEPT, 1);
    cr_assert_eq(node_last(LOCATION).source, node_last(JOIN).source);
}

Test(ratpack_join, keeps_trying_when_every_id_is_said_to_be_taken)
{
    for (int i = 0; i < 8; i++) {
        client_answer_join(&ann, ID_TAKEN, 1);
        node_run_ms(10);
    }
    expect_to_keep_trying("every ID that we tried was taken");
}

Test(ratpack_join, retries_twice_behind_another_join_and_then_begins_again)
{
    client_answer_join(&ann, BUSY, 1);
    expect_request_within_ms(2000);
    client_answer_join(&ann, BUSY, 1);
    expect_request_within_ms(4000);
    client_answer_join(&ann, BUSY, 1);
    expect_to_keep_trying("another join was in progress");
}

Test(ratpack_join, succeeds_once_the_other_join_is_over)
{
    client_answer_join(&ann, BUSY, 1);
    expect_request_within_ms(2000);
    client_answer_join(&ann, ACCEPT, 2);
    client_answer_join(&bob, ACCEPT, 2);
    node_run_ms(10);
    cr_assert_eq(node_host->phase, PHASE_PLAYING);
}

Test(ratpack_join, leaves_the_founding_to_a_lower_id)
{
    struct client rival = {.id = LOW_ID, .name = "rival"};
    node_run_ms(3000);
    client_join(&rival);
    node_run_ms(4700);
    cr_assert(node_host->phase == PHASE_JOINING && node_count(JOIN) == 4);
    cr_assert_eq(node_count(JOIN_ANSWER), 0);
}

Test(ratpack_join, seats_a_nodes_robots_one_after_another)
{
    struct session_config config = node_config();
    config.robots = 2;
    node_open(config);
    node_run_ms(7200);
    cr_assert(node_host->phase == PHASE_PLAYING && fake_host_view(node_host)->player_count == 3);
    cr_assert_eq(node_count(JOIN), 3 + 1 + 1);
    cr_assert_eq(node_count(JOIN_ANSWER), 1 + 2);
}

Test(ratpack_join, is_made_again_after_a_force_stop_with_the_score_kept)
{
    node_play();
    uint32_t id = node_id();
    fake_host_input(node_host, ACTION_FIRE);
    cr_assert_eq(client_say(&ann, FORCE_STOP, id), VERDICT_APPLIED);
    cr_assert_eq(node_count(LEAVE), 1);
    expect_request_within_ms(1000);
    fake_host_forget(node_host);
    node_run_ms(100);
    cr_assert(node_host->phase == PHASE_JOINING && node_count(LOCATION) == 0);
    expect_request_within_ms(1000);
    client_answer_join(&ann, ACCEPT, 1);
    cr_assert_eq(node_last(LOCATION).source, id);
    cr_assert_arr_eq(node_last(LOCATION).body + 5, "\xff\xff\xff\xff", 4);
    cr_assert_eq(client_say(&ann, FORCE_STOP, id), VERDICT_STALE, "it was sent before the join");
}

Test(ratpack_join, after_a_force_stop_outwaits_a_seat_that_a_lost_player_may_hold)
{
    node_play();
    client_say(&ann, FORCE_STOP, node_id());
    for (uint64_t until_ns = node_host->now_ns + 9 * NS_PER_S; node_host->now_ns < until_ns;) {
        expect_request_within_ms(1010);
        client_answer_join(&ann, FULL, 8);
    }
    fake_host_forget(node_host);
    expect_to_keep_trying("the game is full");
}

Test(ratpack_join, is_not_made_again_for_a_force_stop_to_someone_else)
{
    node_play();
    cr_assert_eq(client_say(&ann, FORCE_STOP, bob.id), VERDICT_IGNORED);
    cr_assert_eq(client_say(&ann, FORCE_STOP, ALL), VERDICT_IGNORED);
    node_run_ms(1000);
    cr_assert(node_host->phase == PHASE_PLAYING && node_count(JOIN) == 0);
}

Test(ratpack_join, takes_a_seat_from_accepts_that_state_no_players_once_all_who_are_heard_agree)
{
    client_answer_join(&ann, ACCEPT, 0);
    node_run_with(&bob, 1100);
    cr_assert_eq(node_host->phase, PHASE_JOINING);
    client_answer_join(&bob, ACCEPT, 0);
    node_run_with(&bob, 2000);
    cr_assert(node_host->phase == PHASE_PLAYING && node_count(FORCE_STOP) == 0 && node_sees(&bob));
}

Test(ratpack_founding, takes_no_wait_where_the_caller_knows_of_no_game, .fini = node_close)
{
    struct session_config config = node_config();
    config.founds_game = true;
    node_open(config);
    node_run_ms(20);
    cr_assert_eq(node_host->phase, PHASE_PLAYING);
}
