/* Each kind of value reaches its own field, within its range, and the table is consistent. */
#include "options/parser.h"

#include <criterion/criterion.h>

static struct options options;
static struct error error;

#define PARSE(command, ...)                                                                        \
    options_parse(&options, COMMAND_##command, (char *[]){__VA_ARGS__, NULL}, &error)

Test(options, have_presets_until_they_are_given)
{
    cr_assert(PARSE(SWARM, "--robots=9"));
    cr_assert(options.nodes == 1 && options.runs == 1 && options.ttl == 1);
    cr_assert(options.tick_hz == 100 && options.rate == 5 && options.round_ns == 200 * NS_PER_MS);
    cr_assert(!options.limits.has_loss && !option_given(&options, OPTION_TTL));

    cr_assert(PARSE(SWARM, "--ttl=0", "--max-loss=0"));
    cr_assert(options.ttl == 0 && options.limits.has_loss);
}

Test(options, of_each_kind_reach_their_fields)
{
    cr_assert(PARSE(SIM, "--seed=9223372036854775807", "--rate=2.5", "--loss=5%", "--duration=90",
                    "--delay=90", "--behavior=STILL", "--protocol=ratpack", "--maze=64x32:7",
                    "--at=3,4,west", "--crashes=64"),
              "%s", error.text);
    cr_assert(options.seed == INT64_MAX && options.rate == 2.5 && options.faults.loss == 0.05);
    cr_assert(options.duration_ns == 90 * NS_PER_S && options.faults.delay_ns == 90 * NS_PER_MS);
    cr_assert(options.behaviour == BEHAVIOUR_STILL && options.incidents[INCIDENT_CRASH] == 64);
    cr_assert(options.maze_size.width == 64 && options.maze_size.seed == 7 && options.at.y == 4);
    cr_assert_str_eq(options.protocol->name, "ratpack");

    cr_assert(PARSE(PLAY, "--group=239.1.2.3", "--skill=hard,easy"));
    cr_assert(options.group == 0xef010203 && options.skills.skills[1] == SKILL_EASY);
}

Test(options, take_forever_only_as_the_duration_of_a_command_that_can_be_stopped)
{
    cr_assert(PARSE(SWARM, "--duration=forever") && options.duration_ns == DURATION_FOREVER);
    cr_assert(PARSE(SERVE, "--duration=Forever"));
    cr_assert_not(PARSE(SWARM, "--match=forever"));
    cr_assert_not(PARSE(SIM, "--duration=forever"));
    cr_assert_not(PARSE(BENCH, "--duration=forever"));
}

Test(options, keep_a_servers_name_without_looking_it_up)
{
    cr_assert(PARSE(PLAY, "--server=nowhere.invalid:99"));
    cr_assert_str_eq(options.server_host, "nowhere.invalid");
    cr_assert_eq(options.server_port, 99);
}

Test(options, may_have_another_range_in_one_command)
{
    cr_assert(PARSE(PLAY, "--robots=0"));
    cr_assert_not(PARSE(SWARM, "--robots=0"));
    cr_assert(PARSE(BENCH, "--rate=1000000"));
    cr_assert_not(PARSE(SWARM, "--rate=1001", "--tick=1000"));
    cr_assert_str_eq(error.text, "--rate '1001': give a number from 0.01 to 1000");

    cr_assert_not(PARSE(SERVE, "--tick=19"), "other help alone leaves the range as it is");
    cr_assert(PARSE(SERVE, "--tick=20"));
}

Test(options, take_a_time_at_either_end_of_its_range_and_none_beyond)
{
    cr_assert(PARSE(SIM, "--protocol=bucket", "--round=10ms", "--round=2s"));
    cr_assert_not(PARSE(SIM, "--protocol=bucket", "--round=9999us"));
    cr_assert_not(PARSE(SIM, "--protocol=bucket", "--round=2001ms"));
}

Test(option_table, gives_each_row_its_own_name_and_field)
{
    for (const struct option_spec *a = option_specs; a < option_specs + OPTIONS; a++) {
        cr_assert_eq((a->main_for | a->except.commands) & ~a->commands, 0, "--%s", a->name);
        cr_assert_eq(a->except.commands != 0, a->except.help != NULL, "--%s", a->name);
        for (const struct option_spec *b = option_specs; b < a; b++) {
            cr_assert_str_neq(a->name, b->name);
            cr_assert(a->place == 0 || a->place != b->place, "--%s and --%s", a->name, b->name);
        }
    }
}

Test(option_set, takes_no_option_beyond_its_bits_for_a_member)
{
    for (int option = 0; option < 200; option++) {
        option_set set = OPTION_BIT(PROTOCOL) | OPTION_BIT(HGRM);
        cr_assert_eq(option_set_has(set, option),
                     option == OPTION_PROTOCOL || option == OPTION_HGRM);
    }
}
