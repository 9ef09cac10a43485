/* Steps the hosts of a simulated network test until all have ended, and has them audited. */
#include "simulator/network_test/test_run.h"

#include "simulator/network_test/figures_audit.h"
#include "simulator/network_test/verdict_audit.h"

#define STEP_NS (10 * NS_PER_MS)
#define OVERTIME_NS (240 * NS_PER_S) /* more than all of a host's limits on waiting */

/* What all hosts together may send on the side channel, however many they are. */
enum {
    PLAY_DATAGRAMS_PER_S = 500,
    PLAY_BYTES_PER_S = 400000,
    ENDING_DATAGRAMS_PER_S = 1500,
    ENDING_BYTES_PER_S = 1000000,
    PROBES_PER_S = 10, /* and each named host these besides */
};

/* False once every host has ended. */
static bool step(struct test_world *world)
{
    uint64_t until_ns = world->now_ns + STEP_NS;
    struct test_host *end = world->hosts + world->plan.host_count;
    for (struct test_host *host = world->hosts; host < end; host++) {
        test_host_send_load(host, until_ns);
    }
    for (struct test_datagram datagram;
         test_network_next(&world->network, until_ns, &datagram, &world->now_ns);) {
        test_host_receive(&world->hosts[datagram.to], &datagram);
    }
    world->now_ns = until_ns;
    bool goes_on = false;
    for (struct test_host *host = world->hosts; host < end; host++) {
        test_host_poll(host);
        goes_on = goes_on || host->phase < TEST_DONE;
    }
    return goes_on;
}

static struct control_rate rate_of(struct control_traffic traffic, uint64_t span_ns)
{
    double seconds = MAX(to_seconds(span_ns), 1.0);
    return (struct control_rate){(uint64_t)((double)traffic.datagrams / seconds),
                                 (uint64_t)((double)traffic.bytes / seconds)};
}

static bool is_within(const struct test_world *world, struct control_rate rate,
                      struct control_rate most)
{
    uint64_t probes = world->plan.names_hosts ? PROBES_PER_S * world->plan.host_count : 0;
    return rate.datagrams_per_s <= most.datagrams_per_s + probes &&
           rate.bytes_per_s <= most.bytes_per_s + probes * SIDE_DATAGRAM_MAX;
}

static bool audit_control_traffic(struct test_world *world, struct network_test_account *account)
{
    uint64_t play_ended_ns = NEVER;
    uint64_t done_ns = 0;
    for (uint32_t i = 0; i < world->plan.host_count; i++) {
        const struct test_host *host = &world->hosts[i];
        play_ended_ns = MIN(play_ended_ns, host->phase == TEST_DONE ? host->play_ended_ns : NEVER);
        done_ns = MAX(done_ns, host->done_ns);
    }
    account->ending_ns = elapsed(play_ended_ns, done_ns);
    account->in_play = rate_of(world->in_play, world->plan.duration_ns);
    account->after_play = rate_of(world->after_play, account->ending_ns);
    return (is_within(world, account->in_play,
                      (struct control_rate){PLAY_DATAGRAMS_PER_S, PLAY_BYTES_PER_S}) &&
            is_within(world, account->after_play,
                      (struct control_rate){ENDING_DATAGRAMS_PER_S, ENDING_BYTES_PER_S})) ||
           FAIL(&world->failure, "the control traffic is above its bound");
}

static void run(struct test_world *world, struct network_test_account *account)
{
    for (uint32_t i = 0; i < world->plan.host_count; i++) {
        world->hosts[i].world = world;
        world->hosts[i].index = i;
        world->names[i].address = test_host_address(i);
    }
    uint64_t limit_ns = world->plan.wait_ns + world->plan.duration_ns + OVERTIME_NS;
    while (step(world) && !world->region.failed && world->failure.text[0] == '\0') {
        if (world->now_ns > limit_ns) {
            error_set(&world->failure, "a host never ended");
        }
    }
    if (world->region.failed || world->network.has_overflowed) {
        error_set(&world->failure, "out of memory");
    }
    if (world->failure.text[0] == '\0' && audit_control_traffic(world, account) &&
        figures_audit(world, account)) {
        verdict_audit(world, account);
    }
    for (uint32_t i = 0; i < world->plan.host_count; i++) {
        network_figures_release(&world->hosts[i].figures);
    }
}

void sim_run_network_test(const struct scenario *scenario, struct sim_outcome *outcome,
                          struct note *faults)
{
    struct test_world world = {.protocol = scenario->protocol};
    if (test_plan_draw(&world.plan, &world.region, scenario)) {
        test_plan_describe(&world.plan, faults);
        test_network_init(&world.network, &world.region, &world.plan);
        world.hosts = REGION_ARRAY(&world.region, struct test_host, world.plan.host_count);
    }
    if (world.region.failed) {
        error_set(&world.failure, "out of memory");
    } else {
        run(&world, &outcome->account.network_tests);
    }
    outcome->failure = world.failure;
    test_network_release(&world.network);
    region_release(&world.region);
}
