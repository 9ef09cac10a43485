/* `mazewar check`: someone's client, or a capture of it, against the specification. */
#include "base/text/file.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "net/entropy.h"
#include "options/applicability.h"
#include "replay/capture_game.h"
#include "report/json/json.h"
#include "run/check_driver.h"
#include "run/network_setup.h"
#include "run/setup.h"
#include "simulator/check_run.h"

#include <inttypes.h>

#define CAPTURE_ORIGIN_NS (1000 * NS_PER_S)

enum {
    FAILURES_SHOWN = 10
};

static json_t *report_client(const struct checked_client *client, FILE *text, uint32_t *failures)
{
    char id[17];
    char address[ENDPOINT_TEXT_SIZE];
    uint32_t counts[RULING_FAIL + 1] = {0};
    json_t *rules = json_array();
    snprintf(id, sizeof id, "%016" PRIx64, client->guid);
    fprintf(text, "%s (%s) at %s\n", client->name[0] != '\0' ? client->name : "a nameless client",
            id, endpoint_text(client->from, address));
    for (enum rule rule = 0; rule < RULES; rule++) {
        const struct rule_title *title = &rule_titles[rule];
        const struct ruling *ruling = &client->rulings[rule];
        const char *result = ruling_name(ruling->result);
        counts[ruling->result]++;
        fprintf(text, "  %-5s  %-8s  %-29s  %s\n", title->section,
                ruling->result == RULING_FAIL ? "FAIL" : result, title->name, ruling->detail.text);
        json_array_append_new(rules, json_pack("{ss ss ss ss}", "section", title->section, "rule",
                                               title->name, "result", result, "detail",
                                               ruling->detail.text));
    }
    fprintf(text, "  %u passed, %u failed, %u untested\n", counts[RULING_PASS], counts[RULING_FAIL],
            counts[RULING_UNTESTED]);
    *failures += counts[RULING_FAIL];
    return json_pack("{ss ss ss so}", "id", id, "name", client->name, "address", address, "rules",
                     rules);
}

static int report(const struct checker *checker, struct output *json)
{
    struct error error;
    uint32_t failures = 0;
    json_t *peers = json_array();
    for (const struct checked_client *client = NULL;
         (client = checker_next_client(checker, client)) != NULL;) {
        json_array_append_new(peers, report_client(client, output_text_stream(json), &failures));
    }
    if (checker->listener.overflowed) {
        console_say("only the first %d clients were checked", CHECKED_CLIENTS_MAX);
    }
    if (checker->listener.count == 0) {
        console_say("no client was heard%s",
                    checker->only_listens
                        ? ""
                        : "; give its --protocol, --group, --port and --interface, or see `mazewar "
                          "doctor`");
    }
    json_t *object = json_pack("{si ss so}", "schema", 1, "protocol",
                               checker->config.protocol->name, "peers", peers);
    if (!output_json(json, object, &error)) {
        return console_fail(EXIT_FAILED, &error);
    }
    return failures > 0 || checker->listener.count == 0 ? EXIT_FAILED : EXIT_FINE;
}

static void tell(const char *text)
{
    console_say("%s", text);
}

static struct checker *check_live(const struct options *options,
                                  const struct checker_config *config, struct error *error)
{
    struct udp_config udp;
    struct check_observer observer = {tell, console_stop_requests};
    return setup_network(&udp, options, true, error)
               ? check_driver_run(config, &udp, &observer, error)
               : NULL;
}

