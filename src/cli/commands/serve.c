/* `mazewar serve`: a protocol's server or a relay, with its log on standard error. */
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "net/clock.h"
#include "report/resource_usage.h"
#include "run/run.h"
#include "run/run_text.h"
#include "run/setup.h"

#define LOAD_INTERVAL_NS (5 * NS_PER_S)

struct meter {
    uint64_t read_ns;
    double cpu_s;
    struct counts counts;
};

static void invite(const struct run *run, const char *what)
{
    const struct udp_config *udp = &run_socket(run)->config;
    char address[ENDPOINT_TEXT_SIZE];
    console_say(
        "serving %s on %s%s; players join with --server %s", what, udp->interface.name,
        run_describe_reach(run),
        endpoint_text(endpoint_of(udp->interface.address, endpoint_port(udp->local)), address));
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
    invite(run, run->relay != NULL ? "a relay" : config->protocol->summary);
    while (run_poll(run, clock_now_ns()) && console_stop_requests() == 0) {
        run_wait(run, 50 * NS_PER_MS);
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
    run.failed = !run_open(&run, options, console_observer()) ||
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
    int status =
        run.failed ? console_fail(EXIT_FAILED, &run.error) : output_result(&json, run.result);
    result_destroy(run.result);
    output_abandon(&json);
    setup_release(&config.session);
    return status;
}
