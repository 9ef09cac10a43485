/* What the 2012 client needs of us. Its packets are written here by offset, without the codec. */
#include "base/big_endian.h"
#include "protocol/cs244b/cs244b.h"
#include "unit/protocol/cs244b/stage.h"

#include <string.h>

#define CLIENT UINT64_MAX /* by the published rules, the highest GUID would yield */

enum {
    SIZE = 72,
    WALL = 31
};

static uint64_t sequence;

static void join_legacy(void)
{
    struct session_config config = stage_config();
    host = fake_host_start(&cs244b_legacy_protocol, &config);
}

static void play_legacy(void)
{
    join_legacy();
    run_ms(5100);
    fake_host_forget(host);
}

TestSuite(cs244b_legacy, .init = play_legacy, .fini = stage_close);

/* Whatever the caller does not fill in stays garbage. */
static void begin(uint8_t bytes[SIZE], uint8_t type, uint64_t guid)
{
    memset(bytes, 0xa5, SIZE);
    bytes[0] = type;
    store_u64(bytes + 8, guid);
    store_u64(bytes + 16, sequence++);
}

static enum verdict hand_over(const uint8_t *bytes, size_t length)
{
    return fake_host_deliver(host, endpoint_of(0x7f000002, 1), bytes, length);
}

static void stand(uint64_t guid, uint32_t x, int32_t score)
{
    uint8_t bytes[SIZE];
    begin(bytes, 0, guid);
    store_u32(bytes + 24, x | AVENUE << 15 | 1U << 30);
    store_u32(bytes + 28, 0xffffffff);
    store_u32(bytes + 32, (uint32_t)score);
    store_u64(bytes + 40, UINT64_MAX);
    cr_assert_eq(hand_over(bytes, SIZE), VERDICT_APPLIED);
}

static struct player_view client(void)
{
    return view_of(&(struct actor){.guid = CLIENT});
}

static const uint8_t *last_of(uint8_t type)
{
    cr_assert_gt(count_sent(type), 0);
    const struct fake_packet *sent = &host->sent[host->sent_count - 1];
    while (sent->bytes[0] != type) {
        sent--;
    }
    cr_assert_eq(sent->length, SIZE);
    return sent->bytes;
}

Test(cs244b_legacy, reads_a_state_and_a_name_among_garbage)
{
    uint8_t bytes[SIZE];
    stand(CLIENT, 20, -5);
    begin(bytes, 1, CLIENT);
    memcpy(bytes + 24, "ann", 4);
    cr_assert_eq(hand_over(bytes, 55), VERDICT_MALFORMED);
    cr_assert_eq(hand_over(bytes, SIZE), VERDICT_APPLIED);
    struct player_view seen = client();
    cr_assert(same_pose(seen.pose, (struct pose){20, AVENUE, SOUTH}) && seen.score == -5);
    cr_assert_not(seen.has_projectile || seen.drifting);
    cr_assert_str_eq(seen.name, "ann");
}

Test(cs244b_legacy, acknowledges_and_credits_a_tag)
{
    uint8_t bytes[SIZE];
    stand(CLIENT, HOME + 1, 0);
    fake_host_input(host, ACTION_FIRE);
    begin(bytes, 2, CLIENT);
    store_u64(bytes + 24, me().id);
    hand_over(bytes, SIZE);
    cr_assert_eq(load_u64(last_of(3) + 24), CLIENT);
    cr_assert_eq(load_u64(last_of(3) + 32), load_u64(bytes + 16));
    cr_assert_eq(me().score, 10);
}

Test(cs244b_legacy, moves_a_projectile_every_500_ms)
{
    fake_host_input(host, ACTION_FIRE);
    run_ms(480);
    cr_assert_eq(load_u32(last_of(0) + 28), (HOME + 1) | AVENUE << 15);
    run_ms(40);
    cr_assert_eq(load_u32(last_of(0) + 28), (HOME + 2) | AVENUE << 15);
}

Test(cs244b_legacy, yields_a_contended_cell_even_to_a_latecomer)
{
    stand(CLIENT, HOME + 1, 0);
    run_ms(300);
    stand(CLIENT, HOME, 0);
    cr_assert_not(same_cell(me().pose, client().pose));
}

Test(cs244b_legacy, neither_asks_for_a_state_nor_resends_one)
{
    uint8_t bytes[SIZE];
    fake_host_input(host, ACTION_FIRE);
    stand(CLIENT, HOME + 3, 0);
    sequence += 2;
    stand(CLIENT, HOME + 3, 0);
    begin(bytes, 5, CLIENT);
    store_u64(bytes + 24, me().id);
    store_u64(bytes + 32, load_u64(last_of(0) + 16));
    size_t sent = host->sent_count;
    cr_assert_eq(hand_over(bytes, SIZE), VERDICT_IGNORED);
    cr_assert_eq(host->sent_count, sent);
    run_ms(1000);
    cr_assert_eq(count_sent(5), 0);
}

