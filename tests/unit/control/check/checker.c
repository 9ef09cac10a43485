/* The check against clients with known flaws, and with none, on virtual time. */
#include "flawed_client.h"
#include "protocol/cs244b/cs244b.h"
#include "simulator/check_run.h"

#include <criterion/criterion.h>
#include <string.h>

static struct maze *maze;

static void make_maze(void)
{
    maze = maze_default();
}

static void free_maze(void)
{
    free(maze);
}

TestSuite(check, .init = make_maze, .fini = free_maze);

static struct check_scenario scenario_for(enum flaw flaw, uint64_t seed, double loss)
{
    next_flaw = flaw;
    return (struct check_scenario){
        .checker = {&cs244b_protocol, maze, seed, CHECK_LIMIT_NS},
        .faults = {.loss = loss},
        .is_attended = true,
        .client_count = 1,
        .clients = {{.protocol = &flawed_client,
                     .session = {.maze = maze, .seed = seed, .identity_seed = seed}}},
    };
}

static struct checker *run(const struct check_scenario *scenario)
{
    struct error error;
    uint64_t took_ns;
    struct checker *checker = check_run(scenario, &took_ns, &error);
    cr_assert_not_null(checker, "%s", error.text);
    cr_assert_lt(took_ns, 90 * NS_PER_S);
    return checker;
}

/* The worst ruling on any client: one that is started again is a second client. */
static const struct ruling *ruling_on(const struct checker *checker, enum rule rule)
{
    const struct ruling *worst = &checker->listener.clients[0].rulings[rule];
    for (const struct checked_client *client = NULL;
         (client = checker_next_client(checker, client)) != NULL;) {
        worst = client->rulings[rule].result > worst->result ? &client->rulings[rule] : worst;
    }
    return worst;
}

static void expect_no_failure_but(const struct checker *checker, enum rule but, enum rule nor)
{
    for (enum rule rule = 0; rule < RULES; rule++) {
        const struct ruling *ruling = ruling_on(checker, rule);
        cr_expect(rule == but || rule == nor || ruling->result != RULING_FAIL,
                  "flaw %d, seed %d: %s: %s", next_flaw, (int)checker->config.seed,
                  rule_titles[rule].name, ruling->detail.text);
    }
}

static void expect_ruling(const struct checker *checker, enum rule rule, enum ruling_result result,
                          const char *words)
{
    const struct ruling *ruling = ruling_on(checker, rule);
    cr_expect(ruling->result == result && strstr(ruling->detail.text, words) != NULL,
              "flaw %d, seed %d: %s: %s: %s", next_flaw, (int)checker->config.seed,
              rule_titles[rule].name, ruling_name(ruling->result), ruling->detail.text);
}

