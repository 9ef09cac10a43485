/* How a player in the game answers those who come and go. */
#include "unit/protocol/ratpack/fixture.h"

TestSuite(ratpack_admission, .init = node_play, .fini = node_close);

static struct client ann = {.id = 7, .name = "ann", .x = 20};
static struct client bob = {.id = 8, .name = "bob", .x = 22};

static void expect_answer(struct client *joiner, enum wire_code code, uint8_t players)
{
    fake_host_forget(node_host);
    client_join(joiner);
    cr_assert_eq(node_count(JOIN_ANSWER), 1);
    struct datagram answer = node_last(JOIN_ANSWER);
    cr_assert_eq(answer.destination, joiner->id);
    cr_assert(answer.body[0] == code && answer.body[33] == players, "code %d with %d players",
              answer.body[0], answer.body[33]);
    cr_assert_str_eq((const char *)answer.body + 1, "me");
}

Test(ratpack_admission, admits_one_joiner_at_a_time_and_counts_it_from_its_first_location)
{
    expect_answer(&ann, ACCEPT, 1);
    expect_answer(&bob, BUSY, 1);
    expect_answer(&ann, ACCEPT, 1);
    cr_assert_not(node_sees(&ann));
    client_stand(&ann, 20);
    cr_assert_str_eq(node_view_of(&ann).name, "ann");
    expect_answer(&bob, ACCEPT, 2);
}

Test(ratpack_admission, forgets_a_joiner_after_seven_seconds_without_a_location)
{
    expect_answer(&ann, ACCEPT, 1);
    node_run_ms(6980);
    expect_answer(&bob, BUSY, 1);
    node_run_ms(40);
    expect_answer(&bob, ACCEPT, 1);
}

Test(ratpack_admission, turns_a_ninth_player_away_until_one_leaves)
{
    struct client last;
    for (uint16_t i = 0; i < 7; i++) {
        last = client_enter(100 + i, "other", (uint16_t)(20 + i));
    }
    expect_answer(&ann, FULL, 8);
    client_say(&last, LEAVE, ALL);
    expect_answer(&ann, ACCEPT, 7);
}

Test(ratpack_admission, refuses_a_members_id_and_its_own)
{
    struct client owner = client_enter(bob.id, "owner", 20);
    expect_answer(&bob, ID_TAKEN, 2);
    expect_answer(&(struct client){.id = owner.id, .name = "owner"}, ID_TAKEN, 2);
    expect_answer(&(struct client){.id = node_id(), .name = "twin"}, ID_TAKEN, 2);
    cr_assert_str_eq(node_view_of(&owner).name, "owner");
}

Test(ratpack_admission, answers_every_try_of_a_leaver_and_does_not_bring_it_back)
{
    ann = client_enter(7, "ann", 20);
    struct client late = ann;
    ann.sequence++;
    client_say(&ann, LEAVE, ALL);
    client_say(&ann, LEAVE, ALL);
    cr_assert(node_count(LEAVE_ANSWER) == 2 && node_last(LEAVE_ANSWER).destination == ann.id);
    cr_assert_eq(fake_host_count_events(node_host, EVENT_LEFT), 1);
    cr_assert_eq(client_stand(&late, 21), VERDICT_STALE);
    cr_assert_not(node_sees(&ann));
}
