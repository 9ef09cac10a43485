/* The three checks, JSON and merging, on a game in which ann has tagged bob once. */
#include "report/checks/checks.h"
#include "report/json/result_json.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    ANN,
    BOB
};

static struct result *result;

/* Node ANN runs ann, and node BOB runs bob. */
static struct player_view *seen(unsigned node, unsigned player)
{
    return &result->views[node].players[player];
}

static void set_up(void)
{
    result = result_create("swarm", "cs244b");
    for (unsigned node = 0; node < 2; node++) {
        cr_assert_not_null(result_add_node(result, 2));
        *seen(node, ANN) = (struct player_view){
            .id = UINT64_MAX, .name = "\"ann\u00e9\"", .pose = {.x = 1, .y = 2}, .score = 10};
        *seen(node, BOB) = (struct player_view){
            .id = 2, .name = "bob", .pose = {.x = 2, .y = 1, .facing = WEST}, .score = -5};
        seen(node, node)->local = true;
    }
    seen(ANN, ANN)->shots = seen(ANN, ANN)->tags = seen(BOB, BOB)->tagged = 1;
    tag_tally_add(&seen(BOB, ANN)->tags_by, 2, UINT64_MAX, 9);
    tag_tally_add(&seen(ANN, BOB)->tags_on, 2, UINT64_MAX, 9);

    result->settled = true;
    result->maze = (struct maze_id){.width = 32, .height = 16, .seed = 7, .checksum = UINT32_MAX};
    result->duration_s = 30;
    result->wall_s = 36.5;
    result->cpu_s = 1.25;
    result->rss_peak_kib = 100;
    result->heap_kib = 200;
    for (unsigned i = 0; i < COUNTER_KINDS; i++) {
        result->measures.counts.of[i] = (UINT64_C(1) << 60) + i;
    }
    for (uint64_t i = 0; i < 1000; i++) {
        histogram_record(&result->measures.timings_ns[i % TIMINGS], i * i * i, 1);
    }
}

static void tear_down(void)
{
    result_destroy(result);
}

static void expect_only_failure(enum check failing, const char *reason)
{
    cr_assert_not(checks_run(result));
    for (unsigned check = 0; check < CHECKS; check++) {
        cr_assert_eq(check_passed(result, check), check != failing);
    }
    const char *fault = result->faults[failing].text;
    cr_assert_not_null(strstr(fault, reason), "%s", fault);
}

TestSuite(checks, .init = set_up, .fini = tear_down);

Test(checks, pass_on_a_consistent_game)
{
    cr_assert(checks_run(result));
}

Test(checks, leave_out_players_that_no_node_here_runs)
{
    seen(BOB, BOB)->local = false;
    seen(BOB, BOB)->pose = seen(ANN, ANN)->pose;
    seen(BOB, ANN)->tags_by = (struct tag_tally){0};
    cr_assert(checks_run(result));
}

Test(checks, views_disagree_on_a_heading)
{
    seen(ANN, BOB)->pose.facing = EAST;
    expect_only_failure(CHECK_VIEWS_AGREE, "node 0 has bob at 2,1 facing east");
}

Test(checks, views_disagree_on_a_score)
{
    seen(ANN, BOB)->score = 0;
    expect_only_failure(CHECK_VIEWS_AGREE, "with score 0");
}

Test(checks, views_disagree_when_a_player_is_missing)
{
    seen(ANN, BOB)->id = 3;
    seen(BOB, ANN)->tags_by = (struct tag_tally){0};
    expect_only_failure(CHECK_VIEWS_AGREE, "node 0 does not see bob");
}

Test(checks, views_disagree_when_a_node_has_not_heard_itself)
{
    seen(BOB, BOB)->unheard = true;
    expect_only_failure(CHECK_VIEWS_AGREE, "its own bob");
}

Test(checks, scores_do_not_balance_when_one_does_not_follow_from_its_record)
{
    seen(BOB, BOB)->shots = 1;
    expect_only_failure(CHECK_SCORES_BALANCE, "bob has score -5 after 1 shots");
}

