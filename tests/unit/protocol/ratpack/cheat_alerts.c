/* A cheat is marked when all the other players say so. */
#include "base/big_endian.h"
#include "unit/protocol/ratpack/fixture.h"

static struct client cheat;
static struct client witness;

static void seat_three(void)
{
    node_play();
    cheat = client_enter(7, "cheat", 25);
    witness = client_enter(8, "witness", 5);
}

TestSuite(ratpack_alert, .init = seat_three, .fini = node_close);

Test(ratpack_alert, marks_only_when_every_other_player_has_sent_the_same_one)
{
    for (int i = 0; i < 12; i++) {
        cheat.score += 11;
        node_run_with(&cheat, 100);
    }
    cr_assert_eq(load_u32(node_last(TAG_CHEAT).body), cheat.id);
    client_accuse(&witness, MOVE_CHEAT, cheat.id);
    client_accuse(&(struct client){.id = 99}, TAG_CHEAT, cheat.id);
    cr_assert_eq(node_view_of(&cheat).marks, 0);
    client_accuse(&witness, TAG_CHEAT, cheat.id);
    client_accuse(&witness, TAG_CHEAT, cheat.id);
    cr_assert_eq(node_view_of(&cheat).marks, 1 << CHEAT_SCORE);
    cr_assert_eq(fake_host_count_events(node_host, EVENT_NOTICE), 1);
}

Test(ratpack_alert, from_others_does_not_mark_a_player_that_we_find_honest)
{
    client_accuse(&cheat, MOVE_CHEAT, witness.id);
    node_run_with(&witness, 2000);
    cr_assert(node_view_of(&witness).marks == 0 && node_count(MOVE_CHEAT) == 0);
}

Test(ratpack_alert, is_sent_for_missiles_fired_while_one_is_in_flight)
{
    for (uint32_t missile = 0; missile < 8; missile++) {
        client_missile(&cheat, 24, missile);
        node_run_with(&cheat, 100);
    }
    cr_assert_eq(load_u32(node_last(MISSILE_CHEAT).body), cheat.id);
}

Test(ratpack_alert, is_not_sent_for_missiles_that_each_ended_in_a_claim)
{
    for (uint32_t missile = 0; missile < 20; missile++) {
        client_missile(&cheat, 24, missile);
        client_claim(&cheat, witness.id, missile);
        node_run_with(&cheat, 100);
    }
    cr_assert_eq(node_count(MISSILE_CHEAT), 0);
}
