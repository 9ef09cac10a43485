/* How a player in the game answers those who come, go, or were never let in. */
#include "unit/protocol/ratpack/pack.h"

TestSuite(ratpack_member, .init = pack_play, .fini = pack_close);

static struct client ann = {.id = 7, .name = "ann", .x = 20};
static struct client bob = {.id = 8, .name = "bob", .x = 22};

static void expect_answer(struct client *joiner, enum wire_code code, uint8_t players)
{
    fake_host_forget(pack);
    client_join(joiner);
    cr_assert_eq(pack_count(JOIN_ANSWER), 1);
    struct datagram answer = pack_last(JOIN_ANSWER);
    cr_assert_eq(answer.destination, joiner->id);
    cr_assert(answer.body[0] == code && answer.body[33] == players, "code %d with %d players",
              answer.body[0], answer.body[33]);
    cr_assert_str_eq((const char *)answer.body + 1, "me");
}

Test(ratpack_member, admits_one_joiner_at_a_time_and_counts_it_from_its_first_location)
{
    expect_answer(&ann, ACCEPT, 1);
    expect_answer(&bob, BUSY, 1);
    expect_answer(&ann, ACCEPT, 1);
    cr_assert_not(pack_sees(&ann));
    client_stand(&ann, 20);
    cr_assert_str_eq(pack_view_of(&ann).name, "ann");
    expect_answer(&bob, ACCEPT, 2);
}

Test(ratpack_member, forgets_a_joiner_after_seven_seconds_without_a_location)
{
    expect_answer(&ann, ACCEPT, 1);
    pack_run_ms(6980);
    expect_answer(&bob, BUSY, 1);
    pack_run_ms(40);
    expect_answer(&bob, ACCEPT, 1);
}

Test(ratpack_member, turns_a_ninth_player_away_until_one_leaves)
{
    struct client last;
    for (uint16_t i = 0; i < 7; i++) {
        last = client_enter(100 + i, "other", (uint16_t)(20 + i));
    }
    expect_answer(&ann, FULL, 8);
    client_say(&last, LEAVE, ALL);
    expect_answer(&ann, ACCEPT, 7);
}

Test(ratpack_member, refuses_a_members_id_and_its_own)
{
    struct client owner = client_enter(bob.id, "owner", 20);
    expect_answer(&bob, ID_TAKEN, 2);
    expect_answer(&(struct client){.id = owner.id, .name = "owner"}, ID_TAKEN, 2);
    expect_answer(&(struct client){.id = pack_id(), .name = "twin"}, ID_TAKEN, 2);
    cr_assert_str_eq(pack_view_of(&owner).name, "owner");
}

Test(ratpack_member, answers_every_try_of_a_leaver_and_does_not_bring_it_back)
{
    ann = client_enter(7, "ann", 20);
    struct client late = ann;
    ann.sequence++;
    client_say(&ann, LEAVE, ALL);
    client_say(&ann, LEAVE, ALL);
    cr_assert(pack_count(LEAVE_ANSWER) == 2 && pack_last(LEAVE_ANSWER).destination == ann.id);
    cr_assert_eq(fake_host_count_events(pack, EVENT_LEFT), 1);
    cr_assert_eq(client_stand(&late, 21), VERDICT_STALE);
    cr_assert_not(pack_sees(&ann));
}

Test(ratpack_member, has_left_when_every_player_has_answered)
{
    ann = client_enter(7, "ann", 20);
    bob = client_enter(8, "bob", 22);
    fake_host_input(pack, ACTION_LEAVE);
    client_say(&ann, LEAVE_ANSWER, pack_id());
    client_say(&bob, LEAVE_ANSWER, ann.id);
    pack_run_ms(1100);
    cr_assert(pack->phase == PHASE_LEAVING && pack_count(LEAVE) == 2);
    client_say(&bob, LEAVE_ANSWER, pack_id());
    pack_run_ms(10);
    cr_assert_eq(pack->phase, PHASE_LEFT);
}

Test(ratpack_member, leaves_unanswered_after_three_tries)
{
    ann = client_enter(7, "ann", 20);
    fake_host_input(pack, ACTION_LEAVE);
    pack_run_with(&ann, 6980);
    cr_assert_eq(pack->phase, PHASE_LEAVING);
    pack_run_ms(40);
    cr_assert_eq(pack->phase, PHASE_LEFT);
    pack_expect_three_tries(LEAVE);
    cr_assert_eq(pack_count(LOCATION), 0);
}

Test(ratpack_member, stops_a_stranger_and_never_shows_it)
{
    struct client stranger = {.id = HIGH_ID, .x = 20, .is_ours = true};
    pack_run_with(&stranger, 400);
    cr_assert_eq(pack_last(FORCE_STOP).destination, stranger.id);
    cr_assert_not(pack_sees(&stranger));
}

Test(ratpack_member, lets_a_stranger_with_a_lower_id_speak_first)
{
    struct client stranger = {.id = LOW_ID, .x = 20, .is_ours = true};
    pack_run_with(&stranger, 900);
    cr_assert_eq(pack_count(FORCE_STOP), 0);
    pack_run_with(&stranger, 200);
    cr_assert_eq(pack_last(FORCE_STOP).destination, stranger.id);
}

Test(ratpack_member, shows_itself_to_the_authors_client_and_rejoins_rather_than_stop_it)
{
    struct client original = {.id = HIGH_ID, .x = 20};
    struct client ours = {.id = HIGH_ID - 1, .x = 22, .is_ours = true};
    client_stand(&ours, 22);
    pack_run_with(&original, 900);
    cr_assert(pack_count(LOCATION) >= 8 && pack->phase == PHASE_PLAYING);
    pack_run_with(&original, 900);
    cr_assert(pack_count(FORCE_STOP) == 0 && pack_count(JOIN) == 1);
}
