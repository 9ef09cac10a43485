/* Locations, and who has a cell. */
#include "base/big_endian.h"
#include "unit/protocol/ratpack/fixture.h"

#include <string.h>

TestSuite(ratpack_location, .init = node_play, .fini = node_close);

Test(ratpack_location, is_sent_on_a_move_and_at_least_once_a_second)
{
    fake_host_input(node_host, ACTION_FORWARD);
    cr_assert_eq(load_u16(node_last(LOCATION).body), START + 1);
    node_run_ms(20000);
    cr_assert_geq(node_count(LOCATION), 20);
    for (size_t i = 1; i < node_count(LOCATION); i++) {
        cr_assert_leq(node_sent(LOCATION, i).at_ms - node_sent(LOCATION, i - 1).at_ms, 1000);
    }
}

Test(ratpack_location, is_ignored_when_older)
{
    struct client ann = client_enter(7, "ann", 20);
    struct client late = ann;
    ann.sequence++;
    client_stand(&ann, 22);
    cr_assert_eq(client_stand(&late, 21), VERDICT_STALE);
    cr_assert_eq(node_view_of(&ann).pose.x, 22);
}

Test(ratpack_location, is_malformed_outside_the_maze)
{
    struct client ann = client_enter(7, "ann", 20);
    cr_assert_eq(client_stand(&ann, 32), VERDICT_MALFORMED);
    cr_assert_eq(node_view_of(&ann).pose.x, 20);
}

Test(ratpack_location, removes_a_player_after_ten_seconds_without_one)
{
    struct client ann = client_enter(7, "ann", 20);
    node_run_ms(9980);
    cr_assert(node_sees(&ann));
    node_run_ms(40);
    cr_assert_not(node_sees(&ann));
    cr_assert_eq(fake_host_count_events(node_host, EVENT_TIMED_OUT), 1);
}

Test(ratpack_location, in_an_occupied_cell_is_ignored_until_its_holder_moves)
{
    struct client ann = client_enter(7, "ann", 20);
    struct client bob = client_enter(8, "bob", 21);
    cr_assert_eq(client_stand(&bob, 20), VERDICT_IGNORED);
    node_run_with(&ann, 3000);
    cr_assert_eq(node_view_of(&bob).pose.x, 21);
    client_stand(&ann, 19);
    cr_assert_eq(node_view_of(&bob).pose.x, 20);
}

Test(ratpack_location, is_not_held_up_by_a_rat_that_has_missed_its_heartbeat)
{
    struct client crashed = client_enter(7, "ann", 20);
    struct client bob = client_enter(8, "bob", 21);
    client_stand(&bob, 20);
    node_run_ms(1000);
    cr_assert_eq(node_view_of(&bob).pose.x, 21);
    node_run_ms(300);
    cr_assert_eq(node_view_of(&bob).pose.x, 20);
    cr_assert(node_sees(&crashed), "it keeps its seat until the timeout");
    cr_assert_eq(client_stand(&bob, 20), VERDICT_APPLIED);
}

Test(ratpack_location, lets_two_rats_swap_cells)
{
    struct client ann = client_enter(7, "ann", 20);
    struct client bob = client_enter(8, "bob", 21);
    client_stand(&ann, 21);
    client_stand(&bob, 20);
    cr_assert(node_view_of(&ann).pose.x == 21 && node_view_of(&bob).pose.x == 20);
}

Test(ratpack_location, in_our_cell_moves_us_if_our_id_is_higher)
{
    struct client ann = client_enter(LOW_ID, "ann", START + 2);
    fake_host_input(node_host, ACTION_FORWARD);
    client_stand(&ann, START + 1);
    node_run_ms(20);
    cr_assert_eq(node_me().pose.x, START);
    cr_assert_eq(node_view_of(&ann).pose.x, START + 1);
}

Test(ratpack_location, in_our_cell_moves_us_after_a_second_if_the_higher_id_stays)
{
    struct client ann = client_enter(HIGH_ID, "ann", START + 2);
    fake_host_input(node_host, ACTION_FORWARD);
    client_stand(&ann, START + 1);
    node_run_with(&ann, 900);
    cr_assert_eq(node_me().pose.x, START + 1);
    node_run_with(&ann, 200);
    cr_assert_eq(node_me().pose.x, START);
}

Test(ratpack_location, in_our_walls_says_once_how_to_pass_a_maze)
{
    struct client ann = client_enter(7, "ann", 30);
    node_run_with(&ann, 500);
    cr_assert_eq(fake_host_count_events(node_host, EVENT_NOTICE), 0);
    for (int i = 0; i < 20; i++) {
        client_stand(&ann, (uint16_t)(31 - i % 2));
        node_run_with(&ann, 200);
    }
    cr_assert_eq(fake_host_count_events(node_host, EVENT_NOTICE), 1);
    cr_assert_not_null(strstr(fake_host_last_event(node_host, EVENT_NOTICE)->text, "--maze FILE"));
    cr_assert_eq(node_count(MOVE_CHEAT), 0);
}
