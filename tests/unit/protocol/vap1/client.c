/* The client's rules, on virtual time. */
#include "base/big_endian.h"
#include "protocol/vap1/vap1.h"
#include "unit/protocol/vap1/datagrams.h"

#include <criterion/criterion.h>
#include <string.h>

#define SERVER endpoint_of(0x7f000001, 8888)
#define WELCOME "{\"player_id\": 2}"
#define RESULTS                                                                                    \
    "{\"type\": \"leaderboard\", \"results\": [{\"rank\": 1, \"player_id\": 1, \"score\": 300}, "  \
    "{\"rank\": 2, \"player_id\": 2, \"score\": 100}]}"

static struct fake_host *host;
static double server_seconds = 100;
static uint8_t owners[GRID_CELLS];

static void stop(void)
{
    fake_host_stop(host);
}

TestSuite(vap1_client, .fini = stop);

static enum verdict hear(int type, uint32_t snapshot, const char *payload)
{
    struct datagram datagram =
        wire_of_bytes(type, snapshot, server_seconds, payload, strlen(payload));
    return fake_host_deliver(host, SERVER, datagram.bytes, datagram.length);
}

static enum verdict hear_grid(uint32_t snapshot)
{
    return hear(VAP1_SNAPSHOT_FULL, snapshot, wire_grid_text(owners, snapshot));
}

static void start(struct session_config config)
{
    config.server = SERVER;
    config.action_interval_ns = 100 * NS_PER_MS;
    config.has_person = config.robots == 0;
    host = fake_host_start(&vap1_protocol, &config);
}

static void be_seated(void)
{
    cr_assert_eq(hear(VAP1_JOIN_ACK, 0, WELCOME), VERDICT_APPLIED);
    hear(VAP1_READY_ACK, 0, "");
}

static void start_match(struct session_config config)
{
    start(config);
    be_seated();
    cr_assert_eq(hear_grid(0), VERDICT_APPLIED);
}

static void finish_match(void)
{
    start_match((struct session_config){0});
    memset(owners, 1, 300);
    memset(owners + 300, 2, 100);
    hear_grid(1);
    hear(VAP1_LEADERBOARD, 1, RESULTS);
    fake_host_run_ms(host, 10);
    memset(owners, 0, sizeof owners);
}

static void claim(uint16_t x, uint16_t y)
{
    vap1_protocol.on_input(host->session,
                           &(struct input){.action = ACTION_CLAIM, .at = {.x = x, .y = y}},
                           host->now_ns);
}

static uint8_t shown_at(int x, int y)
{
    return fake_host_view(host)->board.cells[y][x];
}

static void assert_failed(const char *words)
{
    cr_assert_eq(host->phase, PHASE_FAILED);
    cr_assert_not_null(strstr(fake_host_view(host)->status, words), "%s", host->snapshot.status);
}

static void assert_shows_results(void)
{
    const struct snapshot *view = fake_host_view(host);
    cr_assert(view->finished && view->phase == PHASE_PLAYING, "%s", view->status);
    cr_assert(snapshot_find(view, 1)->score == 300 && snapshot_find(view, 2)->score == 100);
    cr_assert_str_eq(wire_last_text(host, VAP1_END_GAME, SERVER), "ACK");
}

Test(vap1_client, join_and_ready_repeat_every_250_ms)
{
    start((struct session_config){0});
    fake_host_run_ms(host, 1000);
    hear(VAP1_JOIN_ACK, 0, WELCOME);
    fake_host_run_ms(host, 1000);
    cr_assert_eq(wire_count(host, VAP1_JOIN_REQ, SERVER), 4);
    wire_assert_interval(host, VAP1_JOIN_REQ, SERVER, 250);
    wire_assert_interval(host, VAP1_READY_REQ, SERVER, 250);
}

Test(vap1_client, ready_repeats_every_2_s_while_waiting_for_the_start)
{
    start((struct session_config){0});
    be_seated();
    for (int i = 0; i < 10; i++) {
        fake_host_run_ms(host, 2000);
        hear(VAP1_READY_ACK, 0, "");
    }
    wire_assert_interval(host, VAP1_READY_REQ, SERVER, 2000);
    cr_assert(fake_host_view(host)->in_lobby);
}

