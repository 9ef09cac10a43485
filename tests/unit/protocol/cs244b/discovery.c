/* A game that is already known is entered as soon as that is safe. */
#include "game/maze/generator.h"
#include "unit/protocol/cs244b/stage.h"

static struct name_book book;

static struct maze_id other_maze(uint32_t seed)
{
    struct maze *maze = maze_generate(64, 32, seed);
    struct maze_id id = maze->id;
    free(maze);
    return id;
}

static void open_known(struct maze_id maze, bool is_known_game)
{
    struct session_config config = stage_config();
    config.has_start = maze_id_equal(maze, config.maze->id);
    config.insistence = MAZE_ANY;
    config.is_known_game = is_known_game;
    config.known_maze = maze;
    config.names = &book;
    stage_open(config);
}

static bool shows(struct maze_id maze)
{
    return maze_id_equal(fake_host_view(host)->maze->id, maze);
}

TestSuite(cs244b_known_game, .fini = stage_close);

Test(cs244b_known_game, is_entered_after_a_heartbeat_on_its_clock_and_in_a_free_cell)
{
    open_known(stage_config().maze->id, true);
    struct actor ann = actor_at(1, HOME);
    ann.clock_ms = 90000;
    run_ms(490);
    cr_assert_eq(host->sent_count, 0);
    say_state(&ann);
    run_ms(130);
    cr_assert_eq(host->phase, PHASE_PLAYING);
    int64_t later_ms = (int64_t)last_sent(MAZEWAR_CS244B_STATE).state.timestamp_ms - (90000 - 4510);
    cr_assert(later_ms >= 100 && later_ms <= 130, "%lld", (long long)later_ms);
    cr_assert_not(same_cell(me().pose, view_of(&ann).pose));
}

Test(cs244b_known_game, that_is_silent_is_listened_for_until_someone_is_heard)
{
    open_known(stage_config().maze->id, true);
    run_ms(3000);
    cr_assert_eq(host->sent_count, 0);
    cr_assert_eq(fake_host_view(host)->countdown_ns, 2 * NS_PER_S);
    struct actor ann = actor_at(1, 20);
    run_with(&ann, 1, 200);
    cr_assert_eq(host->phase, PHASE_PLAYING);
}

Test(cs244b_known_game, that_has_gone_is_founded_after_five_seconds)
{
    open_known(stage_config().maze->id, true);
    run_ms(4990);
    cr_assert_eq(host->sent_count, 0);
    run_ms(20);
    cr_assert_eq(host->phase, PHASE_PLAYING);
}

Test(cs244b_known_game, in_a_maze_file_that_we_lack_is_not_entered)
{
    struct maze_id file = {.width = 32, .height = 16, .checksum = 0xabc};
    open_known(file, true);
    struct actor ann = actor_at(1, 20);
    run_with(&ann, 1, 4000);
    say_name(&ann, "ann", file);
    run_ms(20);
    cr_assert(host->phase == PHASE_FAILED && host->sent_count == 0);
}

Test(cs244b_known_game, shows_its_maze_at_once_until_a_nickname_names_another)
{
    open_known(other_maze(7), true);
    cr_assert(shows(other_maze(7)));
    struct actor ann = actor_at(1, 20);
    say_name(&ann, "ann", other_maze(8));
    cr_assert(shows(other_maze(8)));
}

Test(cs244b_known_game, is_not_made_one_by_the_side_channel_which_only_gives_the_maze)
{
    open_known((struct maze_id){0}, false);
    book.maze = other_maze(7);
    struct actor ann = actor_at(1, 20);
    run_ms(10);
    cr_assert(shows(other_maze(7)));
    run_with(&ann, 1, 4900);
    cr_assert_eq(host->sent_count, 0);
    run_ms(200);
    book.maze = other_maze(8);
    run_ms(100);
    cr_assert(host->phase == PHASE_PLAYING && shows(other_maze(7)));
}