Test(checks, scores_do_not_balance_when_a_tag_is_credited_twice)
{
    tag_tally_add(&seen(ANN, BOB)->tags_on, 2, UINT64_MAX, 9);
    expect_only_failure(CHECK_SCORES_BALANCE, "credited with 2");
}

Test(checks, scores_do_not_balance_when_another_tag_is_credited_instead)
{
    seen(ANN, BOB)->tags_on = (struct tag_tally){0};
    tag_tally_add(&seen(ANN, BOB)->tags_on, 2, UINT64_MAX, 10);
    expect_only_failure(CHECK_SCORES_BALANCE, "not the same ones");
}

Test(checks, cells_are_not_exclusive_when_two_rats_share_one_facing_apart)
{
    seen(ANN, BOB)->pose = seen(BOB, BOB)->pose = (struct pose){.x = 1, .y = 2, .facing = WEST};
    expect_only_failure(CHECK_CELLS_EXCLUSIVE, "both at 1,2");
}

/* The caller frees it. */
static char *printed(const struct result *from)
{
    char *text;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    json_t *object = result_to_json(from);
    cr_assert(json_print(object, stream));
    json_decref(object);
    fclose(stream);
    return text;
}

static struct result *parsed(const char *text, struct error *error)
{
    json_t *object = json_loads(text, 0, NULL);
    cr_assert_not_null(object);
    struct result *read = result_from_json(object, error);
    json_decref(object);
    return read;
}

static bool same_player(const struct player_view *a, const struct player_view *b)
{
    return a->id == b->id && strcmp(a->name, b->name) == 0 && same_pose(a->pose, b->pose) &&
           a->score == b->score && a->local == b->local && a->unheard == b->unheard &&
           a->drifting == b->drifting && a->shots == b->shots && a->tags == b->tags &&
           a->tagged == b->tagged && memcmp(&a->tags_by, &b->tags_by, sizeof a->tags_by) == 0 &&
           memcmp(&a->tags_on, &b->tags_on, sizeof a->tags_on) == 0;
}

/* `other` holds `times` copies of the measures of `result`. */
static void expect_measures(const struct result *other, uint64_t times)
{
    unsigned wrong = 0;
    for (unsigned i = 0; i < COUNTER_KINDS; i++) {
        wrong += other->measures.counts.of[i] != times * result->measures.counts.of[i];
    }
    for (unsigned i = 0; i < TIMINGS; i++) {
        const struct histogram *one = &result->measures.timings_ns[i];
        const struct histogram *many = &other->measures.timings_ns[i];
        wrong += many->count != times * one->count || many->max != one->max;
        cr_assert_float_eq(histogram_mean(many), histogram_mean(one), 0.001);
        for (unsigned bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
            wrong += many->buckets[bucket] != times * one->buckets[bucket];
        }
    }
    cr_assert_eq(wrong, 0);
    cr_assert(other->duration_s == 30 && other->wall_s == 36.5);
    cr_assert(other->cpu_s == 1.25 * (double)times && other->rss_peak_kib == 100 * times);
    cr_assert(other->heap_kib == 200 * times && maze_id_equal(other->maze, result->maze));
}

TestSuite(result, .init = set_up, .fini = tear_down);

Test(result, of_the_simulator_is_read_back_as_one_whose_absences_were_audited)
{
    result->views[BOB].record = (struct node_record){.is_kept = true, .started = 2};
    result->views[ANN].record = (struct node_record){.is_kept = true, .started = 1};
    result->views[BOB].absent = 1;
    for (int is_simulated = 0; is_simulated < 2; is_simulated++) {
        snprintf(result->command, sizeof result->command, is_simulated ? "sim" : "swarm");
        char *text = printed(result);
        struct result *copy = parsed(text, &(struct error){0});
        checks_run(copy);
        cr_assert_eq(check_passed(copy, CHECK_VIEWS_AGREE), is_simulated);
        result_destroy(copy);
        free(text);
    }
}

