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

#define SETTLING_NS (2 * NS_PER_S)

enum {
    ROBOTS = 500,
    NODES = 8,
    RELAY_ROUNDS = 3,
    USUAL_SECONDS = 3,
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

/* One swarm, and the process that forwards for it. */
struct relayed_game {
    pid_t forwarder;
    struct process swarm;
};

static void stop_forwarder(const struct relayed_game *game)
{
    kill(game->forwarder, SIGKILL);
    waitpid(game->forwarder, NULL, 0);
}

static bool start(struct bench *bench, unsigned turn, struct relayed_game *game)
{
    unsigned port_number = turn % 2 * 8;
    struct udp_config lan = bench_spare_port(bench, port_number);
    lan.interface = bench->far_end != NULL ? bench->far_end->interface : lan.interface;
    fflush(NULL);
    game->forwarder = fork();
    if (game->forwarder == 0) {
        become(turn % FORWARDERS, lan, bench->far_end);
    }
    if (game->forwarder < 0) {
        return FAIL(&bench->error, "cannot start a process: %s", strerror(errno));
    }
    char address[ADDRESS_TEXT_SIZE];
    char server[ADDRESS_TEXT_SIZE + sizeof "--server="];
    snprintf(server, sizeof server, "--server=%s", address_text(lan.interface.address, address));
    struct swarm_plan plan = {.robots = ROBOTS,
                              .nodes = NODES,
                              .duration_ns = bench_duration_ns(bench, USUAL_SECONDS),
                              .port_number = port_number,
                              .option = server};
    if (!bench_start_swarm(bench, &game->swarm, &plan)) {
        stop_forwarder(game);
        return false;
    }
    return true;
}

static bool finish(struct bench *bench, unsigned turn, struct relayed_game *game,
                   struct outcome outcomes[FORWARDERS])
{
    struct outcome *outcome = &outcomes[turn % FORWARDERS];
    unsigned round = turn / FORWARDERS;
    json_t *result = bench_finish_swarm(bench, &game->swarm);
    double cpu_us = (double)bench_process_cpu_ns(game->forwarder) / NS_PER_US;
    stop_forwarder(game);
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

/*
 * A swarm only listens for its first five seconds. So each is started while the one before it still
 * plays, but late enough to begin its own play after that one has settled.
 */
static bool take_turns(struct bench *bench, struct outcome outcomes[FORWARDERS])
{
    struct relayed_game games[2];
    uint64_t next_ns = 0;
    unsigned started = 0;
    unsigned finished = 0;
    bool is_fine = true;
    while (is_fine && started < RELAY_ROUNDS * FORWARDERS &&
           bench->progress("relay", names[started % FORWARDERS])) {
        if (started - finished == COUNT_OF(games)) {
            is_fine = finish(bench, finished, &games[finished % 2], outcomes);
            finished++;
        } else if (clock_now_ns() < next_ns) {
            clock_sleep(MIN(elapsed(clock_now_ns(), next_ns), NS_PER_S));
        } else {
            next_ns = clock_now_ns() + bench_duration_ns(bench, USUAL_SECONDS) + SETTLING_NS;
            is_fine = start(bench, started, &games[started % 2]);
            started += is_fine;
        }
    }
    for (; finished < started; finished++) {
        is_fine = finish(bench, finished, &games[finished % 2], outcomes) && is_fine;
    }
    return is_fine;
}

static bool compare(struct bench *bench)
{
    struct outcome outcomes[FORWARDERS] = {0};
    bool is_fine = take_turns(bench, outcomes);
    if (!is_fine || !bench->progress(NULL, NULL)) {
        return is_fine || !bench->progress(NULL, NULL);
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
