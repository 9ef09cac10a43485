/* A swarm of independent robots in several processes, where one view of many may be wrong. */
#include "report/checks/checks.h"
#include "report/json/result_json.h"
#include "run/swarm/swarm_processes.h"

#include <criterion/criterion.h>
#include <string.h>
#include <unistd.h>

enum {
    PROCESSES = 3,
    FEW = 30,
    MANY = 900,
};

/* Changes what robot `own` sees. */
typedef void spoiler(struct snapshot *view, uint32_t own);

static struct player_view players[MANY];
static struct result *result;

/* Each robot has tagged the next one once, and lists the players in an order of its own. */
static void add_view(struct result *into, uint32_t robots, uint32_t own, spoiler *spoil)
{
    for (uint32_t i = 0; i < robots; i++) {
        uint32_t robot = (own + i) % robots;
        players[i] =
            (struct player_view){.id = scramble(robot + 1), .pose.x = (uint16_t)robot, .score = 5};
        snprintf(players[i].name, NAME_SIZE, "r%u", robot);
    }
    players[0].local = true;
    players[0].shots = players[0].tags = players[0].tagged = 1;
    tag_tally_add(&players[1].tags_on, players[1].id, players[0].id, 1);
    tag_tally_add(&players[robots - 1].tags_by, players[0].id, players[robots - 1].id, 1);
    struct snapshot view = {.phase = PHASE_PLAYING,
                            .record = {.is_kept = true, .started = 1, .score = 5},
                            .player_count = robots,
                            .players = players};
    if (spoil != NULL) {
        spoil(&view, own);
    }
    if (!result_add_snapshot(into, &view)) {
        abort();
    }
}

/* `wrong` is the robot whose view is spoiled, or `robots` for all of them. */
static void run_swarm(uint32_t robots, uint32_t wrong, spoiler *spoil)
{
    static struct swarm_processes processes;
    struct error error;
    result_destroy(result);
    result = result_create("swarm", "cs244b");
    result->is_independent = result->settled = true;
    bool is_open = swarm_processes_open(&processes, PROCESSES, &error);
    for (uint32_t i = 0; i < robots / PROCESSES; i++) {
        uint32_t own = processes.rank * robots / PROCESSES + i;
        add_view(result, robots, own, own == wrong || wrong == robots ? spoil : NULL);
    }
    histogram_record(&result->measures.timings_ns[TIMING_CONFIRM], 1000U << processes.rank, 2);
    bool is_whole = is_open && swarm_processes_close(&processes, result, &error);
    if (processes.rank > 0) {
        _exit(0);
    }
    cr_assert(is_whole, "%s", error.text);
    cr_assert(result->view_count == robots && result->node_count == PROCESSES);
}

/* Replaces the result by what `report` makes of its file, and returns the size of that. */
static size_t store_and_merge(void)
{
    struct error error;
    json_t *object = result_to_json(result);
    size_t bytes = json_dumpb(object, NULL, 0, 0);
    cr_assert_eq(json_integer_value(json_at(object, "views_compared")), result->view_count);
    struct result *stored = result_from_json(object, &error);
    cr_assert_not_null(stored, "%s", error.text);
    result_destroy(result);
    result = result_create("swarm", "cs244b");
    cr_assert(result_merge(result, stored) && result->node_count == PROCESSES);
    result_destroy(stored);
    json_decref(object);
    return bytes;
}

static uint32_t players_kept(void)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < result->view_count; i++) {
        kept += result->views[i].player_count;
    }
    for (uint32_t i = 0; i < result->common_count; i++) {
        kept += result->commons[i]->player_count;
    }
    return kept;
}

/* Spoils the first and a later view of each process in turn, and checks it live and from a file. */
static void expect_caught(spoiler *spoil, enum check check, const char *reason)
{
    for (uint32_t wrong = 0; wrong < FEW; wrong += FEW / PROCESSES / 2) {
        char name[64];
        snprintf(name, sizeof name, "peer r%u (node %u)", wrong, wrong * PROCESSES / FEW);
        run_swarm(FEW, wrong, spoil);
        for (int pass = 0; pass < 2; pass++, store_and_merge()) {
            const char *fault = result->faults[check].text;
            cr_assert_not(checks_run(result), "the wrong view of %s passed", name);
            cr_assert_not_null(strstr(fault, reason), "%s", fault);
            cr_assert(check != CHECK_VIEWS_AGREE || strstr(fault, name) != NULL, "%s", fault);
        }
    }
}

