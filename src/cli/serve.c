/* `mazewar serve`: a protocol's server, with its log on standard error. */
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/run.h"
#include "cli/setup.h"
#include "net/clock.h"

static void invite(const struct run *run, const struct protocol *server)
{
    const struct udp_config *udp = &node_socket(run->party.nodes[0])->config;
    char address[ENDPOINT_TEXT_SIZE];
    console_say(
        "serving %s on %s%s; players join with --server %s", server->summary, udp->interface.name,
        udp->interface.kind == INTERFACE_LOOPBACK ? " (this machine only)" : "",
        endpoint_text(endpoint_of(udp->interface.address, endpoint_port(udp->local)), address));
}

int command_serve(struct options *options)
{
    struct node_config config;
    struct run run;
    if (!setup_node(&config, options, true, &run.error)) {
        return console_fail(EXIT_FAILED, &run.error);
    }
    config.protocol = options->protocol->server;
    if (run_start(&run, options, &config)) {
        invite(&run, config.protocol);
        while (run_continues(&run, clock_now_ns()) && console_stop_requests() == 0) {
            clock_sleep(50 * NS_PER_MS);
            run_print_notices(&run);
        }
    }
    run_finish(&run);
    result_destroy(run.result);
    setup_release(&config.session);
    return run.failed ? console_fail(EXIT_FAILED, &run.error) : EXIT_FINE;
}
