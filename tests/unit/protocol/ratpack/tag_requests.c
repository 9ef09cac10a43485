/* The shooter's side of a tag, which counts only when both sides saw it. */
#include "base/big_endian.h"
#include "unit/protocol/ratpack/fixture.h"

static struct client ann;

static void face_ann(void)
{
    node_play();
    ann = client_enter(7, "ann", START + 4);
}

TestSuite(ratpack_tag, .init = face_ann, .fini = node_close);

static void hit_ann(void)
{
    fake_host_input(node_host, ACTION_FIRE);
    node_run_with(&ann, 620);
    cr_assert(node_count(TAG) == 1 && node_last(TAG).destination == ann.id);
}

Test(ratpack_tag, follows_a_missile_that_is_reported_every_200_ms)
{
    hit_ann();
    cr_assert_eq(node_count(MISSILE), 4);
    for (size_t i = 0; i < 4; i++) {
        struct datagram status = node_sent(MISSILE, i);
        cr_assert(load_u16(status.body) == START + 1 + i && load_u32(status.body + 5) == 0);
        cr_assert_eq(status.at_ms - node_sent(MISSILE, 0).at_ms, 200 * i);
    }
    fake_host_input(node_host, ACTION_FIRE);
    cr_assert_eq(load_u32(node_last(MISSILE).body + 5), 1);
}

Test(ratpack_tag, is_credited_once_and_only_on_the_victims_accept)
{
    struct client bob = client_enter(8, "bob", 25);
    hit_ann();
    client_answer_claim(&bob, 0, ACCEPT);
    client_answer_claim(&ann, 1, ACCEPT);
    cr_assert_eq(node_me().score, -1);
    client_answer_claim(&ann, 0, ACCEPT);
    client_answer_claim(&ann, 0, ACCEPT);
    node_run_with(&ann, 8000);
    cr_assert(node_me().score == 10 && node_count(TAG) == 1);
}

Test(ratpack_tag, earns_nothing_on_a_reject)
{
    hit_ann();
    client_answer_claim(&ann, 0, REJECT);
    node_run_with(&ann, 8000);
    cr_assert(node_me().score == -1 && node_me().tags_unanswered == 0 && node_count(TAG) == 1);
}

Test(ratpack_tag, is_forfeited_and_reported_after_three_unanswered_tries)
{
    hit_ann();
    node_run_with(&ann, 7100);
    node_expect_three_tries(TAG);
    cr_assert_eq(fake_host_count_events(node_host, EVENT_TAG_FORFEITED), 1);
    cr_assert(node_me().score == -1 && node_me().tags_unanswered == 1);
}

Test(ratpack_tag, takes_its_victim_out_of_sight_until_it_says_where_it_is)
{
    hit_ann();
    client_answer_claim(&ann, 0, ACCEPT);
    node_run_ms(3000);
    cr_assert(node_sees(&ann) && node_view_of(&ann).is_respawning);
    fake_host_input(node_host, ACTION_FIRE);
    node_run_ms(1000);
    cr_assert_eq(node_count(TAG), 1, "a missile flies through the cell that she has left");

    ann.score = -5;
    client_stand(&ann, 25);
    cr_assert(!node_view_of(&ann).is_respawning && node_view_of(&ann).pose.x == 25);
    cr_assert_eq(fake_host_count_events(node_host, EVENT_JOINED), 1);
}

Test(ratpack_tag, hides_no_victim_whose_respawn_came_before_a_repeated_accept)
{
    hit_ann();
    ann.score = -5;
    client_stand(&ann, 25);
    node_run_ms(1000);
    client_answer_claim(&ann, 0, ACCEPT);
    cr_assert(node_me().score == 10 && !node_view_of(&ann).is_respawning);
}

Test(ratpack_tag, leaves_a_victim_that_never_speaks_again_to_time_out)
{
    hit_ann();
    client_answer_claim(&ann, 0, ACCEPT);
    node_run_ms(10100);
    cr_assert_not(node_sees(&ann));
    cr_assert_eq(fake_host_count_events(node_host, EVENT_TIMED_OUT), 1);
}

/* Ann stands in front of a hunting robot until it has hit her. */
static void be_hit_by_a_robot(void)
{
    struct session_config config = node_config();
    config.has_person = false;
    config.robots = 1;
    config.behaviour = BEHAVIOUR_HUNT;
    config.action_interval_ns = 100 * NS_PER_MS;
    node_open(config);
    node_run_ms(7100);
    for (int i = 0;
         i < 60000 && (node_me().pose.y != ROW || node_me().pose.x < 7 || node_me().pose.x > 25);
         i++) {
        fake_host_forget(node_host);
        node_run_ms(10);
    }
    ann = client_enter(7, "ann", node_me().pose.x + 2);
    for (int i = 0; i < 500 && node_count(TAG) == 0; i++) {
        node_run_ms(10);
    }
    cr_assert_eq(node_count(TAG), 1);
}

TestSuite(ratpack_robot, .init = be_hit_by_a_robot, .fini = node_close);

Test(ratpack_robot, wastes_no_shot_on_the_cell_of_a_victim_that_has_accepted)
{
    uint32_t shots = node_me().shots;
    client_answer_claim(&ann, shots - 1, ACCEPT);
    node_run_ms(2000);
    cr_assert(node_me().tags == 1 && node_me().shots == shots);
}

Test(ratpack_robot, holds_fire_while_an_accept_may_be_lost_until_the_victim_is_heard)
{
    uint32_t shots = node_me().shots;
    node_run_ms(900);
    cr_assert_eq(node_me().shots, shots);
    client_stand(&ann, ann.x);
    node_run_ms(500);
    cr_assert_gt(node_me().shots, shots);
}