Test(vap1_client, says_so_when_nobody_answers)
{
    start((struct session_config){0});
    fake_host_run_ms(host, 6010);
    assert_failed("127.0.0.1:8888 does not answer");
}

static void assert_status(const char *words)
{
    cr_assert_not_null(strstr(fake_host_view(host)->status, words), "%s", host->snapshot.status);
}

Test(vap1_client, two_seconds_without_a_snapshot_are_shown_and_twenty_five_end_the_match)
{
    start_match((struct session_config){0});
    fake_host_run_ms(host, 1990);
    cr_assert_eq(host->phase, PHASE_PLAYING);
    fake_host_run_ms(host, 10);
    assert_status("the server is silent; still trying for 23 s");
    fake_host_run_ms(host, 22990);
    cr_assert_eq(host->phase, PHASE_JOINING);
    fake_host_run_ms(host, 10);
    assert_failed("is gone");
}

Test(vap1_client, plays_on_when_a_silent_server_speaks_again)
{
    start_match((struct session_config){0});
    fake_host_run_ms(host, 20000);
    hear_grid(400);
    fake_host_run_ms(host, 10);
    cr_assert(host->phase == PHASE_PLAYING && fake_host_view(host)->status[0] == '\0');
}

Test(vap1_client, time_spent_suspended_is_not_the_servers_silence)
{
    start_match((struct session_config){0});
    host->now_ns += 60 * NS_PER_S;
    fake_host_run_ms(host, 1900);
    cr_assert_eq(host->phase, PHASE_PLAYING);
}

Test(vap1_client, a_claim_repeats_every_60_ms_and_is_pending_until_a_snapshot_settles_it)
{
    start_match((struct session_config){0});
    claim(3, 4);
    fake_host_run_ms(host, 250);
    cr_assert_str_eq(wire_last_text(host, VAP1_ACQUIRE_EVENT, SERVER), "{\"x\": 3, \"y\": 4}");
    wire_assert_interval(host, VAP1_ACQUIRE_EVENT, SERVER, 60);
    hear(VAP1_ACQUIRE_ACK, 0, "{\"x\": 3, \"y\": 4}");
    fake_host_run_ms(host, 250);
    cr_assert_eq(wire_count(host, VAP1_ACQUIRE_EVENT, SERVER), 5);
    cr_assert_eq(shown_at(3, 4), CELL_PENDING);
    hear(VAP1_SNAPSHOT_DELTA, 1, "{\"snapshot_id\": 1, \"changes\": [[4, 3, 1]]}");
    cr_assert_eq(shown_at(3, 4), 1);
}

Test(vap1_client, old_snapshots_and_strangers_are_ignored)
{
    start_match((struct session_config){0});
    hear_grid(5);
    owners[0] = 1;
    cr_assert_eq(hear_grid(4), VERDICT_STALE);
    cr_assert_eq(hear_grid(5), VERDICT_STALE);
    struct datagram forged = wire_of(VAP1_SNAPSHOT_FULL, 6, wire_grid_text(owners, 6));
    cr_assert_eq(
        fake_host_deliver(host, endpoint_of(0x7f000002, 8888), forged.bytes, forged.length),
        VERDICT_IGNORED);
    cr_assert_eq(shown_at(0, 0), CELL_EMPTY);
    cr_assert_eq(load_u32(wire_last(host, VAP1_SNAPSHOT_ACK, SERVER)->bytes + 6), 5);
}

Test(vap1_client, a_delta_cannot_start_a_match)
{
    start((struct session_config){0});
    be_seated();
    cr_assert_eq(hear(VAP1_SNAPSHOT_DELTA, 1, "{\"changes\": []}"), VERDICT_STALE);
    cr_assert_eq(wire_count(host, VAP1_SNAPSHOT_ACK, SERVER), 0);
}

Test(vap1_client, a_later_snapshot_overwrites_what_an_earlier_one_said)
{
    start_match((struct session_config){0});
    claim(1, 0);
    hear(VAP1_ACQUIRE_ACK, 0, "{\"x\": 1, \"y\": 0}");
    hear(VAP1_SNAPSHOT_DELTA, 1, "{\"changes\": [[0, 0, 1], [0, 1, 1]]}");
    owners[0] = 3;
    hear_grid(2);
    cr_assert(shown_at(0, 0) == 3 && shown_at(1, 0) == CELL_EMPTY);
    cr_assert_null(snapshot_find(fake_host_view(host), 1));
}

