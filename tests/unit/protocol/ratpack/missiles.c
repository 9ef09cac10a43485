/* The victim's side of a tag, which counts only when both sides saw it. */
#include "base/big_endian.h"
#include "unit/protocol/ratpack/fixture.h"

static struct client ann;

static void face_ann(void)
{
    node_play();
    ann = client_enter(7, "ann", START + 4);
}

TestSuite(ratpack_tag_on_us, .init = face_ann, .fini = node_close);

static void expect_verdict(size_t answers, uint32_t missile, enum wire_code code)
{
    cr_assert_eq(node_count(TAG_ANSWER), answers);
    struct datagram answer = node_last(TAG_ANSWER);
    cr_assert(answer.destination == ann.id && load_u32(answer.body) == missile);
    cr_assert_eq(answer.body[4], code);
}

Test(ratpack_tag_on_us, is_accepted_when_the_missile_ends_here_and_paid_for_once)
{
    client_missile(&ann, START + 3, 0);
    client_claim(&ann, node_id(), 0);
    node_run_ms(580);
    cr_assert_eq(node_count(TAG_ANSWER), 0);
    node_run_ms(40);
    expect_verdict(1, 0, ACCEPT);
    cr_assert_not(same_cell(node_me().pose, (struct pose){.x = START, .y = ROW}));
    node_run_with(&ann, 6000);
    client_claim(&ann, node_id(), 0);
    expect_verdict(2, 0, ACCEPT);
    cr_assert_eq(node_me().score, -5);
}

Test(ratpack_tag_on_us, costs_nothing_until_the_shooter_asks)
{
    client_missile(&ann, START + 3, 0);
    node_run_ms(2000);
    cr_assert(node_me().score == 0 && node_count(TAG_ANSWER) == 0);
    client_claim(&ann, node_id(), 0);
    cr_assert_eq(node_me().score, -5);
}

Test(ratpack_tag_on_us, is_rejected_when_the_missile_missed_here)
{
    client_missile(&ann, START - 1, 0);
    client_missile(&ann, START, 0); /* only the first status counts */
    client_claim(&ann, node_id(), 0);
    node_run_ms(2500);
    expect_verdict(1, 0, REJECT);
    cr_assert_eq(node_me().score, 0);
}

Test(ratpack_tag_on_us, stays_rejected_when_the_missile_is_heard_of_after_the_request)
{
    client_claim(&ann, node_id(), 3);
    expect_verdict(1, 3, REJECT);
    client_missile(&ann, START, 3);
    client_claim(&ann, node_id(), 3);
    expect_verdict(2, 3, REJECT);
}

Test(ratpack_tag_on_us, is_accepted_for_a_missile_first_reported_in_its_shooters_cell)
{
    client_missile(&ann, ann.x, 0);
    client_claim(&ann, node_id(), 0);
    node_run_ms(820);
    expect_verdict(1, 0, ACCEPT);
}

Test(ratpack_tag_on_us, is_not_answered_for_someone_else)
{
    client_missile(&ann, START, 0);
    cr_assert_eq(client_claim(&ann, 99, 0), VERDICT_IGNORED);
    cr_assert(node_me().score == 0 && node_count(TAG_ANSWER) == 0);
}

Test(ratpack_tag_on_us, is_answered_for_a_shooter_that_takes_over_a_silent_peers_record)
{
    struct client silent = {.id = 8};
    client_claim(&silent, node_id(), 128); /* would make missile 0 too old to answer */
    for (uint32_t known = 3; known < SMALL_GAME_PLAYERS_MAX; known++) {
        client_say(&(struct client){.id = 100 + known}, LEAVE_ANSWER, ann.id);
    }
    struct client newcomer = {.id = 9};
    client_claim(&newcomer, node_id(), 0);
    cr_assert(node_count(TAG_ANSWER) == 2 && node_last(TAG_ANSWER).destination == newcomer.id);
}
