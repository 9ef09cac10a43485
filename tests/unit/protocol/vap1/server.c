/* The server's rules, on virtual time. */
#include "protocol/vap1/vap1.h"
#include "unit/protocol/vap1/datagrams.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

static struct fake_host *host;

static void stop(void)
{
    fake_host_stop(host);
}

TestSuite(vap1_server, .fini = stop);

static endpoint client(unsigned number)
{
    return endpoint_of(0x7f000001, (uint16_t)(5000 + number));
}

static enum verdict hear(unsigned number, int type, uint32_t snapshot, const char *payload)
{
    struct datagram datagram = wire_of(type, snapshot, payload);
    return fake_host_deliver(host, client(number), datagram.bytes, datagram.length);
}

static enum verdict claim(unsigned number, unsigned cell)
{
    char text[32];
    snprintf(text, sizeof text, "{\"x\": %u, \"y\": %u}", cell % 20, cell / 20);
    return hear(number, VAP1_ACQUIRE_EVENT, 0, text);
}

static void open_lobby(uint32_t players)
{
    host = fake_host_start(&vap1_server_protocol, &(struct session_config){.quorum = players});
    host->tick_ns = NS_PER_MS;
    fake_host_run_ms(host, 10);
}

static void seat(unsigned number)
{
    hear(number, VAP1_JOIN_REQ, 0, "");
    hear(number, VAP1_READY_REQ, 0, "");
}

/* Returns once snapshot 0 is out. */
static void start_match(uint32_t players)
{
    open_lobby(players);
    for (unsigned number = 1; number <= players; number++) {
        seat(number);
    }
    fake_host_run_ms(host, 1);
}

static void fill_grid(uint32_t players)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        claim(cell % players + 1, cell);
    }
}

/* Lets one more snapshot go out, and returns the type of the last that was sent. */
static int next_snapshot(void)
{
    fake_host_forget(host);
    fake_host_run_ms(host, 50);
    cr_assert_gt(host->sent_count, 0);
    return host->sent[host->sent_count - 1].bytes[5];
}

static struct vap1_message last_message(int type, unsigned number)
{
    struct vap1_message message;
    const struct fake_packet *packet = wire_last(host, type, client(number));
    cr_assert(vap1_decode(packet->bytes, packet->length, &message));
    return message;
}

Test(vap1_server, a_repeated_join_gets_the_same_id_and_one_too_many_gets_terminate)
{
    open_lobby(2);
    hear(1, VAP1_JOIN_REQ, 0, "");
    hear(2, VAP1_JOIN_REQ, 0, "");
    hear(1, VAP1_JOIN_REQ, 0, "");
    cr_assert_eq(wire_count(host, VAP1_JOIN_ACK, client(1)), 2);
    cr_assert_str_eq(wire_last_text(host, VAP1_JOIN_ACK, client(1)), "{\"player_id\": 1}");
    cr_assert_str_eq(wire_last_text(host, VAP1_JOIN_ACK, client(2)), "{\"player_id\": 2}");
    cr_assert_eq(hear(3, VAP1_JOIN_REQ, 0, ""), VERDICT_REFUSED);
    cr_assert_eq(wire_count(host, VAP1_TERMINATE, client(3)), 1);
}

Test(vap1_server, the_match_starts_with_full_snapshot_0_once_all_are_ready)
{
    open_lobby(2);
    seat(1);
    hear(2, VAP1_JOIN_REQ, 0, "");
    fake_host_run_ms(host, 1000);
    cr_assert_eq(wire_count(host, VAP1_SNAPSHOT_FULL, EVERYONE), 0);
    hear(2, VAP1_READY_REQ, 0, "");
    fake_host_run_ms(host, 1);
    cr_assert_eq(wire_count(host, VAP1_SNAPSHOT_FULL, EVERYONE), 2);
    cr_assert_eq(last_message(VAP1_SNAPSHOT_FULL, 1).snapshot, 0);
}

Test(vap1_server, only_a_silent_client_loses_its_seat_in_the_lobby)
{
    open_lobby(3);
    seat(1);
    seat(2);
    for (int i = 0; i < 4; i++) {
        fake_host_run_ms(host, 2000);
        hear(1, VAP1_READY_REQ, 0, "");
    }
    hear(3, VAP1_JOIN_REQ, 0, "");
    cr_assert_eq(last_message(VAP1_JOIN_ACK, 3).player, 2);
    cr_assert_eq(hear(2, VAP1_READY_REQ, 0, ""), VERDICT_IGNORED);
}

Test(vap1_server, snapshots_go_every_50_ms_and_are_full_until_the_first_ack)
{
    start_match(1);
    cr_assert_eq(next_snapshot(), VAP1_SNAPSHOT_FULL);
    fake_host_run_ms(host, 500);
    wire_assert_interval(host, VAP1_SNAPSHOT_FULL, client(1), 50);
    hear(1, VAP1_SNAPSHOT_ACK, 0, "");
    cr_assert_eq(next_snapshot(), VAP1_SNAPSHOT_DELTA);
}

