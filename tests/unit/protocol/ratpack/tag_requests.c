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