static const struct {
    enum flaw flaw;
    enum rule rule;
    const char *words;
    enum rule also; /* that the same flaw truly breaks; or RULES */
} flaws[] = {
    {FLAW_LITTLE_ENDIAN, RULE_LAYOUT, "little-endian", RULES},
    {FLAW_SWAPPED_POSITION, RULE_LAYOUT, "bytes swapped", RULES},
    {FLAW_PADDED, RULE_LAYOUT, "--protocol cs244b-legacy", RULES},
    {FLAW_SHORT_NICKNAME, RULE_LAYOUT, "is 24, expected at least 52", RULE_NICKNAME},
    {FLAW_GARBAGE, RULE_RESERVED, "byte 2 of packet 0 is 0x7f", RULES},
    {FLAW_FRESH_GUIDS, RULE_GUID, "only one packet", RULES},
    {FLAW_COUNTS_BY_TWO, RULE_SEQUENCE, "never by one", RULES},
    {FLAW_STUCK_SEQUENCE, RULE_SEQUENCE, "have the number 0", RULES},
    {FLAW_ENTERS_WALL, RULE_WALLS, "in the wall", RULES},
    {FLAW_FAST_PROJECTILE, RULE_PROJECTILE, "moves a projectile", RULES},
    {FLAW_WRONG_PENALTY, RULE_SCORE, "-5 for being tagged", RULES},
    {FLAW_FREE_SHOTS, RULE_SCORE, "a shot costs 1", RULES},
    {FLAW_INVENTS_TAGS, RULE_SCORE, "no Tagged and no ACK", RULE_CREDIT_ONCE},
    {FLAW_SECONDS, RULE_CLOCK, "it counts seconds", RULE_EPOCH},
    {FLAW_SLOW_HEARTBEAT, RULE_HEARTBEAT, "1500 ms", RULES},
    {FLAW_HIDES_STEPS, RULE_MOVES, "jumps", RULES},
    {FLAW_SPLIT_RESPAWN, RULE_MOVES, "x and y in separate States", RULE_WALLS},
    {FLAW_WRONG_LEAVER, RULE_LEAVING, "expected its own GUID", RULES},
    {FLAW_SLOW_NICKNAME, RULE_NICKNAME, "no Nickname in time", RULES},
    {FLAW_OWN_EPOCH, RULE_EPOCH, "first timestamp is 0", RULES},
    {FLAW_INVULNERABLE, RULE_TAGGED, "drew no Tagged", RULES},
    {FLAW_NO_REPEAT, RULE_REPEAT, "repeated 0 times", RULES},
    {FLAW_SLOW_REPEAT, RULE_REPEAT, "twice a second", RULES},
    {FLAW_RENUMBERS_TAGGED, RULE_REPEAT, "under new numbers", RULES},
    {FLAW_IGNORES_ACK, RULE_STOP_ON_ACK, "more times", RULES},
    {FLAW_NO_ACK, RULE_ACK, "acknowledged 0 of", RULES},
    {FLAW_WRONG_ACK, RULE_ACK, "expected the victim", RULES},
    {FLAW_CREDITS_COPIES, RULE_CREDIT_ONCE, "4 times", RULES},
    {FLAW_IGNORES_REQUEST, RULE_REQUEST, "no copy", RULES},
    {FLAW_TAKES_OLD_STATES, RULE_ORDER, "came after", RULES},
    {FLAW_NEVER_YIELDS, RULE_YIELD, "it kept", RULES},
    {FLAW_ALWAYS_YIELDS, RULE_STAY, "it left", RULES},
    {FLAW_NO_TIMEOUT, RULE_TIMEOUT, "still repeated", RULES},
    {FLAW_EARLY_TIMEOUT, RULE_TIMEOUT, "gave up", RULES},
    {FLAW_BANS_SILENT_PEER, RULE_RETURN, "after our silence", RULES},
    {FLAW_IGNORES_LEAVING, RULE_STOP_ON_LEAVING, "more times", RULES},
    {FLAW_COUNTER_PER_TYPE, RULE_SEQUENCE, "with one counter", RULES},
    {FLAW_COUNTERS_FAR_APART, RULE_SEQUENCE, "long-past numbers", RULES},
    {FLAW_SIGNED_TOKENS, RULE_STAY, "as signed integers", RULE_YIELD},
    {FLAW_REVERSED_BIT_FIELDS, RULE_LAYOUT, "in the opposite order", RULES},
    {FLAW_ZERO_FOR_NO_PROJECTILE, RULE_PROJECTILE, "must be 0xffffffff", RULES},
    {FLAW_SWAPPED_SCORE, RULE_LAYOUT, "and -2 with its bytes swapped", RULES},
    {FLAW_SWAPPED_TIMESTAMP, RULE_LAYOUT, "if the bytes are little-endian", RULES},
    {FLAW_SWAPPED_HALVES, RULE_LAYOUT, "expected 1: the two 32-bit halves", RULES},
};

Test(check, fails_each_flaw_under_its_own_rule)
{
    bool is_covered[RULES] = {false};
    for (size_t i = 0; i < COUNT_OF(flaws); i++) {
        for (uint64_t seed = 1; seed <= 3; seed++) {
            struct check_scenario scenario = scenario_for(flaws[i].flaw, seed, 0);
            struct checker *checker = run(&scenario);
            expect_ruling(checker, flaws[i].rule, RULING_FAIL, flaws[i].words);
            expect_no_failure_but(checker, flaws[i].rule, flaws[i].also);
            checker_destroy(checker);
        }
        is_covered[flaws[i].rule] = true;
    }
    for (enum rule rule = 0; rule < RULES; rule++) {
        cr_expect(is_covered[rule], "no flaw breaks \"%s\"", rule_titles[rule].name);
    }
}

