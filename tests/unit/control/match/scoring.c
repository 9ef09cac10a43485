/* Two hosts' rows in matches of ten seconds: a countdown of 3 s, play, and a podium of 3 s. */
#include "control/match/scoring.h"

#include "base/units.h"

#include <criterion/criterion.h>

enum {
    ADA = 11, /* on host 0 */
    BOB,      /* on host 1 */
    OLD,      /* in a program that keeps no matches */
    WHISTLE_MS = 13000,
    SECOND_MATCH_MS = 20000,
};

static struct schedule hosts[2];
static struct match_list lists[2];

static void exchange(void)
{
    for (int host = 0; host < 2; host++) {
        for (uint32_t i = 0; i < hosts[host].tally_count; i++) {
            const struct tally *from = &hosts[host].tallies[i];
            struct tally *to = schedule_find(&hosts[!host], from->key);
            for (uint32_t slot = 0; slot < from->count && to != NULL; slot++) {
                const struct match_row *row = &from->entries[slot].row;
                struct tally_entry *entry = tally_enter(to, row);
                if (row->version > entry->row.version) {
                    tally_replace(to, entry, row, 0);
                }
            }
        }
    }
}

static void happen(uint64_t at_ms, int host, enum event_kind kind, uint64_t player,
                   uint64_t shooter)
{
    schedule_advance(&hosts[!host], at_ms * NS_PER_MS);
    scoring_take_event(&hosts[host], (uint64_t)host + 1,
                       (struct score_event){kind, player, shooter}, at_ms * NS_PER_MS);
}

static void set_up(void)
{
    for (int host = 0; host < 2; host++) {
        schedule_consider(&hosts[host], 5, 10 * NS_PER_S, 0, 0);
        happen(1, host, EVENT_JOINED, ADA + (uint64_t)host, 0);
    }
}

static void tear_down(void)
{
    for (int host = 0; host < 2; host++) {
        schedule_release(&hosts[host]);
        match_list_release(&lists[host]);
    }
}

TestSuite(match_scoring, .init = set_up, .fini = tear_down);

/* As both hosts have it, once they have heard each other. */
static struct standing standing_of(uint32_t number, uint64_t id)
{
    exchange();
    for (int host = 0; host < 2; host++) {
        match_list_release(&lists[host]);
        cr_assert(schedule_describe(&hosts[host], &lists[host]));
    }
    const struct match_result *match = &lists[0].items[number - 1];
    cr_assert(match_results_agree(match, &lists[1].items[number - 1]));
    for (uint32_t i = 0; i < match->player_count; i++) {
        if (match->standings[i].id == id) {
            return match->standings[i];
        }
    }
    return (struct standing){0};
}

Test(match_scoring, a_tag_at_the_whistle_counts_there_though_its_shooter_hears_in_the_next_match)
{
    happen(WHISTLE_MS - 300, 0, EVENT_FIRED, ADA, 0);
    happen(WHISTLE_MS, 1, EVENT_TAG_TAKEN, BOB, ADA);
    happen(SECOND_MATCH_MS, 0, EVENT_TAG_CREDITED, BOB, ADA);
    happen(SECOND_MATCH_MS, 1, EVENT_JOINED, BOB, 0);
    cr_assert_eq(standing_of(1, ADA).score, 10);
    cr_assert_eq(standing_of(1, BOB).score, -5);
    cr_assert_eq(standing_of(2, ADA).score, 0);
    cr_assert_eq(standing_of(2, BOB).deaths, 0);
}

Test(match_scoring, a_tag_on_a_player_that_keeps_no_matches_is_counted_by_its_shooter)
{
    happen(5000, 0, EVENT_TAG_CREDITED, OLD, ADA);
    cr_assert_eq(standing_of(1, ADA).tags, 1);
    cr_assert(standing_of(1, OLD).id == OLD && !standing_of(1, OLD).has_counts);
}

