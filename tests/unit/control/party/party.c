/* A few members of a party on virtual time, with links that a test can cut. */
#include "control/party/party.h"

#include "protocol/cs244b/cs244b.h"
#include "protocol/vap1/vap1.h"

#include <criterion/criterion.h>

#define HOME ((struct party_place){&cs244b_protocol, endpoint_of(0xefff1804, 5244), {0}, 0})
#define AWAY ((struct party_place){&cs244b_protocol, endpoint_of(0xefff1804, 5246), {0}, 0})
#define NEW_MAZE ((struct party_proposal){0, &cs244b_protocol, 20, 12})

enum {
    ADA,
    BOB,
    CY,
    PEOPLE
};

static struct party parties[PEOPLE];
static bool is_cut_off[PEOPLE];
static bool is_believed = true;
static uint64_t now_ns = NS_PER_S;

static void pass(uint64_t milliseconds)
{
    for (uint64_t end_ns = now_ns + milliseconds * NS_PER_MS; now_ns < end_ns;) {
        now_ns += 10 * NS_PER_MS;
        for (uint32_t from = 0; from < PEOPLE; from++) {
            bool sends = party_poll(&parties[from], now_ns) && !is_cut_off[from];
            struct party_origin origin = {parties[from].own.place.game, 1 + from, is_believed};
            for (uint32_t to = 0; to < PEOPLE && sends; to++) {
                if (!is_cut_off[to]) {
                    party_on_message(&parties[to], &parties[from].own, origin, now_ns);
                }
            }
        }
    }
}

static void go(uint32_t who, struct party_place place)
{
    party_depart(&parties[who]);
    party_arrive(&parties[who], place, now_ns);
}

static void meet(void)
{
    for (uint32_t who = 0; who < PEOPLE; who++) {
        party_init(&parties[who], 1 + who);
        parties[who].own.name[0] = (char)('a' + who);
        go(who, HOME);
    }
    pass(4000);
}

static void ada_leads_to(struct party_place place)
{
    pass(PARTY_COUNTDOWN_MS);
    cr_assert_eq(parties[ADA].state, PARTY_LEADS);
    go(ADA, place);
    pass(100);
}

TestSuite(party, .init = meet);

Test(party, follows_a_proposer_only_once_it_has_gone)
{
    cr_assert(party_propose(&parties[ADA], NEW_MAZE, now_ns));
    pass(PARTY_COUNTDOWN_MS + 1000);
    cr_assert_eq(parties[BOB].state, PARTY_INVITED);
    go(ADA, AWAY);
    pass(100);
    cr_assert_eq(parties[BOB].state, PARTY_FOLLOWS);
    cr_assert_eq(parties[BOB].destination.game, AWAY.game);
}

Test(party, stays_when_the_proposer_vanishes)
{
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    pass(1000);
    is_cut_off[ADA] = true;
    pass(15000);
    cr_assert_eq(parties[BOB].state, PARTY_IDLE);
    cr_assert_eq(parties[BOB].news, PARTY_WITHDRAWN);
}

Test(party, settles_on_one_of_two_proposals)
{
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    party_propose(&parties[BOB], NEW_MAZE, now_ns);
    pass(PARTY_COUNTDOWN_MS + 100);
    cr_assert_eq((parties[ADA].state == PARTY_LEADS) + (parties[BOB].state == PARTY_LEADS), 1);
    cr_assert_eq(parties[ADA].proposal.id, parties[BOB].proposal.id);
    cr_assert_eq(parties[CY].proposal.id, parties[BOB].proposal.id);
}

Test(party, leaves_one_who_declines_behind_for_good)
{
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    pass(100);
    party_decline(&parties[BOB], now_ns);
    ada_leads_to(AWAY);
    cr_assert_eq(parties[CY].state, PARTY_FOLLOWS);
    cr_assert_eq(parties[BOB].news, PARTY_LEFT_BEHIND);
    go(CY, AWAY);
    pass(4000);
    party_propose(&parties[BOB], NEW_MAZE, now_ns);
    pass(10);
    go(BOB, (struct party_place){&cs244b_protocol, endpoint_of(0xefff1804, 5247), {0}, 0});
    parties[BOB].own.move.number += 5;
    pass(10000);
    cr_assert_eq(parties[ADA].state, PARTY_IDLE);
}

Test(party, calls_a_proposal_off_when_all_decline)
{
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    pass(100);
    party_decline(&parties[BOB], now_ns);
    pass(500);
    cr_assert_eq(parties[ADA].state, PARTY_PROPOSING);
    party_decline(&parties[CY], now_ns);
    pass(500);
    cr_assert_eq(parties[ADA].state, PARTY_IDLE);
    cr_assert_eq(parties[ADA].news, PARTY_DECLINED);
}

Test(party, takes_one_refusal_for_all_when_someone_is_behind_a_relay)
{
    parties[CY].own.is_relayed = true;
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    pass(500);
    party_decline(&parties[BOB], now_ns);
    pass(500);
    cr_assert_eq(parties[ADA].state, PARTY_IDLE);
    cr_assert_eq(parties[CY].state, PARTY_IDLE);
}

Test(party, gives_someone_who_missed_the_proposal_a_countdown)
{
    is_cut_off[BOB] = true;
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    ada_leads_to(AWAY);
    pass(60000);
    is_cut_off[BOB] = false;
    pass(2500);
    cr_assert_eq(parties[BOB].state, PARTY_TRAILING);
    pass(1500);
    cr_assert_eq(parties[BOB].state, PARTY_FOLLOWS);
}

Test(party, takes_a_server_to_be_where_its_host_speaks_from)
{
    party_propose(&parties[ADA], (struct party_proposal){.protocol = &vap1_protocol}, now_ns);
    ada_leads_to((struct party_place){&vap1_protocol, endpoint_of(0x08080808, 53), {0}, 5259});
    cr_assert_eq(parties[BOB].state, PARTY_FOLLOWS);
    cr_assert_eq(parties[BOB].server, 1 + ADA);
    cr_assert_eq(parties[BOB].destination.server_port, 5259);
}

Test(party, does_not_follow_someone_it_never_shared_a_game_with)
{
    party_leave(&parties[ADA]);
    go(ADA, AWAY);
    parties[ADA].own.move.number = 9;
    pass(10000);
    cr_assert_eq(parties[BOB].state, PARTY_IDLE);
}

Test(party, does_not_hear_a_speaker_that_is_not_believed)
{
    is_believed = false;
    party_leave(&parties[ADA]);
    parties[ADA].state = PARTY_PROPOSING;
    parties[ADA].proposal = (struct party_proposal){7, &cs244b_protocol, 20, 12};
    parties[ADA].due_ns = now_ns + NS_PER_S;
    pass(500);
    cr_assert_eq(parties[BOB].state, PARTY_IDLE);
}

Test(party, outranks_the_highest_number_there_is)
{
    for (uint32_t who = 0; who < PEOPLE; who++) {
        parties[who].own.move.number = UINT32_MAX;
    }
    party_propose(&parties[ADA], NEW_MAZE, now_ns);
    ada_leads_to(AWAY);
    cr_assert_eq(parties[BOB].state, PARTY_FOLLOWS);
}