Test(check, blames_no_other_rule_for_a_flaw_under_loss)
{
    for (size_t i = 0; i < COUNT_OF(flaws); i++) {
        for (uint64_t seed = 1; seed <= 20; seed++) {
            struct check_scenario scenario = scenario_for(flaws[i].flaw, seed, 0.1);
            struct checker *checker = run(&scenario);
            expect_no_failure_but(checker, flaws[i].rule, flaws[i].also);
            checker_destroy(checker);
        }
    }
}

Test(check, passes_every_rule_of_a_flawless_client)
{
    static const enum flaw sound[] = {FLAW_NONE, FLAW_NONE_BUT_ONE_HIT_A_SHOT};
    for (size_t i = 0; i < COUNT_OF(sound); i++) {
        struct check_scenario scenario = scenario_for(sound[i], 1, 0);
        struct checker *checker = run(&scenario);
        for (enum rule rule = 0; rule < RULES; rule++) {
            expect_ruling(checker, rule, RULING_PASS, "");
        }
        expect_ruling(checker, RULE_SCORE, RULING_PASS, "our reading");
        expect_ruling(checker, RULE_ACK, RULING_PASS, "our reading");
        checker_destroy(checker);
    }
}

Test(check, hears_every_packet_of_a_client_whose_numbers_are_wrong)
{
    static const enum flaw wrong[] = {FLAW_COUNTER_PER_TYPE, FLAW_COUNTERS_FAR_APART,
                                      FLAW_STUCK_SEQUENCE};
    static const enum rule kept[] = {RULE_TAGGED, RULE_NICKNAME, RULE_LEAVING, RULE_HEARTBEAT,
                                     RULE_ACK};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        struct check_scenario scenario = scenario_for(wrong[i], 1, 0);
        struct checker *checker = run(&scenario);
        for (size_t k = 0; k < COUNT_OF(kept); k++) {
            expect_ruling(checker, kept[k], RULING_PASS, "");
        }
        cr_expect_eq(checker->listener.clients[0].rulings[RULE_MOVES].result, RULING_UNTESTED);
        expect_ruling(checker, RULE_REPEAT, RULING_UNTESTED, "must be right first");
        checker_destroy(checker);
    }
}

Test(check, fails_signed_tokens_whichever_tokens_the_client_draws)
{
    for (uint64_t seed = 1; seed <= 40; seed++) {
        struct check_scenario scenario = scenario_for(FLAW_SIGNED_TOKENS, seed, 0);
        struct checker *checker = run(&scenario);
        cr_expect(ruling_on(checker, RULE_YIELD)->result == RULING_FAIL ||
                      ruling_on(checker, RULE_STAY)->result == RULING_FAIL,
                  "seed %d", (int)seed);
        checker_destroy(checker);
    }
}

Test(check, fails_nothing_of_a_flawless_client_under_loss)
{
    for (uint64_t seed = 1; seed <= 300; seed++) {
        struct check_scenario scenario = scenario_for(FLAW_NONE, seed, 0.1);
        scenario.checker.maze = seed % 2 == 0 ? maze : NULL;
        scenario.clients[0].session.behaviour = seed % 3 == 0 ? BEHAVIOUR_STILL : BEHAVIOUR_HUNT;
        struct checker *checker = run(&scenario);
        expect_no_failure_but(checker, RULES, RULES);
        checker_destroy(checker);
    }
}

Test(check, leaves_a_missing_leaving_untested_since_it_is_one_packet)
{
    struct check_scenario scenario = scenario_for(FLAW_NO_LEAVING, 1, 0);
    struct checker *checker = run(&scenario);
    expect_ruling(checker, RULE_LEAVING, RULING_UNTESTED, "fell silent without one");
    checker_destroy(checker);
}

Test(check, doubts_the_network_if_a_client_answers_nothing)
{
    struct check_scenario scenario = scenario_for(FLAW_DEAF, 1, 0);
    struct checker *checker = run(&scenario);
    expect_ruling(checker, RULE_ACK, RULING_FAIL, "do our packets reach it");
    expect_ruling(checker, RULE_STAY, RULING_UNTESTED, "");
    checker_destroy(checker);
}