Test(match_scoring, such_a_player_tags_nobody_while_the_others_hold_their_fire)
{
    happen(5000, 0, EVENT_TAG_TAKEN, ADA, OLD);
    happen(WHISTLE_MS + 1000, 0, EVENT_TAG_TAKEN, ADA, OLD);
    cr_assert_eq(standing_of(1, ADA).deaths, 1);
}

Test(match_scoring, a_tag_between_matches_counts_once_its_shooter_proves_to_keep_them)
{
    enum {
        NEW = OLD + 1
    };
    happen(WHISTLE_MS + 1000, 0, EVENT_TAG_TAKEN, ADA, NEW);
    happen(SECOND_MATCH_MS, 0, EVENT_JOINED, ADA, 0);
    happen(SECOND_MATCH_MS, 1, EVENT_JOINED, NEW, 0);
    cr_assert_eq(standing_of(1, ADA).deaths, 0);
    scoring_take_view(&hosts[0], 1, &(struct snapshot){0}, SECOND_MATCH_MS * NS_PER_MS);
    cr_assert_eq(standing_of(1, ADA).deaths, 1);
    cr_assert_eq(standing_of(1, NEW).tags, 1);
    cr_assert_eq(standing_of(2, NEW).tags, 0);
}

Test(match_scoring, its_score_is_what_its_own_gained_in_play)
{
    static const struct {
        uint64_t at_ms;
        int32_t score;
    } seen[] = {{100, 40}, {2900, 51}, {9000, 61}, {WHISTLE_MS + 500, 72}};
    for (size_t i = 0; i < COUNT_OF(seen); i++) {
        struct player_view player = {.id = OLD, .name = "old", .score = seen[i].score};
        scoring_take_view(&hosts[0], 1, &(struct snapshot){.player_count = 1, .players = &player},
                          seen[i].at_ms * NS_PER_MS);
    }
    cr_assert_eq(standing_of(1, OLD).score, 10);
    cr_assert_str_eq(standing_of(1, OLD).name, "old");
}

Test(match_scoring, a_match_that_gives_way_to_an_older_series_is_not_listed)
{
    schedule_consider(&hosts[0], 9, NS_PER_S, 500 * NS_PER_S, NS_PER_S);
    cr_assert_eq(hosts[0].id, 5);
    schedule_consider(&hosts[0], 4, 60 * NS_PER_S, 80 * NS_PER_S, NS_PER_S);
    schedule_advance(&hosts[0], NS_PER_S);
    cr_assert(schedule_describe(&hosts[0], &lists[0]));
    cr_assert(lists[0].count == 1 && lists[0].items[0].number == 2);
}

Test(match_scoring, a_full_tally_says_that_it_is_partial)
{
    for (uint64_t player = 100; player < 100 + TALLY_ROWS_MAX; player++) {
        happen(5000, 0, EVENT_FIRED, player, 0);
    }
    cr_assert(schedule_describe(&hosts[0], &lists[0]));
    cr_assert(lists[0].items[0].is_partial);
}

Test(match_scoring, food_counts_only_during_play)
{
    happen(2000, 0, EVENT_ATE, ADA, 0);
    happen(5000, 0, EVENT_ATE, ADA, 0);
    happen(6000, 0, EVENT_ATE, ADA, 0);
    happen(WHISTLE_MS + 100, 0, EVENT_ATE, ADA, 0);
    cr_assert_eq(standing_of(1, ADA).score, 200);
}

Test(match_scoring, an_older_programs_player_keeps_its_food_when_it_starts_a_new_snake)
{
    const int32_t on_the_wire[] = {300, 300, 400, 500, 0, 100};
    for (uint64_t i = 0; i < COUNT_OF(on_the_wire); i++) {
        struct player_view old = {.id = OLD, .name = "old", .score = on_the_wire[i]};
        struct snapshot view = {.board.kind = BOARD_SNAKE, .player_count = 1, .players = &old};
        scoring_take_view(&hosts[0], 1, &view, (1 + 2 * i) * NS_PER_S);
    }
    cr_assert_eq(standing_of(1, OLD).score, 300);
}