Test(vap1_server, a_delta_holds_every_change_since_that_clients_last_ack)
{
    start_match(2);
    hear(1, VAP1_SNAPSHOT_ACK, 0, "");
    claim(1, 83);
    next_snapshot();
    hear(2, VAP1_SNAPSHOT_ACK, 1, "");
    cr_assert_eq(hear(2, VAP1_SNAPSHOT_ACK, 0, ""), VERDICT_STALE);
    claim(2, 84);
    next_snapshot();
    cr_assert_str_eq(wire_last_text(host, VAP1_SNAPSHOT_DELTA, client(1)),
                     "{\"snapshot_id\": 2, \"changes\": [[4, 3, 1], [4, 4, 2]]}");
    cr_assert_str_eq(wire_last_text(host, VAP1_SNAPSHOT_DELTA, client(2)),
                     "{\"snapshot_id\": 2, \"changes\": [[4, 4, 2]]}");
}

Test(vap1_server, a_full_snapshot_replaces_a_larger_delta)
{
    start_match(1);
    hear(1, VAP1_SNAPSHOT_ACK, 0, "");
    for (unsigned cell = 0; cell < 30; cell++) {
        claim(1, cell);
    }
    cr_assert_eq(next_snapshot(), VAP1_SNAPSHOT_FULL);
    cr_assert_eq(last_message(VAP1_SNAPSHOT_FULL, 1).owners[29], 1);
}

Test(vap1_server, a_client_more_than_40_behind_gets_a_full_snapshot)
{
    start_match(1);
    hear(1, VAP1_SNAPSHOT_ACK, 0, "");
    fake_host_run_ms(host, 1900);
    cr_assert_eq(next_snapshot(), VAP1_SNAPSHOT_DELTA);
    cr_assert_eq(next_snapshot(), VAP1_SNAPSHOT_FULL);
}

Test(vap1_server, an_ack_from_the_future_changes_nothing)
{
    start_match(1);
    cr_assert_eq(hear(1, VAP1_SNAPSHOT_ACK, 1, ""), VERDICT_MALFORMED);
    cr_assert_eq(next_snapshot(), VAP1_SNAPSHOT_FULL);
}

Test(vap1_server, every_claim_is_acknowledged_and_the_first_wins)
{
    start_match(2);
    claim(2, 83);
    claim(1, 83);
    claim(2, 83);
    cr_assert_eq(claim(3, 84), VERDICT_IGNORED);
    cr_assert_eq(wire_count(host, VAP1_ACQUIRE_ACK, EVERYONE), 3);
    cr_assert_str_eq(wire_last_text(host, VAP1_ACQUIRE_ACK, client(1)), "{\"x\": 3, \"y\": 4}");
    const struct snapshot *view = fake_host_view(host);
    cr_assert(view->players[0].score == 0 && view->players[1].score == 1);
    cr_assert(view->board.cells[4][3] == 2 && view->board.cells[4][4] == 0);
}

Test(vap1_server, the_leaderboard_repeats_every_100_ms_for_3_s_or_until_end_game)
{
    start_match(2);
    claim(2, 0);
    fill_grid(2);
    fake_host_run_ms(host, 1);
    cr_assert_str_eq(wire_last_text(host, VAP1_LEADERBOARD, client(1)),
                     "{\"type\": \"leaderboard\", \"results\": [{\"rank\": 1, \"player_id\": 2, "
                     "\"score\": 201}, {\"rank\": 2, \"player_id\": 1, \"score\": 199}]}");
    hear(1, VAP1_END_GAME, 0, "ACK");
    fake_host_forget(host);
    fake_host_run_ms(host, 5000);
    cr_assert_eq(wire_count(host, VAP1_LEADERBOARD, client(1)), 0);
    cr_assert_eq(wire_count(host, VAP1_LEADERBOARD, client(2)), 30);
    wire_assert_interval(host, VAP1_LEADERBOARD, client(2), 100);
}

Test(vap1_server, the_next_match_starts_afresh)
{
    start_match(1);
    fake_host_run_ms(host, 200);
    hear(1, VAP1_SNAPSHOT_ACK, 3, "");
    fill_grid(1);
    hear(1, VAP1_END_GAME, 0, "ACK");
    fake_host_run_ms(host, 100);
    seat(1);
    fake_host_forget(host);
    fake_host_run_ms(host, 1);
    struct vap1_message first = last_message(VAP1_SNAPSHOT_FULL, 1);
    cr_assert_eq(first.snapshot, 0);
    cr_assert_arr_eq(first.owners, (uint8_t[GRID_CELLS]){0}, GRID_CELLS);
}