Test(cs244b_legacy, takes_a_respawn_in_parts_for_neither_a_cheat_nor_another_maze)
{
    stand(CLIENT, 20, 0);
    for (int i = 1; i <= 20; i++) {
        run_ms(200);
        stand(CLIENT, WALL, -5 * (i - 1));
        stand(CLIENT, 20 + i % 2 * 5, -5 * (i - 1));
        stand(CLIENT, 20 + i % 2 * 5, -5 * i);
    }
    cr_assert(client().marks == 0 && fake_host_count_events(host, EVENT_NOTICE) == 0);
}

Test(cs244b_legacy, says_once_how_to_pass_the_maze_of_a_peer_in_our_walls)
{
    for (int i = 0; i < 20; i++) {
        stand(CLIENT, WALL - i % 2, 0);
        run_ms(200);
    }
    cr_assert(client().marks == 0 && fake_host_count_events(host, EVENT_NOTICE) == 1);
    cr_assert_not_null(strstr(fake_host_last_event(host, EVENT_NOTICE)->text, "--maze FILE"));
}

static void join_beside(uint32_t others, uint32_t players_max, uint32_t players_elsewhere)
{
    struct session_config config = stage_config();
    config.players_max = players_max;
    config.players_elsewhere = players_elsewhere;
    fake_host_stop(host);
    host = fake_host_start(&cs244b_legacy_protocol, &config);
    for (uint32_t i = 0; i < 2 * others; i++) { /* in a crowd, each must speak twice to count */
        stand(CLIENT - i / 2, 20 + i / 2, 0);
    }
    run_ms(5100);
}

Test(cs244b_legacy, refuses_to_be_the_ninth_player_unless_told_otherwise)
{
    join_beside(7, 0, 0);
    cr_assert_eq(host->phase, PHASE_PLAYING);
    join_beside(8, 0, 0);
    cr_assert(host->phase == PHASE_FAILED && host->sent_count == 0);
    cr_assert_not_null(strstr(fake_host_view(host)->status, "--max-players 9"));
    join_beside(8, 9, 0);
    cr_assert_eq(host->phase, PHASE_PLAYING);
}

Test(cs244b_legacy, counts_the_other_nodes_of_its_swarm_before_it_hears_them)
{
    join_beside(1, 0, 6);
    cr_assert_eq(host->phase, PHASE_PLAYING);
    join_beside(1, 0, 7);
    cr_assert_eq(host->phase, PHASE_FAILED);
}

/* Eight rats that pad with zeros, as our nodes do, and as the authors' client may by chance. */
static enum phase join_clean_crowd(uint64_t guid)
{
    fake_host_stop(host);
    join_legacy();
    for (uint32_t i = 0; i < 16; i++) {
        uint8_t bytes[SIZE] = {0};
        store_u64(bytes + 8, guid + i / 2);
        store_u64(bytes + 16, sequence++);
        store_u32(bytes + 24, (20 + i / 2) | AVENUE << 15);
        store_u32(bytes + 28, 0xffffffff);
        hand_over(bytes, SIZE);
    }
    run_ms(5100);
    return host->phase;
}

Test(cs244b_legacy, has_no_limit_among_our_own_nodes)
{
    cr_assert_eq(join_clean_crowd(me().id + 1), PHASE_PLAYING);
    cr_assert_eq(join_clean_crowd(UINT64_C(0x1234567812345678)), PHASE_FAILED);
}

Test(cs244b_legacy, takes_a_peer_in_the_walls_of_a_maze_that_we_chose_for_no_cheat)
{
    struct session_config config = stage_config();
    config.insistence = MAZE_EXACT;
    fake_host_stop(host);
    host = fake_host_start(&cs244b_legacy_protocol, &config);
    for (int i = 0; i < 60; i++) {
        stand(CLIENT, WALL - i % 2, 0);
        run_ms(100);
    }
    cr_assert_eq(client().marks, 0);
    cr_assert_not_null(strstr(fake_host_last_event(host, EVENT_NOTICE)->text, "mazes differ"));
}

Test(cs244b_legacy, counts_a_known_games_2012_clients_for_four_heartbeats)
{
    struct session_config config = stage_config();
    config.is_known_game = true;
    fake_host_stop(host);
    host = fake_host_start(&cs244b_legacy_protocol, &config);
    stand(CLIENT, 20, 0);
    run_ms(2000);
    cr_assert_eq(host->sent_count, 0);
    run_ms(200);
    cr_assert_eq(host->phase, PHASE_PLAYING);
}