Test(check, provokes_a_still_client_in_an_unknown_maze)
{
    struct check_scenario scenario = scenario_for(FLAW_NONE, 1, 0);
    scenario.checker.maze = NULL;
    scenario.clients[0].session.behaviour = BEHAVIOUR_STILL;
    struct checker *checker = run(&scenario);
    expect_ruling(checker, RULE_WALLS, RULING_UNTESTED, "pass --maze");
    expect_ruling(checker, RULE_PROJECTILE, RULING_UNTESTED, "fire");
    for (enum rule rule = RULE_TAGGED; rule < RULES; rule++) {
        expect_ruling(checker, rule, RULING_PASS, "");
    }
    checker_destroy(checker);
}

Test(check, fails_nothing_of_a_client_that_crashes_at_any_time)
{
    for (uint64_t crash_ms = 5100; crash_ms < 50000; crash_ms += 300) {
        struct check_scenario scenario = scenario_for(FLAW_NONE, 1, 0);
        scenario.clients[0].crash_ns = crash_ms * NS_PER_MS;
        struct checker *checker = run(&scenario);
        expect_no_failure_but(checker, RULES, RULES);
        checker_destroy(checker);
    }
}

Test(check, tests_a_client_that_is_started_again_after_a_crash)
{
    struct check_scenario scenario = scenario_for(FLAW_NONE, 1, 0);
    scenario.client_count = 2;
    scenario.clients[1] = scenario_for(FLAW_NONE, 5, 0).clients[0];
    scenario.clients[0].crash_ns = 14 * NS_PER_S;
    scenario.clients[1].start_ns = 26 * NS_PER_S;
    struct checker *checker = run(&scenario);
    const struct checked_client *clients = checker->listener.clients;
    cr_expect(strstr(clients[0].rulings[RULE_TIMEOUT].detail.text, "crashed") != NULL);
    cr_expect(client_passed(&clients[1], RULE_STOP_ON_LEAVING));
    expect_no_failure_but(checker, RULES, RULES);
    checker_destroy(checker);
}

Test(check, fails_a_guid_that_is_the_same_at_each_start)
{
    struct check_scenario scenario = scenario_for(FLAW_NONE, 1, 0);
    scenario.client_count = 2;
    scenario.clients[1] = scenario.clients[0];
    scenario.clients[0].crash_ns = 8 * NS_PER_S;
    scenario.clients[1].start_ns = 9 * NS_PER_S;
    struct checker *checker = run(&scenario);
    expect_ruling(checker, RULE_GUID, RULING_FAIL, "started again");
    expect_no_failure_but(checker, RULE_GUID, RULES);
    checker_destroy(checker);
}

Test(check, sends_nothing_to_a_client_that_would_misread_it)
{
    struct check_scenario scenario = scenario_for(FLAW_LITTLE_ENDIAN, 1, 0);
    struct checker *checker = run(&scenario);
    cr_expect_not(checker->scripts[0].has_begun);
    expect_ruling(checker, RULE_TAGGED, RULING_UNTESTED, "readable first");
    checker_destroy(checker);
}

Test(check, is_never_the_ninth_player)
{
    for (uint32_t count = 7; count <= 8; count++) {
        struct check_scenario scenario = scenario_for(FLAW_NONE, 1, 0);
        scenario.checker.protocol = &cs244b_legacy_protocol;
        scenario.checker.limit_ns = 20 * NS_PER_S;
        scenario.client_count = count;
        for (uint32_t i = 0; i < count; i++) {
            scenario.clients[i] = scenario_for(FLAW_NONE, i, 0).clients[0];
            scenario.clients[i].protocol = &cs244b_legacy_protocol;
            scenario.clients[i].session.robots = 1;
            scenario.clients[i].session.action_interval_ns = NS_PER_S;
        }
        struct checker *checker = run(&scenario);
        uint32_t opponents = 0;
        for (uint32_t i = 0; i < count; i++) {
            opponents += checker->scripts[i].has_begun;
        }
        cr_expect_eq(count + opponents, 8);
        checker_destroy(checker);
    }
}