Test(vap1_server, a_match_that_all_have_left_makes_way_for_the_next)
{
    start_match(2);
    hear(1, VAP1_TERMINATE, 0, "");
    fake_host_run_ms(host, 29000);
    cr_assert_eq(hear(3, VAP1_JOIN_REQ, 0, ""), VERDICT_REFUSED);
    fake_host_run_ms(host, 1100);
    cr_assert_eq(hear(3, VAP1_JOIN_REQ, 0, ""), VERDICT_APPLIED);
}

/* Two-digit IDs and scores at the top make the longest leaderboard. */
Test(vap1_server, each_of_64_players_gets_the_grid_and_its_own_line_with_room_for_a_seal)
{
    start_match(64);
    struct random random = random_seeded(1);
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        claim(cell < 100 ? 64 : cell < 330 ? 41 + cell % 23 : 1 + random_below(&random, 64), cell);
    }
    fake_host_forget(host);
    fake_host_run_ms(host, 1);
    for (unsigned number = 1; number <= 64; number++) {
        struct vap1_message board = last_message(VAP1_LEADERBOARD, number);
        unsigned own_lines = 0;
        for (unsigned i = 0; i < board.result_count; i++) {
            own_lines += board.results[i].player == number;
        }
        cr_assert(own_lines == 1 && board.results[0].player == 64);
        cr_assert_leq(wire_last(host, VAP1_LEADERBOARD, client(number))->length, 1200 - 44);
        cr_assert_leq(wire_last(host, VAP1_SNAPSHOT_FULL, client(number))->length, 1200 - 44);
    }
}

Test(vap1_server, gives_no_seat_to_a_client_whose_refusal_is_on_its_way)
{
    open_lobby(1);
    hear(1, VAP1_JOIN_REQ, 0, "");
    cr_assert_eq(hear(2, VAP1_JOIN_REQ, 0, ""), VERDICT_REFUSED);
    hear(1, VAP1_TERMINATE, 0, "");
    for (int i = 0; i < 8; i++) { /* the authors' client goes on asking */
        cr_assert_eq(hear(2, VAP1_JOIN_REQ, 0, ""), VERDICT_REFUSED);
        fake_host_run_ms(host, 251);
    }
    cr_assert_eq(hear(2, VAP1_JOIN_REQ, 0, ""), VERDICT_APPLIED);
}

enum {
    AUTHORS_LEADERBOARD = 11
};

Test(vap1_server, the_authors_number_follows_after_a_second_for_those_with_the_final_grid)
{
    start_match(2);
    fill_grid(2);
    fake_host_run_ms(host, 1);
    hear(1, VAP1_SNAPSHOT_ACK, 1, "");
    hear(2, VAP1_SNAPSHOT_ACK, 0, "");
    fake_host_run_ms(host, 950);
    cr_assert_eq(wire_count(host, AUTHORS_LEADERBOARD, EVERYONE), 0);
    fake_host_run_ms(host, 3000);
    cr_assert_geq(wire_count(host, AUTHORS_LEADERBOARD, client(1)), 19);
    cr_assert_eq(last_message(AUTHORS_LEADERBOARD, 1).result_count, 2);
    cr_assert_eq(wire_count(host, AUTHORS_LEADERBOARD, client(2)), 0);
    cr_assert_not(fake_host_view(host)->has_unfinished, "silence may be a lost END_GAME");

    /* The authors' client, cut off at the end, has only its claims to ask with. */
    fake_host_forget(host);
    claim(2, 0);
    hear(2, VAP1_SNAPSHOT_ACK, last_message(VAP1_SNAPSHOT_FULL, 2).snapshot, "");
    cr_assert_eq(wire_count(host, AUTHORS_LEADERBOARD, client(2)), 1);
}

Test(vap1_server, leaves_only_when_the_leaderboard_has_been_answered)
{
    start_match(1);
    fill_grid(1);
    fake_host_input(host, ACTION_LEAVE);
    fake_host_run_ms(host, 1500);
    cr_assert_eq(fake_host_view(host)->phase, PHASE_LEAVING);
    hear(1, VAP1_END_GAME, 0, "ACK");
    fake_host_run_ms(host, 110);
    cr_assert_eq(fake_host_view(host)->phase, PHASE_LEFT);
}

Test(vap1_server, a_ready_wins_back_a_seat_that_was_lost_by_silence)
{
    open_lobby(2);
    seat(1);
    fake_host_run_ms(host, 7100);
    cr_assert_eq(hear(3, VAP1_READY_REQ, 0, ""), VERDICT_IGNORED);
    cr_assert_eq(hear(1, VAP1_READY_REQ, 0, ""), VERDICT_APPLIED);
    seat(2);
    fake_host_run_ms(host, 1);
    cr_assert_eq(wire_count(host, VAP1_SNAPSHOT_FULL, EVERYONE), 2);
}
