/* `mazewar serve`: a protocol's server or a relay, with its log on standard error. */
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "net/clock.h"
#include "report/resource_usage.h"
#include "run/network_setup.h"
#include "run/run.h"
#include "run/run_text.h"
#include "run/server_watch.h"
#include "run/setup.h"

#include <string.h>

#define LOAD_INTERVAL_NS (5 * NS_PER_S)

struct meter {
    uint64_t read_ns;
    double cpu_s;
    struct counts counts;
};

/* Keeps the side channel where the server is, and says where that is whenever it changes. */
static void invite(struct run *run, const char *what, endpoint *invited_to)
{
    const struct udp_config *udp = &run_socket(run)->config;
    struct udp_config lan = run->relay != NULL ? relay_service_lan(run->relay) : *udp;
    endpoint at = endpoint_of(lan.interface.address, endpoint_port(udp->local));
    side_driver_move(run->side, &lan.interface, run->relay != NULL ? lan.group : at);
    if (at != *invited_to) {
        char address[ENDPOINT_TEXT_SIZE];
        console_say("serving %s on %s%s; players join with --server %s", what, lan.interface.name,
                    lan.interface.kind == INTERFACE_LOOPBACK ? run_describe_reach(run) : "",
                    endpoint_text(at, address));
        if (*invited_to == 0 && run->side->socket.trouble.text[0] != '\0') {
            console_say("%s", run->side->socket.trouble.text);
        }
        *invited_to = at;
    }
}

/* At boot, the interface that was named may have no address yet, or not even exist. */
static bool wait_for_network(const struct options *options, struct error *error)
{
    uint64_t end_ns = options->duration_ns > 0 ? clock_now_ns() + options->duration_ns : NEVER;
    for (struct error told = {""}; setup_must_wait(options, error); told = *error) {
        if (console_stop_requests() > 0 || clock_now_ns() >= end_ns) {
            return false;
        }
        if (strcmp(error->text, told.text) != 0) {
            console_say("waiting for the network: %s", error->text);
        }
        clock_sleep(LINK_LOOK_INTERVAL_NS);
    }
    return true;
}

/* Says nothing of an interval without traffic. */
static void log_load(const struct run *run, struct meter *last, uint64_t now_ns)
{
    struct meter now = {now_ns, usage_now().cpu_s, run_counts(run)};
    double rates[COUNTER_KINDS];
    double seconds = to_seconds(now_ns - last->read_ns);
    for (int i = 0; i < COUNTER_KINDS; i++) {
        rates[i] = (double)(now.counts.of[i] - last->counts.of[i]) / seconds;
    }
    if (rates[COUNT_RECEIVED] + rates[COUNT_SENT] > 0) {
        console_say("CPU %.1f%%; in %.0f packets/s, %.1f kbit/s; out %.0f packets/s, %.1f kbit/s; "
                    "%llu malformed and %llu ignored so far",
                    100 * (now.cpu_s - last->cpu_s) / seconds, rates[COUNT_RECEIVED],
                    rates[COUNT_BYTES_RECEIVED] / 125, rates[COUNT_SENT],
                    rates[COUNT_BYTES_SENT] / 125,
                    (unsigned long long)now.counts.of[COUNT_MALFORMED],
                    (unsigned long long)now.counts.of[COUNT_IGNORED]);
    }
    *last = now;
}

static void serve(struct run *run, const struct node_config *config)
{
    struct meter meter = {.read_ns = clock_now_ns(), .cpu_s = usage_now().cpu_s};
    const char *what = run->relay != NULL ? "a relay" : config->protocol->summary;
    struct server_watch watch = {0};
    struct note news;
    endpoint invited_to = 0;
    invite(run, what, &invited_to);
    while (run_poll(run, clock_now_ns()) && console_stop_requests() == 0) {
        run_wait(run, 50 * NS_PER_MS);
        if (run->relay == NULL && server_watch_poll(&watch, run->node_group.nodes[0], run->options,
                                                    clock_now_ns(), &news)) {
            console_say("%s", news.text);
        }
        invite(run, what, &invited_to);
        if (clock_now_ns() - meter.read_ns >= LOAD_INTERVAL_NS) {
            log_load(run, &meter, clock_now_ns());
        }
    }
    run_leave(run);
}

int command_serve(struct options *options)
{
    struct run run;
    struct node_config config = {0};
    struct output json = {0};
    console_skip_when_full();
    run.failed = !run_open(&run, options, console_observer()) ||
                 !wait_for_network(options, &run.error) ||
                 !setup_node(&config, options, true, &run.error) ||
                 !output_open(&json, options->text[OPTION_JSON], &run.error);
    if (!options_run_relay(options)) {
        config.protocol = options->protocol->server;
    } else if (!option_given(options, OPTION_TICK)) {
        config.tick_hz = TICK_HZ_MIN;
    }
    if (!run.failed && run_equip(&run, &config) && run_start(&run, &config)) {
        serve(&run, &config);
    }
    run_finish(&run);
    console_abandon_if_full(stderr);
    bool is_unread = console_abandon_if_full(stdout);
    int status =
        run.failed ? console_fail(EXIT_FAILED, &run.error) : output_result(&json, run.result);
    if (is_unread && !run.failed) {
        console_say("cannot write the result, because nothing reads standard output");
        status = EXIT_FAILED;
    }
    result_destroy(run.result);
    output_abandon(&json);
    setup_release(&config.session);
    return status;
}
