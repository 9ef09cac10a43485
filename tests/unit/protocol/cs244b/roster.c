/* The roster: in a session under a flood of invented GUIDs, and alone. */
#include "protocol/cs244b/roster.h"

#include "unit/protocol/cs244b/stage.h"

enum {
    FIRST_INVENTED = 1000
};

static void flood(enum verdict (*say)(struct actor *), uint64_t first, uint64_t count)
{
    for (uint64_t guid = first; guid < first + count; guid++) {
        struct actor invented = actor_at(guid, 28);
        say(&invented);
    }
}

TestSuite(cs244b_roster, .init = stage_play, .fini = stage_close);

Test(cs244b_roster, keeps_real_players_among_a_million_invented_guids)
{
    struct actor real = actor_enter(1, 20);
    struct actor leaver = actor_enter(2, 21);
    say_leaving(&leaver);
    for (uint64_t round = 0; round < 100; round++) {
        flood(say_state, FIRST_INVENTED + round * 10000, 10000);
        run_with(&real, 1, 100);
        cr_assert(sees(&real));
        cr_assert_leq(fake_host_view(host)->player_count, 8);
    }
    struct actor newcomer = actor_enter(3, 22);
    say_state(&leaver);
    cr_assert(sees(&newcomer) && !sees(&leaver));
    cr_assert(same_pose(me().pose, stage_config().start));
    cr_assert_eq(host->sent_count,
                 count_sent(MAZEWAR_CS244B_STATE) + count_sent(MAZEWAR_CS244B_NICKNAME));
    cr_assert_lt(host->sent_count, 40);
}

Test(cs244b_roster, refuses_newcomers_when_full_of_members_until_they_are_forgotten)
{
    for (uint64_t i = 1; i < PLAYERS_MAX; i++) {
        struct actor member = actor_at(i, 28);
        say_name(&member, "member", (struct maze_id){0});
        say_name(&member, "member", (struct maze_id){0});
    }
    struct actor newcomer = actor_at(PLAYERS_MAX, 20);
    cr_assert_eq(say_state(&newcomer), VERDICT_REFUSED);
    run_ms(20100);
    cr_assert_eq(say_state(&newcomer), VERDICT_APPLIED);
}

Test(cs244b_roster, has_room_for_a_newcomer_after_a_flood_has_timed_out)
{
    flood(say_state, FIRST_INVENTED, PLAYERS_MAX);
    run_ms(11000);
    struct actor newcomer = actor_enter(1, 20);
    cr_assert(sees(&newcomer));
}

Test(cs244b_roster, has_room_for_a_newcomer_after_a_flood_of_goodbyes)
{
    flood(say_leaving, FIRST_INVENTED, PLAYERS_MAX);
    struct actor newcomer = actor_enter(1, 20);
    cr_assert(sees(&newcomer));
}

static struct region region;
static struct roster roster;

/* No peer below has a State, so none is announced, and the roster needs no host. */
static void open_roster(void)
{
    roster_init(&roster, &region, &cs244b_published_dialect, NULL, stage_config().maze, 1);
    cr_assert_not(region.failed);
    roster_start(&roster, 0, 0);
}

static void close_roster(void)
{
    region_release(&region);
}

TestSuite(cs244b_roster_alone, .init = open_roster, .fini = close_roster);

Test(cs244b_roster_alone, finds_every_peer_after_its_tables_have_grown)
{
    for (uint64_t guid = 1; guid <= 1000; guid++) {
        cr_assert_not_null(roster_add(&roster, guid, 0));
    }
    for (uint64_t guid = 1; guid <= 1000; guid++) {
        cr_assert_eq(roster_find(&roster, guid), &roster.peers[guid - 1]);
    }
    cr_assert_null(roster_find(&roster, 1001));
}

Test(cs244b_roster_alone, returns_a_peer_that_timed_out_once_and_keeps_its_record)
{
    struct peer *silent = roster_add(&roster, 1, 0);
    roster_add(&roster, 2, 1);
    uint32_t checks = 4;
    cr_assert_eq(roster_expire_next(&roster, &checks, TIMEOUT_NS), silent);
    cr_assert_null(roster_expire_next(&roster, &checks, TIMEOUT_NS));
    cr_assert_eq(silent->status, PEER_TIMED_OUT);
    cr_assert_eq(roster_find(&roster, 1), silent);
}
