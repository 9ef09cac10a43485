/*
 * Sends the load and measures its cost. The sender spins between bursts, so that packets come
 * evenly and wake the receiver each time.
 */
#include "bench/load_generator.h"

#include "net/clock.h"

#define DRAIN_NS (30 * NS_PER_MS)

enum {
    FLOOD_BURST = 512,
    OFFLOAD_BURST = 56,
    SINGLY_RATE_MAX = 100000, /* faster plain loads go several to a system call */
};

bool load_source_open(struct load_source *source, enum load_form form,
                      const struct node_config *config, struct error *error)
{
    struct udp_config udp = config->udp;
    udp.bundles = form == LOAD_BUNDLED;
    udp.no_offload = form == LOAD_PLAIN;
    if (!udp_open(&source->udp, &udp, error)) {
        return false;
    }
    udp_leave(&source->udp); /* so that it does not pay to receive its own load */
    source->counters = (struct counters){0};
    sender_init(&source->sender, &source->udp, &source->counters);
    fake_peers_init(&source->fake_peers, FAKE_PEERS_MAX, config->session.maze,
                    MAZEWAR_CS244B_PUBLISHED);
    return true;
}

void load_source_send(struct load_source *source, const struct load *load)
{
    uint32_t burst = load->rate == 0 || load->form == LOAD_BUNDLED ? FLOOD_BURST
                     : load->form == LOAD_OFFLOAD                  ? OFFLOAD_BURST
                                                  : 1 + load->rate / SINGLY_RATE_MAX;
    uint64_t began_ns = clock_now_ns();
    for (uint64_t now_ns = began_ns, sent = 0; now_ns < began_ns + load->duration_ns;
         now_ns = clock_now_ns()) {
        if (load->rate == 0 || (double)sent <= to_seconds(now_ns - began_ns) * load->rate) {
            fake_peers_step(&source->fake_peers, &source->sender, burst, now_ns);
            sender_flush(&source->sender);
            sent += burst;
        }
    }
}

bool load_run(struct bench *bench, const struct load *load, enum test_process_kind kind,
              const struct node_config *config, struct load_outcome *outcome)
{
    struct error *error = &bench->error;
    struct test_process test_process;
    struct test_process_report report;
    struct load_source source;
    if (!test_process_start(&test_process, kind, config, bench->far_end, error)) {
        return false;
    }
    bool is_open = load_source_open(&source, load->form, config, error);
    if (is_open) {
        uint64_t began_ns = clock_now_ns();
        uint64_t cpu_ns = bench_process_cpu_ns(test_process.pid);
        load_source_send(&source, load);
        outcome->seconds = to_seconds(clock_now_ns() - began_ns);
        clock_sleep(DRAIN_NS);
        outcome->cpu_s = to_seconds(bench_process_cpu_ns(test_process.pid) - cpu_ns);
        outcome->sent = source.counters.of[COUNT_SENT];
        outcome->bundles = source.counters.of[COUNT_BUNDLES_SENT];
        udp_close(&source.udp);
    }
    bool has_report = test_process_stop(&test_process, &report, error);
    outcome->counts = report.measures.counts;
    return is_open && has_report;
}
