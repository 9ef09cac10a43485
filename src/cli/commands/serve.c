/* `mazewar serve`: a protocol's server or a relay, with its log on standard error. */
#include "cli/commands/commands.h"
#include "cli/node_run.h"
#include "cli/output/console.h"
#include "cli/output/output_file.h"
#include "control/relay/server.h"
#include "net/clock.h"
#include "report/resource_usage.h"
#include "run/setup.h"

#define LOAD_INTERVAL_NS (5 * NS_PER_S)

struct meter {
    uint64_t read_ns;
    double cpu_s;
    struct counts counts;
};

static void invite(const struct run *run, const struct protocol *server)
{
    const struct udp_config *udp = &node_socket(run->node_group.nodes[0])->config;
    char address[ENDPOINT_TEXT_SIZE];
    console_say(
        "serving %s on %s%s; players join with --server %s", server->summary, udp->interface.name,
        run_describe_reach(run),
        endpoint_text(endpoint_of(udp->interface.address, endpoint_port(udp->local)), address));
}

/* Says nothing of an interval without traffic. */
static void log_load(const struct run *run, struct meter *last, uint64_t now_ns)
{
    struct meter now = {now_ns, usage_now().cpu_s, node_group_counts(&run->node_group)};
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

static int serve(const struct options *options, struct node_config *config, struct monitor *monitor,
                 struct output *json)
{
    struct run run;
    if (!options_run_relay(options)) { /* paths end at the players, not here */
        monitor_equip(monitor, config);
    }
    if (run_start(&run, options, config, monitor)) {
        struct meter meter = {.read_ns = clock_now_ns(), .cpu_s = usage_now().cpu_s};
        invite(&run, config->protocol);
        while (run_continues(&run, clock_now_ns()) && console_stop_requests() == 0) {
            run_wait(&run, 50 * NS_PER_MS);
            run_print_notices(&run);
            if (clock_now_ns() - meter.read_ns >= LOAD_INTERVAL_NS) {
                log_load(&run, &meter, clock_now_ns());
            }
        }
        run_end_play(&run, clock_now_ns());
        node_group_leave(&run.node_group);
        run_take_views(&run);
    }
    run_finish(&run);
    int status =
        run.failed ? console_fail(EXIT_FAILED, &run.error) : output_result(json, run.result);
    result_destroy(run.result);
    return status;
}

static void become_relay(struct node_config *config, const struct options *options)
{
    const struct udp_config *udp = &config->udp;
    ip_address group = endpoint_address(udp->group);
    config->session.relay = (struct relay_terms){
        .game = options->protocol,
        .group = udp->group,
        .side_group = side_group(group, !address_is_multicast(group)),
        .lan_address = udp->interface.address,
        .lan_netmask = udp->interface.netmask,
    };
    config->protocol = &relay_protocol;
    config->tick_hz = option_given(options, OPTION_TICK) ? options->tick_hz : TICK_HZ_MIN;
}

int command_serve(struct options *options)
{
    struct error error;
    struct node_config config = {0};
    struct output json = {0};
    bool ready = setup_node(&config, options, true, &error) &&
                 output_open(&json, options->text[OPTION_JSON], &error);
    config.protocol = options->protocol->server;
    if (options_run_relay(options)) {
        become_relay(&config, options);
    }
    struct monitor *monitor = ready ? monitor_create(&error) : NULL;
    int status = monitor != NULL ? serve(options, &config, monitor, &json)
                                 : console_fail(EXIT_FAILED, &error);
    monitor_destroy(monitor);
    output_abandon(&json);
    setup_release(&config.session);
    return status;
}
