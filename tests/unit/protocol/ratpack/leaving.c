/* Every way that a leave can end, for the leaver. */
#include "unit/protocol/ratpack/fixture.h"

TestSuite(ratpack_leave, .init = node_play, .fini = node_close);

Test(ratpack_leave, has_left_when_every_player_has_answered)
{
    struct client ann = client_enter(7, "ann", 20);
    struct client bob = client_enter(8, "bob", 22);
    fake_host_input(node_host, ACTION_LEAVE);
    client_say(&ann, LEAVE_ANSWER, node_id());
    client_say(&bob, LEAVE_ANSWER, ann.id);
    node_run_ms(1100);
    cr_assert(node_host->phase == PHASE_LEAVING && node_count(LEAVE) == 2);
    client_say(&bob, LEAVE_ANSWER, node_id());
    node_run_ms(10);
    cr_assert_eq(node_host->phase, PHASE_LEFT);
}

Test(ratpack_leave, leaves_unanswered_after_three_tries)
{
    struct client ann = client_enter(7, "ann", 20);
    fake_host_input(node_host, ACTION_LEAVE);
    node_run_with(&ann, 6980);
    cr_assert_eq(node_host->phase, PHASE_LEAVING);
    node_run_ms(40);
    cr_assert_eq(node_host->phase, PHASE_LEFT);
    node_expect_three_tries(LEAVE);
    cr_assert_eq(node_count(LOCATION), 0);
}
