/* Waits for the other hosts of --hosts, and says who is still missing. */
#include "run/swarm/wait_for_hosts.h"

#include "control/side_channel/barrier.h"
#include "net/clock.h"

#define BY_HAND_LIMIT_NS (300 * NS_PER_S)
#define LAUNCHED_LIMIT_NS (10 * NS_PER_S) /* and a few reports more, where there are many */
#define POLL_NS (20 * NS_PER_MS)

bool swarm_await_hosts(struct run *run, uint32_t hosts, bool is_launched)
{
    struct side_channel *channel = &run->side->channel;
    struct error *error = &run->error;
    const char *trouble = run->side->socket.trouble.text;
    uint64_t began_ns = clock_now_ns();
    struct note who = {""};
    if (*trouble != '\0') {
        return is_launched || FAIL(error, "--hosts cannot work: %s", trouble);
    }
    if (!is_launched && address_is_loopback(channel->paths.own_address)) {
        run_say(run, "this swarm is on loopback, where only others on this machine can join it; "
                     "name a network with --interface");
    }
    for (;;) {
        uint64_t now_ns = clock_now_ns();
        uint64_t limit_ns =
            is_launched ? LAUNCHED_LIMIT_NS + hosts * POLL_NS * 8 : BY_HAND_LIMIT_NS;
        uint32_t here = barrier_gather(channel, now_ns);
        if (here >= hosts) {
            return true;
        }
        barrier_describe(channel, now_ns, &who);
        if (run_stop_requests(run) > 0) {
            return FAIL(error, "stopped while waiting for %u more of %u hosts; %.160s",
                        hosts - here, hosts, who.text);
        }
        if (now_ns - began_ns >= limit_ns) {
            error_set(error,
                      "gave up after %.0f s: only %u of %u hosts came; %.120s. Each needs the same "
                      "--protocol, --port and --hosts, an --interface, and UDP port %d open",
                      to_seconds(now_ns - began_ns), here, hosts, who.text, SIDE_PORT);
            if (is_launched) {
                run_say(run, "%s; going on without them", error->text);
            }
            return is_launched;
        }
        run_progress(run, "waiting for %u more of %u hosts, for up to %.0f s; %s", hosts - here,
                     hosts, to_seconds(began_ns + limit_ns - now_ns), who.text);
        side_driver_wait(run->side, now_ns + POLL_NS);
    }
}