Test(result, survives_json_whole)
{
    seen(ANN, BOB)->drifting = seen(BOB, BOB)->unheard = true;
    checks_run(result);
    char *text = printed(result);
    struct result *copy = parsed(text, &(struct error){0});
    cr_assert(copy != NULL && copy->node_count == 2 && copy->settled);
    expect_measures(copy, 1);
    for (unsigned i = 0; i < 4; i++) {
        cr_assert(same_player(&copy->views[i / 2].players[i % 2], seen(i / 2, i % 2)));
    }
    checks_run(copy);
    char *again = printed(copy);
    cr_assert_str_eq(again, text);
    free(text);
    free(again);
    result_destroy(copy);
}

Test(result, is_not_read_from_foreign_or_damaged_json)
{
    struct error error;
    cr_assert_null(parsed("[]", &error));
    cr_assert_null(
        parsed("{\"command\":\"\",\"protocol\":\"\",\"nodes\":[{\"players\":[{}]}]}", &error));
    cr_assert_str_eq(error.text, "player 0 of node 0 has no valid id, score or facing");
}

Test(result, merges_exactly_and_is_settled_only_if_every_part_is)
{
    struct result *merged = result_create("swarm", "cs244b");
    cr_assert(result_merge(merged, result) && result_merge(merged, result));
    expect_measures(merged, 2);
    cr_assert(merged->settled && merged->node_count == 4);
    cr_assert(same_player(&merged->views[3].players[BOB], seen(BOB, BOB)));
    result->settled = false;
    cr_assert(result_merge(merged, result));
    result->settled = true;
    cr_assert(result_merge(merged, result) && !merged->settled);
    result_destroy(merged);
}

static void measure_backlog(uint64_t limit_ms, uint64_t overdue)
{
    result->measures.backlog =
        (struct backlog){.nodes = 100,
                         .nodes_behind = overdue > 0,
                         .timed = 1000000,
                         .overdue = overdue,
                         .limit_ns = limit_ms * 1000000,
                         .longest_ns = overdue * 1000000,
                         .longest_ticks = 2.5 * (double)overdue / (double)limit_ms};
}

/* By way of a file, as `report` does. */
static void merge_stored(struct result *into)
{
    char *text = printed(result);
    struct result *stored = parsed(text, &(struct error){0});
    cr_assert(stored != NULL && result_merge(into, stored));
    result_destroy(stored);
    free(text);
}

static void expect_json(const struct result *of, const char *part)
{
    char *text = printed(of);
    cr_assert_not_null(strstr(text, part), "no %s in %s", part, strstr(text, "\"backlog"));
    free(text);
}

Test(result, has_a_backlog_if_one_node_of_many_has_by_its_own_tick)
{
    struct result *merged = result_create("swarm", "cs244b");
    measure_backlog(125, 0);
    merge_stored(merged);
    expect_json(merged, "\"packets\": 0, \"is_backlog\": false, \"limit_ms\": 125.0");
    measure_backlog(25, 50);
    merge_stored(merged);
    expect_json(merged, "\"packets\": 50, \"is_backlog\": true, \"limit_ms\": null");
    expect_json(merged, "\"longest_ms\": 50.0, \"longest_ticks\": 5.0");
    expect_json(merged, "on 1 of 200 nodes");
    result_destroy(merged);
}

Test(result, never_rules_out_a_backlog_that_a_part_did_not_measure)
{
    expect_json(result, "\"backlog\": null");
    for (int old_one = 0; old_one < 2; old_one++) {
        struct result *merged = result_create("swarm", "cs244b");
        for (int part = 0; part < 2; part++) {
            measure_backlog(25, 0);
            result->measures.backlog.nodes = part != old_one;
            merge_stored(merged);
        }
        expect_json(merged, "\"is_backlog\": null");
        measure_backlog(25, 50);
        merge_stored(merged);
        expect_json(merged, "\"is_backlog\": true");
        result_destroy(merged);
    }
}

Test(result, ranks_each_player_once_as_its_own_node_knows_it)
{
    seen(ANN, BOB)->score = 99;
    struct node_view standings;
    cr_assert(result_standings(result, &standings));
    cr_expect(standings.player_count == 2 && same_player(&standings.players[1], seen(BOB, BOB)));
    free(standings.players);
}
