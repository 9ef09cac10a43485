/* What a long series of matches keeps, and what its result says of the rest. */
#include "control/match/scoring.h"

#include "base/units.h"
#include "report/json/match_json.h"

#include <criterion/criterion.h>

static struct schedule schedule;

/* A shot costs a point, so player N, who alone holds fire in match N, wins it. */
static void play(uint32_t first, uint32_t last, uint32_t players)
{
    schedule_consider(&schedule, 5, NS_PER_S, 0, 0);
    for (uint32_t match = first; match <= last; match++) {
        uint64_t now_ns = (match - 1) * match_cycle_ns(NS_PER_S) + 3500 * NS_PER_MS;
        for (uint64_t player = 1; player <= players; player++) {
            enum event_kind kind = player == match ? EVENT_JOINED : EVENT_FIRED;
            scoring_take_event(&schedule, 1, (struct score_event){kind, player, 0}, now_ns);
        }
    }
}

static struct match_list through_json(void)
{
    struct match_list written = {0};
    struct match_list read = {0};
    struct error error;
    json_t *result = json_object();
    cr_assert(schedule_describe(&schedule, &written));
    matches_to_json(&written, result);
    cr_assert(matches_from_json(&read, result, &error));
    json_decref(result);
    match_list_release(&written);
    return read;
}

Test(match_schedule, trims_old_matches_to_their_leaders_and_says_so)
{
    play(1, 2, 4000);
    struct match_list early = through_json();
    play(3, 30, 4000);
    struct match_list late = through_json();

    uint32_t rows = 0;
    for (uint32_t i = 0; i < schedule.tally_count; i++) {
        rows += schedule.tallies[i].count;
    }
    cr_assert_eq(rows, 4000 * (RECENT_MATCHES + OLD_ROWS_MAX / 4000));
    cr_assert(late.count == 30 && late.dropped_count == 0);
    for (uint32_t i = 0; i < late.count; i++) {
        const struct match_result *match = &late.items[i];
        cr_assert_eq(match->standings[0].id, match->number);
        cr_assert_eq(match->player_count, i < 18 ? LEADERS_KEPT : 4000);
        cr_assert_eq(match->player_count + match->omitted_count, 4000);
        cr_assert_eq(match->is_partial, i < 18);
    }
    cr_assert_null(schedule_find(&schedule, (struct match_key){5, 18}));
    cr_assert(match_results_agree(&early.items[0], &late.items[0]));
    cr_assert_not(match_results_agree(&early.items[0], &late.items[1]));
    match_list_release(&early);
    match_list_release(&late);
    schedule_release(&schedule);
}

Test(match_schedule, counts_the_matches_that_it_drops)
{
    play(1, MATCHES_KEPT + 100, 200);
    struct match_list list = through_json();
    cr_assert(list.count == MATCHES_KEPT && list.dropped_count == 100);
    cr_assert_eq(list.items[0].number, 101);
    for (uint32_t i = 0; i < schedule.tally_count; i++) {
        cr_assert_eq(tally_is_trimmed(&schedule.tallies[i]), i < schedule.trimmed_count);
    }
    match_list_release(&list);
    schedule_release(&schedule);
}