static void tear_down(void)
{
    result_destroy(result);
}

TestSuite(many_views, .fini = tear_down);

Test(many_views, that_agree_are_kept_and_stored_once)
{
    run_swarm(MANY, 0, NULL);
    const struct histogram *timing = &result->measures.timings_ns[TIMING_CONFIRM];
    cr_assert(timing->count == 6 && timing->sum == 14000 && timing->max == 4000);
    cr_assert_eq(timing->buckets[histogram_bucket_of(2000)], 2);
    cr_assert(checks_run(result) && result->common_count == 1);
    cr_assert_eq(players_kept(), 4 * MANY);
    cr_assert_lt(store_and_merge(), 1000 * MANY);
    cr_assert(checks_run(result) && result_local_players(result) == MANY);
}

static void turn_one(struct snapshot *view, uint32_t own)
{
    (void)own;
    view->players[7].pose.facing = EAST;
}

static void misscore_one(struct snapshot *view, uint32_t own)
{
    (void)own;
    view->players[7].score = 6;
}

static void lose_one(struct snapshot *view, uint32_t own)
{
    (void)own;
    view->players[7] = view->players[--view->player_count];
}

static void see_one_twice(struct snapshot *view, uint32_t own)
{
    (void)own;
    view->players[7] = view->players[8];
}

Test(many_views, disagree_if_any_one_is_wrong_about_one_player)
{
    expect_caught(turn_one, CHECK_VIEWS_AGREE, "facing east with score 5, but it is at");
    expect_caught(misscore_one, CHECK_VIEWS_AGREE, "with score 6, but it is at");
    expect_caught(lose_one, CHECK_VIEWS_AGREE, "does not see r");
    expect_caught(see_one_twice, CHECK_VIEWS_AGREE, "does not see r");
}

static void forget_a_tag(struct snapshot *view, uint32_t own)
{
    (void)own;
    view->players[1].tags_on = (struct tag_tally){0};
}

static void stand_on_another(struct snapshot *view, uint32_t own)
{
    (void)own;
    view->players[0].pose = view->players[7].pose;
}

Test(many_views, fail_the_other_checks_if_any_one_is_wrong_about_itself)
{
    expect_caught(forget_a_tag, CHECK_SCORES_BALANCE,
                  "recorded 30 tags, and shooters were credited with 29");
    expect_caught(stand_on_another, CHECK_CELLS_EXCLUSIVE, "are both at");
}

static void misplace_all(struct snapshot *view, uint32_t own)
{
    for (uint32_t i = 1; i < view->player_count; i++) {
        view->players[i].pose.y = (uint16_t)(own + 1);
    }
}

Test(many_views, stay_small_after_a_first_that_is_all_wrong)
{
    run_swarm(MANY, 0, misplace_all);
    cr_assert_lt(players_kept(), 8 * MANY);
}

Test(many_views, that_all_differ_are_cut_short_in_a_file_and_still_fail)
{
    run_swarm(MANY, MANY, misplace_all);
    cr_assert_lt(store_and_merge(), 30 << 20);
    cr_assert(result->views[MANY - 1].is_cut_short && !checks_run(result));
}

Test(many_views, do_not_pass_if_one_was_cut_short)
{
    run_swarm(FEW, 0, NULL);
    result->views[12].is_cut_short = true;
    store_and_merge();
    cr_assert_not(checks_run(result));
    cr_assert_not_null(
        strstr(result->faults[CHECK_VIEWS_AGREE].text, "r12 (node 1) was not stored"));
}

Test(many_views, are_not_read_with_a_common_view_or_an_omission_that_is_not_there)
{
    static const char *const damage[][3] = {{"common_view", "1", "names no list"},
                                            {"common_view", "-1", "names no list"},
                                            {"omitted", "[\"5\"]", "not in its common view"},
                                            {"omitted", "[5]", "not in its common view"}};
    run_swarm(FEW, 0, NULL);
    for (size_t i = 0; i < sizeof damage / sizeof *damage; i++) {
        struct error error;
        json_t *object = result_to_json(result);
        json_t *views = json_at(json_array_get(json_at(object, "nodes"), 1), "views");
        json_put(json_array_get(views, 0), damage[i][0],
                 json_loads(damage[i][1], JSON_DECODE_ANY, NULL));
        cr_assert_null(result_from_json(object, &error));
        cr_assert_not_null(strstr(error.text, damage[i][2]), "%s", error.text);
        json_decref(object);
    }
}
