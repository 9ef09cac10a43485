/* `bench relay`: what `mazewar serve` spends to carry a swarm, beside two bare forwarders. */
#include "bench/bench.h"

#include "bench/bare_forwarder.h"
#include "bench/round_statistics.h"
#include "net/clock.h"
#include "report/tables/merged_runs.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    ROBOTS = 500,
    NODES = 8,
    RELAY_ROUNDS = 3,
    USUAL_SECONDS = 4,
};

enum forwarder {
    BARE,
    BARE_WITH_OFFLOAD,
    RELAY,
    FORWARDERS,
};

static const char *const names[FORWARDERS] = {"bare forwarder", "bare forwarder with offload",
                                              "mazewar serve"};

struct outcome {
    double cpu_us[RELAY_ROUNDS]; /* for each datagram that the swarm sent */
    double dropped;
    double failed_checks;
};

static _Noreturn void become(enum forwarder kind, struct udp_config lan, const struct far_end *far)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGTERM, SIG_DFL);
    if (far != NULL && setns(far->namespace, CLONE_NEWNET) != 0) {
        _exit(EXIT_FAILURE);
    }
    lan.no_offload = kind == BARE;
    if (kind == RELAY) {
        char port[16];
        int quiet = open("/dev/null", O_WRONLY);
        snprintf(port, sizeof port, "%u", endpoint_port(lan.group));
        dup2(quiet, STDOUT_FILENO);
        dup2(quiet, STDERR_FILENO);
        execl("/proc/self/exe", "mazewar", "serve", "--protocol=cs244b", "--port", port,
              "--interface", lan.interface.name, (char *)NULL);
    } else {
        bare_forwarder_run(&lan);
    }
    _exit(EXIT_FAILURE);
}

static bool measure(struct bench *bench, enum forwarder kind, unsigned round,
                    struct outcome *outcome)
{
    struct udp_config lan = bench_spare_port(bench, 0);
    lan.interface = bench->far_end != NULL ? bench->far_end->interface : lan.interface;
    fflush(NULL);
    pid_t child = fork();
    clockid_t clock;
    if (child == 0) {
        become(kind, lan, bench->far_end);
    }
    if (child < 0 || clock_getcpuclockid(child, &clock) != 0) {
        return FAIL(&bench->error, "cannot start a process: %s", strerror(errno));
    }
    char server[ADDRESS_TEXT_SIZE];
    json_t *result = bench_run_swarm(bench, ROBOTS, NODES, bench_duration_ns(bench, USUAL_SECONDS),
                                     "--server", address_text(lan.interface.address, server));
    double cpu_us = (double)clock_read_ns(clock) / NS_PER_US;
    kill(child, SIGTERM);
    waitpid(child, NULL, 0);
    if (result == NULL) {
        return false;
    }
    json_t *summary = json_object();
    runs_summarize(result, summary);
    const json_t *lost = json_at(result, "packets.lost");
    outcome->cpu_us[round] = ratio(cpu_us, json_number_value(json_at(result, "packets.sent")));
    outcome->dropped += json_get_real(summary, "dropped") + json_number_value(lost);
    outcome->failed_checks += json_get_real(summary, "failed_checks") + !json_is_number(lost);
    json_decref(summary);
    json_decref(result);
    return true;
}

static void put_ratio(json_t *row, const char *key, const struct outcome *own,
                      const struct outcome *baseline)
{
    struct spread ratios = {0};
    for (unsigned round = 0; round < RELAY_ROUNDS; round++) {
        spread_add(&ratios, baseline != NULL ? ratio(own->cpu_us[round], baseline->cpu_us[round])
                                             : own->cpu_us[round]);
    }
    spread_put(ratios, row, key);
}

static bool compare(struct bench *bench)
{
    struct outcome outcomes[FORWARDERS] = {0};
    for (unsigned round = 0; round < RELAY_ROUNDS; round++) {
        for (enum forwarder kind = 0; kind < FORWARDERS; kind++) {
            if (!bench->progress("relay", names[kind])) {
                return true;
            }
            if (!measure(bench, kind, round, &outcomes[kind])) {
                return false;
            }
        }
    }
    for (enum forwarder kind = 0; kind < FORWARDERS; kind++) {
        json_t *row = bench_add_row(bench, "relay", names[kind]);
        put_ratio(row, "cpu_us_per_packet", &outcomes[kind], NULL);
        put_ratio(row, "ratio", &outcomes[kind], &outcomes[BARE]);
        put_ratio(row, "offload_ratio", &outcomes[kind], &outcomes[BARE_WITH_OFFLOAD]);
        json_put_count(row, "dropped", (uint64_t)outcomes[kind].dropped);
        json_put_count(row, "failed_checks", (uint64_t)outcomes[kind].failed_checks);
    }
    return true;
}

bool bench_relay(struct bench *bench)
{
    return compare(bench) && bench_across_veth(bench, compare);
}
