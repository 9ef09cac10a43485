/* Waits for the other hosts of --hosts, and says who is still missing. */
#include "run/swarm/wait_for_hosts.h"

#include "control/side_channel/barrier.h"
#include "net/clock.h"

#define BY_HAND_LIMIT_NS (300 * NS_PER_S)
#define LAUNCHED_LIMIT_NS (10 * NS_PER_S) /* and a few reports more, where there are many */
#define POLL_NS (20 * NS_PER_MS)

static uint64_t limit_of(const struct options *options, bool is_launched)
{
    return option_given(options, OPTION_WAIT) ? options->wait_ns
           : is_launched                      ? LAUNCHED_LIMIT_NS + options->hosts * POLL_NS * 8
                                              : BY_HAND_LIMIT_NS;
}

bool swarm_await_hosts(struct run *run, bool is_launched)
{
    struct side_channel *channel = &run->side->channel;
    const char *trouble = run->side->socket.trouble.text;
    uint32_t hosts = run->options->hosts;
    uint64_t began_ns = clock_now_ns();
    uint64_t end_ns = began_ns + limit_of(run->options, is_launched);
    if (*trouble != '\0') {
        run->failed = !is_launched && !FAIL(&run->error, "--hosts cannot work: %s", trouble);
        return is_launched;
    }
    if (!is_launched && address_is_loopback(channel->paths.own_address)) {
        run_say(run, "this swarm is on loopback, where only others on this machine can join it; "
                     "name a network with --interface");
    }
    for (uint64_t now_ns = began_ns;; now_ns = clock_now_ns()) {
        struct note who;
        uint32_t here = barrier_gather(channel, now_ns >= end_ns, now_ns);
        if (here >= hosts) {
            return true;
        }
        barrier_describe(channel, now_ns, &who);
        if (run_stop_requests(run) > 0) {
            run_say(run, "stopped while waiting for %u more of %u hosts; %s", hosts - here, hosts,
                    who.text);
            return false;
        }
        if (now_ns >= end_ns) {
            run_say(run,
                    "after %.0f s, only %u of %u hosts came; going on without the rest (%s). Each "
                    "needs "
                    "the same --protocol, --port and --hosts, an --interface, and UDP port %d open",
                    to_seconds(now_ns - began_ns), here, hosts, who.text, SIDE_PORT);
            return true;
        }
        if (barrier_find_ahead(channel, SIDE_JOINING) != NULL) { /* it has stopped waiting */
            end_ns = MIN(end_ns, now_ns + side_channel_patience_ns(channel));
        }
        run_progress(run, "waiting for %u more of %u hosts, for up to %.0f s; %s", hosts - here,
                     hosts, to_seconds(end_ns - now_ns), who.text);
        side_driver_wait(run->side, now_ns + POLL_NS);
    }
}