static struct checker *check_capture(struct capture_game *capture,
                                     const struct checker_config *config, struct error *error)
{
    struct checker *checker = checker_create(config, NULL, CAPTURE_ORIGIN_NS);
    if (checker == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    struct datagram datagram = {0};
    uint64_t now_ns = CAPTURE_ORIGIN_NS;
    while (console_stop_requests() == 0 && capture_game_next(capture, &datagram)) {
        now_ns = CAPTURE_ORIGIN_NS + datagram.at_ns;
        checker_on_packet(checker, &(struct packet){datagram.bytes, datagram.length, datagram.from},
                          now_ns);
    }
    checker_finish(checker, now_ns);
    if (capture->damage.text[0] != '\0') {
        console_say("%s is truncated or damaged, and was checked as far as it goes (%s)",
                    capture->path, capture->damage.text);
    }
    return checker;
}

static bool open_capture(struct capture_game *capture, struct options *options, struct error *error)
{
    struct capture_game_choice choice = {.group = options->group, .port = (uint16_t)options->port};
    choice.protocol = option_given(options, OPTION_PROTOCOL) ? options->protocol : NULL;
    if (file_is_same(options->operands[0], options->text[OPTION_JSON])) {
        return FAIL(error, "--json and the capture are the same file; choose another path");
    }
    if (!capture_game_open(capture, options->operands[0], choice, error)) {
        return false;
    }
    options->protocol = capture->game.protocol;
    return options_apply_to_protocol(options, error);
}

int command_check(struct options *options)
{
    struct error error;
    struct capture_game capture = {0};
    struct session_config session = {0};
    struct output json = {0};
    struct checker *checker = NULL;
    bool has_file = options->operand_count > 0;
    if ((!has_file || open_capture(&capture, options, &error)) &&
        setup_session(&session, options, &error) &&
        output_open(&json, options->text[OPTION_JSON], &error)) {
        struct checker_config config = {
            .protocol = options->protocol,
            .maze = option_given(options, OPTION_MAZE) ? session.maze : NULL,
            .seed = entropy_next(),
            .limit_ns =
                option_given(options, OPTION_DURATION) ? options->duration_ns : CHECK_LIMIT_NS,
        };
        checker = has_file ? check_capture(&capture, &config, &error)
                           : check_live(options, &config, &error);
    }
    int status = checker != NULL ? report(checker, &json) : console_fail(EXIT_FAILED, &error);
    checker_destroy(checker);
    output_abandon(&json);
    capture_game_close(&capture);
    setup_release(&session);
    return status;
}

struct rule_totals {
    uint64_t of[RULES][RULING_FAIL + 1];
    uint64_t false_failures;
};

static void add_run(struct rule_totals *totals, const struct checker *checker)
{
    for (const struct checked_client *client = NULL;
         (client = checker_next_client(checker, client)) != NULL;) {
        for (enum rule rule = 0; rule < RULES; rule++) {
            const struct ruling *ruling = &client->rulings[rule];
            totals->of[rule][ruling->result]++;
            if (ruling->result == RULING_FAIL &&
                !check_rule_is_waived(checker->config.protocol, rule) &&
                totals->false_failures++ < FAILURES_SHOWN) {
                printf("seed %" PRIu64 ": %s failed \"%s\": %s\n", checker->config.seed,
                       client->name, rule_titles[rule].name, ruling->detail.text);
            }
        }
    }
}

int command_sim_check(struct options *options)
{
    struct error error;
    struct session_config session;
    struct rule_totals totals = {0};
    uint64_t first = option_given(options, OPTION_SEED) ? options->seed : 1;
    uint64_t longest_ns = 0;
    uint32_t runs = 0;
    bool can_run = setup_session(&session, options, &error);
    for (; can_run && runs < options->runs && console_stop_requests() == 0; runs++) {
        uint64_t took_ns;
        struct check_scenario scenario =
            check_scenario_draw(options->protocol, session.maze, &options->faults, first + runs);
        struct checker *checker = check_run(&scenario, &took_ns, &error);
        can_run = checker != NULL;
        if (can_run) {
            add_run(&totals, checker);
            longest_ns = MAX(longest_ns, took_ns);
        }
        checker_destroy(checker);
    }
    setup_release(&session);
    if (!can_run) {
        return console_fail(EXIT_FAILED, &error);
    }
    printf("%-36s %8s %8s %8s\n", "rule", "pass", "fail", "untested");
    for (enum rule rule = 0; rule < RULES; rule++) {
        printf("%-5s  %-29s %8" PRIu64 " %8" PRIu64 " %8" PRIu64 "\n", rule_titles[rule].section,
               rule_titles[rule].name, totals.of[rule][RULING_PASS], totals.of[rule][RULING_FAIL],
               totals.of[rule][RULING_UNTESTED]);
    }
    printf("%u runs, the longest %.0f s, with %" PRIu64 " false failures\n", runs,
           to_seconds(longest_ns), totals.false_failures);
    return totals.false_failures == 0 && runs == options->runs ? EXIT_FINE : EXIT_FAILED;
}
