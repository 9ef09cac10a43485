/*
 * Sends the load and measures its cost. The sender spins between bursts, so that packets come
 * evenly and wake the receiver each time.
 */
#include "bench/load_generator.h"

#include "bench/fake_peers.h"
#include "net/clock.h"

#define DRAIN_NS (30 * NS_PER_MS)

enum {
    FLOOD_BURST = 512,
    OFFLOAD_BURST = 56,
    SINGLY_RATE_MAX = 100000, /* faster plain loads go several to a system call */
};

static void send_load(const struct load *load, struct sender *sender, const struct maze *maze)
{
    struct fake_peers fake_peers;
    uint32_t burst = load->rate == 0 || load->form == LOAD_BUNDLED ? FLOOD_BURST
                     : load->form == LOAD_OFFLOAD                  ? OFFLOAD_BURST
                                                  : 1 + load->rate / SINGLY_RATE_MAX;
    fake_peers_init(&fake_peers, FAKE_PEERS_MAX, maze, MAZEWAR_CS244B_PUBLISHED);
    for (uint64_t now_ns = fake_peers.started_ns;
         now_ns < fake_peers.started_ns + load->duration_ns; now_ns = clock_now_ns()) {
        if (load->rate == 0 ||
            (double)fake_peers.packets <= to_seconds(now_ns - fake_peers.started_ns) * load->rate) {
            fake_peers_step(&fake_peers, sender, burst, now_ns);
            sender_flush(sender);
        }
    }
}

bool load_run(struct bench *bench, const struct load *load, enum test_process_kind kind,
              const struct node_config *config, struct load_outcome *outcome)
{
    struct error *error = &bench->error;
    struct test_process test_process;
    struct test_process_report report;
    struct udp_socket udp;
    struct counters counters = {0};
    struct sender sender;
    if (!test_process_start(&test_process, kind, config, bench->far_end, error)) {
        return false;
    }
    struct udp_config source = config->udp;
    source.bundles = load->form == LOAD_BUNDLED;
    source.no_offload = load->form == LOAD_PLAIN;
    bool is_open = udp_open(&udp, &source, error);
    if (is_open) {
        udp_leave(&udp); /* so that it does not pay to receive its own load */
        sender_init(&sender, &udp, &counters);
        uint64_t began_ns = clock_now_ns();
        uint64_t cpu_ns = test_process_cpu_ns(&test_process);
        send_load(load, &sender, config->session.maze);
        outcome->seconds = to_seconds(clock_now_ns() - began_ns);
        clock_sleep(DRAIN_NS);
        outcome->cpu_s = to_seconds(test_process_cpu_ns(&test_process) - cpu_ns);
        outcome->sent = counters.of[COUNT_SENT];
        outcome->bundles = counters.of[COUNT_BUNDLES_SENT];
        udp_close(&udp);
    }
    bool has_report = test_process_stop(&test_process, &report, error);
    outcome->counts = report.measures.counts;
    return is_open && has_report;
}
