/* How a player in the game meets the players of another game. */
#include "unit/protocol/ratpack/fixture.h"

TestSuite(ratpack_merge, .init = node_play, .fini = node_close);

Test(ratpack_merge, stops_a_stranger_and_never_shows_it)
{
    struct client stranger = {.id = HIGH_ID, .x = 20, .is_ours = true};
    node_run_with(&stranger, 400);
    cr_assert_eq(node_last(FORCE_STOP).destination, stranger.id);
    cr_assert_not(node_sees(&stranger));
}

Test(ratpack_merge, lets_a_stranger_with_a_lower_id_speak_first)
{
    struct client stranger = {.id = LOW_ID, .x = 20, .is_ours = true};
    node_run_with(&stranger, 900);
    cr_assert_eq(node_count(FORCE_STOP), 0);
    node_run_with(&stranger, 200);
    cr_assert_eq(node_last(FORCE_STOP).destination, stranger.id);
}

Test(ratpack_merge, shows_itself_to_the_authors_client_and_rejoins_rather_than_stop_it)
{
    struct client original = {.id = HIGH_ID, .x = 20};
    struct client ours = {.id = HIGH_ID - 1, .x = 22, .is_ours = true};
    client_stand(&ours, 22);
    node_run_with(&original, 900);
    cr_assert(node_count(LOCATION) >= 8 && node_host->phase == PHASE_PLAYING);
    node_run_with(&original, 900);
    cr_assert(node_count(FORCE_STOP) == 0 && node_count(JOIN) == 1);
}
