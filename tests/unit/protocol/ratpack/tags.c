/* A tag counts only when both sides saw it. */
#include "base/big_endian.h"
#include "unit/protocol/ratpack/pack.h"

static struct client ann;

static void face_ann(void)
{
    pack_play();
    ann = client_enter(7, "ann", START + 4);
}

TestSuite(ratpack_tag, .init = face_ann, .fini = pack_close);

static void hit_ann(void)
{
    fake_host_input(pack, ACTION_FIRE);
    pack_run_with(&ann, 620);
    cr_assert(pack_count(TAG) == 1 && pack_last(TAG).destination == ann.id);
}

static void expect_verdict(size_t answers, uint32_t missile, enum wire_code code)
{
    cr_assert_eq(pack_count(TAG_ANSWER), answers);
    struct datagram answer = pack_last(TAG_ANSWER);
    cr_assert(answer.destination == ann.id && load_u32(answer.body) == missile);
    cr_assert_eq(answer.body[4], code);
}

Test(ratpack_tag, follows_a_missile_that_is_reported_every_200_ms)
{
    hit_ann();
    cr_assert_eq(pack_count(MISSILE), 4);
    for (size_t i = 0; i < 4; i++) {
        struct datagram status = pack_sent(MISSILE, i);
        cr_assert(load_u16(status.body) == START + 1 + i && load_u32(status.body + 5) == 0);
        cr_assert_eq(status.at_ms - pack_sent(MISSILE, 0).at_ms, 200 * i);
    }
    fake_host_input(pack, ACTION_FIRE);
    cr_assert_eq(load_u32(pack_last(MISSILE).body + 5), 1);
}

Test(ratpack_tag, is_credited_once_and_only_on_the_victims_accept)
{
    struct client bob = client_enter(8, "bob", 25);
    hit_ann();
    client_answer_claim(&bob, 0, ACCEPT);
    client_answer_claim(&ann, 1, ACCEPT);
    cr_assert_eq(pack_me().score, -1);
    client_answer_claim(&ann, 0, ACCEPT);
    client_answer_claim(&ann, 0, ACCEPT);
    pack_run_with(&ann, 8000);
    cr_assert(pack_me().score == 10 && pack_count(TAG) == 1);
}

Test(ratpack_tag, earns_nothing_on_a_reject)
{
    hit_ann();
    client_answer_claim(&ann, 0, REJECT);
    pack_run_with(&ann, 8000);
    cr_assert(pack_me().score == -1 && pack_me().tags_unanswered == 0 && pack_count(TAG) == 1);
}

Test(ratpack_tag, is_forfeited_and_reported_after_three_unanswered_tries)
{
    hit_ann();
    pack_run_with(&ann, 7100);
    pack_expect_three_tries(TAG);
    cr_assert_eq(fake_host_count_events(pack, EVENT_TAG_FORFEITED), 1);
    cr_assert(pack_me().score == -1 && pack_me().tags_unanswered == 1);
}

Test(ratpack_tag, is_accepted_when_the_missile_ends_here_and_paid_for_once)
{
    client_missile(&ann, START + 3, 0);
    client_claim(&ann, pack_id(), 0);
    pack_run_ms(580);
    cr_assert_eq(pack_count(TAG_ANSWER), 0);
    pack_run_ms(40);
    expect_verdict(1, 0, ACCEPT);
    cr_assert_not(same_cell(pack_me().pose, (struct pose){.x = START, .y = ROW}));
    pack_run_with(&ann, 6000);
    client_claim(&ann, pack_id(), 0);
    expect_verdict(2, 0, ACCEPT);
    cr_assert_eq(pack_me().score, -5);
}

Test(ratpack_tag, costs_nothing_until_the_shooter_asks)
{
    client_missile(&ann, START + 3, 0);
    pack_run_ms(2000);
    cr_assert(pack_me().score == 0 && pack_count(TAG_ANSWER) == 0);
    client_claim(&ann, pack_id(), 0);
    cr_assert_eq(pack_me().score, -5);
}

Test(ratpack_tag, is_rejected_when_the_missile_missed_here)
{
    client_missile(&ann, START - 1, 0);
    client_missile(&ann, START, 0); /* only the first status counts */
    client_claim(&ann, pack_id(), 0);
    pack_run_ms(2500);
    expect_verdict(1, 0, REJECT);
    cr_assert_eq(pack_me().score, 0);
}

Test(ratpack_tag, stays_rejected_when_the_missile_is_heard_of_after_the_request)
{
    client_claim(&ann, pack_id(), 3);
    expect_verdict(1, 3, REJECT);
    client_missile(&ann, START, 3);
    client_claim(&ann, pack_id(), 3);
    expect_verdict(2, 3, REJECT);
}

Test(ratpack_tag, is_accepted_for_a_missile_first_reported_in_its_shooters_cell)
{
    client_missile(&ann, ann.x, 0);
    client_claim(&ann, pack_id(), 0);
    pack_run_ms(820);
    expect_verdict(1, 0, ACCEPT);
}

Test(ratpack_tag, is_not_answered_for_someone_else)
{
    client_missile(&ann, START, 0);
    cr_assert_eq(client_claim(&ann, 99, 0), VERDICT_IGNORED);
    cr_assert(pack_me().score == 0 && pack_count(TAG_ANSWER) == 0);
}