Test(vap1_client, every_leaderboard_is_answered_even_after_asking_for_the_next_match)
{
    finish_match();
    assert_shows_results();
    hear(VAP1_LEADERBOARD, 1, RESULTS);
    fake_host_input(host, ACTION_PLAY_AGAIN);
    hear(VAP1_LEADERBOARD, 1, RESULTS);
    cr_assert_eq(wire_count(host, VAP1_END_GAME, SERVER), 3);
}

Test(vap1_client, no_claim_is_made_after_the_leaderboard_which_needs_no_final_grid)
{
    start_match((struct session_config){.robots = 1, .behaviour = BEHAVIOUR_HUNT});
    for (int i = 0; i < 12; i++) {
        hear(VAP1_LEADERBOARD, 0, RESULTS);
        fake_host_run_ms(host, 100);
    }
    assert_shows_results();
    cr_assert_eq(wire_count(host, VAP1_ACQUIRE_EVENT, SERVER), 0);
}

Test(vap1_client, a_leaderboard_stands_although_the_server_then_falls_silent)
{
    start_match((struct session_config){0});
    hear(VAP1_LEADERBOARD, 0, RESULTS);
    fake_host_run_ms(host, 25000);
    assert_shows_results();
}

Test(vap1_client, terminate_after_the_leaderboard_leaves_the_results)
{
    start_match((struct session_config){0});
    hear(VAP1_LEADERBOARD, 0, RESULTS);
    hear(VAP1_TERMINATE, 0, "");
    fake_host_run_ms(host, 10);
    assert_shows_results();
}

Test(vap1_client, terminate_in_a_match_means_that_the_server_is_gone)
{
    start_match((struct session_config){0});
    hear(VAP1_TERMINATE, 0, "");
    fake_host_run_ms(host, 10);
    assert_failed("is gone");
}

Test(vap1_client, stragglers_from_the_last_match_do_not_touch_the_next)
{
    finish_match();
    fake_host_input(host, ACTION_PLAY_AGAIN);
    server_seconds = 101;
    be_seated();
    hear_grid(0);
    server_seconds = 100;
    cr_assert_eq(hear_grid(1), VERDICT_STALE);
    cr_assert_eq(hear(VAP1_LEADERBOARD, 1, RESULTS), VERDICT_STALE);
    fake_host_run_ms(host, 1500);
    cr_assert_not(fake_host_view(host)->finished);
}

Test(vap1_client, joins_a_restarted_server_whose_clock_is_behind)
{
    start((struct session_config){0});
    be_seated();
    fake_host_run_ms(host, 4100);
    cr_assert_gt(wire_count(host, VAP1_JOIN_REQ, SERVER), 0);
    server_seconds = 1;
    be_seated();
    cr_assert_eq(hear_grid(0), VERDICT_APPLIED);
}

Test(vap1_client, a_wild_timestamp_does_not_keep_it_out_of_the_next_match)
{
    finish_match();
    fake_host_input(host, ACTION_PLAY_AGAIN);
    server_seconds = 1e300;
    be_seated();
    server_seconds = 102;
    fake_host_run_ms(host, 2000);
    cr_assert_eq(hear_grid(40), VERDICT_APPLIED);
}

Test(vap1_client, answers_an_unasked_ready_ack_at_once_and_again_while_they_keep_coming)
{
    start((struct session_config){0});
    be_seated();
    cr_assert_eq(wire_count(host, VAP1_READY_REQ, SERVER), 1);
    for (int ms = 0; ms < 300; ms += 10) {
        hear(VAP1_READY_ACK, 0, "");
        fake_host_run_ms(host, 10);
    }
    cr_assert_eq(wire_count(host, VAP1_READY_REQ, SERVER), 2);
}

Test(vap1_client, reads_the_authors_numbers_by_the_payload)
{
    start_match((struct session_config){0});
    hear(11, 0, RESULTS);
    hear(12, 0, "");
    fake_host_run_ms(host, 10);
    assert_shows_results();
}
