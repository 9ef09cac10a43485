/* One maze for all. */
#include "game/maze/generator.h"
#include "unit/protocol/cs244b/stage.h"

#include <string.h>

static const struct maze_id file_maze = {.width = 32, .height = 16, .checksum = 0xabc};

static struct maze_id generated(unsigned width, unsigned height)
{
    struct maze *maze = maze_generate(width, height, 7);
    struct maze_id id = maze->id;
    free(maze);
    return id;
}

static struct actor hear_of(uint64_t guid, struct maze_id maze)
{
    struct actor actor = actor_at(guid, 20);
    say_state(&actor);
    say_name(&actor, "ann", maze);
    return actor;
}

static void open_with(enum maze_insistence insistence)
{
    struct session_config config = stage_config();
    config.has_start = false;
    config.insistence = insistence;
    stage_open(config);
}

static void set_up(void)
{
    open_with(MAZE_ANY);
}

static bool plays_in(struct maze_id maze)
{
    return maze_id_equal(fake_host_view(host)->maze->id, maze);
}

static void expect_stop(const char *advice)
{
    run_ms(6000);
    cr_assert_eq(host->phase, PHASE_FAILED);
    cr_assert_eq(host->sent_count, 0);
    const char *status = fake_host_view(host)->status;
    cr_assert_not_null(strstr(status, advice), "%s", status);
}

TestSuite(cs244b_maze, .init = set_up, .fini = stage_close);

Test(cs244b_maze, that_is_generated_is_adopted_and_named_by_a_joiner)
{
    struct actor ann = hear_of(1, generated(64, 32));
    run_ms(5000);
    cr_assert(plays_in(generated(64, 32)) && sees(&ann));
    struct mazewar_cs244b_nickname ours = last_sent(MAZEWAR_CS244B_NICKNAME).nickname;
    cr_assert(ours.maze_width == 64 && ours.maze_height == 32 && ours.maze_seed == 7);
    cr_assert_eq(ours.maze_checksum, generated(64, 32).checksum);
    struct pose pose = me().pose;
    cr_assert(maze_is_floor(fake_host_view(host)->maze, pose));
}

Test(cs244b_maze, that_is_unnamed_is_taken_to_be_ours)
{
    struct actor ann = hear_of(1, (struct maze_id){0});
    cr_assert(plays_in(stage_config().maze->id) && sees(&ann));
}

Test(cs244b_maze, from_another_file_stops_a_joiner)
{
    hear_of(1, file_maze);
    expect_stop("--maze FILE");
}

Test(cs244b_maze, that_does_not_prove_itself_is_garbage_to_a_joiner_and_to_a_player)
{
    const struct maze_id tails[] = {
        {.width = UINT16_MAX, .height = 1, .seed = 1},
        {.width = 64, .height = 32, .seed = 7, .checksum = 1}, /* not what that seed gives */
        {.width = 64, .height = 32},
        {.width = 8, .height = 8, .checksum = 1}, /* its rat is not in it */
    };
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < COUNT_OF(tails); i++) {
            struct actor ann = hear_of(1 + i + 10 * round, tails[i]);
            cr_assert(sees(&ann), "tail %zu", i);
        }
        run_ms(5100);
        cr_assert_eq(host->phase, PHASE_PLAYING);
    }
    cr_assert_eq(fake_host_count_events(host, EVENT_NOTICE), 0);
}

Test(cs244b_maze, from_a_file_is_not_believed_beside_other_garbage)
{
    static const size_t spoiled[] = {2, 30, 51}; /* reserved; after the name; the name's last */
    for (size_t i = 0; i < COUNT_OF(spoiled); i++) {
        struct actor ann = actor_at(1 + i, (uint16_t)(20 + i));
        say_state(&ann);
        struct mazewar_cs244b_packet packet = {.type = MAZEWAR_CS244B_NICKNAME,
                                               .guid = ann.guid,
                                               .sequence = ann.sequence++,
                                               .nickname = {"ann", 32, 16, 0, 0xabc}};
        uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
        size_t length = mazewar_cs244b_encode(MAZEWAR_CS244B_PUBLISHED, &packet, bytes);
        bytes[spoiled[i]] = 'x';
        fake_host_deliver(host, endpoint_of(0x7f000002, 1), bytes, length);
        run_ms(10);
        cr_assert(sees(&ann) && host->phase == PHASE_JOINING, "byte %zu", spoiled[i]);
    }
}

Test(cs244b_maze, that_the_user_chose_is_not_given_up)
{
    open_with(MAZE_EXACT);
    hear_of(1, generated(64, 32));
    expect_stop("--maze 64x32:7");
}

Test(cs244b_maze, chosen_by_size_alone_gives_way_only_to_that_size)
{
    open_with(MAZE_SAME_SIZE);
    hear_of(1, generated(32, 16));
    cr_assert(plays_in(generated(32, 16)));
    open_with(MAZE_SAME_SIZE);
    hear_of(1, generated(64, 32));
    expect_stop("--maze 64x32:7");
}

Test(cs244b_maze, is_kept_once_another_player_has_named_it)
{
    hear_of(1, stage_config().maze->id);
    hear_of(2, file_maze);
    run_ms(5000);
    cr_assert_eq(host->phase, PHASE_PLAYING);
}

Test(cs244b_maze, never_changes_in_play_and_outsiders_are_hidden_with_one_notice)
{
    run_ms(5000);
    struct actor ann = hear_of(1, generated(64, 32));
    hear_of(2, file_maze);
    cr_assert_eq(say_state(&ann), VERDICT_IGNORED);
    cr_assert(plays_in(stage_config().maze->id) && !sees(&ann));
    cr_assert_eq(fake_host_count_events(host, EVENT_NOTICE), 1);
}

Test(cs244b_maze, that_is_larger_is_waited_for_when_its_nickname_was_lost)
{
    struct actor ann = actor_at(1, 50);
    run_with(&ann, 1, 7000);
    cr_assert_eq(host->phase, PHASE_JOINING);
    say_name(&ann, "ann", generated(64, 32));
    run_with(&ann, 1, 500);
    cr_assert_eq(host->phase, PHASE_PLAYING);
    cr_assert(sees(&ann));
}
