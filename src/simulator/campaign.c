/*
 * Runs many seeds in parallel. Each core gets a process, which runs every Nth seed and writes the
 * outcomes to a pipe. Threads would share one address space, and a run spends much of its time
 * taking and freeing pages.
 */
#include "simulator/campaign.h"

#include "base/process/process_limits.h"
#include "simulator/network_test/test_run.h"
#include "simulator/party/party_run.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    WORKERS_MAX = 256
};

struct worker {
    pid_t pid;
    int outcomes;
};

static uint64_t seed_at(const struct campaign_config *config, uint64_t index)
{
    return (config->first_seed + index) & INT64_MAX;
}

void campaign_run_seed(const struct campaign_config *config, uint64_t seed,
                       struct campaign_run *run)
{
    struct scenario scenario;
    memset(run, 0, sizeof *run);
    run->seed = seed;
    run->could_start =
        config->make_scenario(config->context, seed, &scenario, &run->outcome.failure);
    if (run->could_start && scenario.is_network_test) {
        sim_run_network_test(&scenario, &run->outcome, &run->faults);
    } else if (run->could_start && scenario.is_party) {
        sim_run_party(&scenario, &run->outcome);
        scenario_describe(&scenario, &run->faults);
    } else if (run->could_start) {
        sim_run(&scenario, &run->outcome);
        scenario_describe(&scenario, &run->faults);
        free((void *)scenario.session.maze);
    }
}

static _Noreturn void work(const struct campaign_config *config, uint64_t first, uint64_t stride,
                           int outcomes)
{
    for (uint64_t index = first; index < config->runs; index += stride) {
        struct campaign_run run;
        campaign_run_seed(config, seed_at(config, index), &run);
        result_destroy(run.outcome.result);
        run.outcome.result = NULL;
        if (write(outcomes, &run, sizeof run) != sizeof run) {
            break;
        }
    }
    _exit(EXIT_SUCCESS);
}

static bool start_worker(struct worker *worker, const struct campaign_config *config,
                         uint64_t first, uint64_t stride)
{
    int ends[2];
    pid_t parent = getpid();
    if (pipe(ends) != 0) {
        return false;
    }
    *worker = (struct worker){fork(), ends[0]};
    if (worker->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        work(config, getppid() == parent ? first : config->runs, stride, ends[1]);
    }
    close(ends[1]);
    if (worker->pid < 0) {
        close(ends[0]);
    }
    return worker->pid > 0;
}

/* An outcome is smaller than PIPE_BUF, so it comes whole or not at all. */
static bool read_outcome(const struct worker *worker, struct campaign_run *run)
{
    ssize_t got;
    do {
        got = read(worker->outcomes, run, sizeof *run);
    } while (got < 0 && errno == EINTR);
    return got == sizeof *run;
}

bool campaign_run(const struct campaign_config *config, struct error *error)
{
    struct worker workers[WORKERS_MAX];
    uint64_t count =
        MAX(MIN(MIN((uint64_t)ceil(process_processor_time()), config->runs), WORKERS_MAX), 1);
    uint64_t started = 0;
    while (started < count && start_worker(&workers[started], config, started, count)) {
        started++;
    }
    bool is_sound = started == count ||
                    FAIL(error, "cannot start a process for each core: %s; limit them with taskset",
                         strerror(errno));
    for (uint64_t index = 0, next = 0; index < config->runs && is_sound; index++) {
        struct campaign_run run;
        const struct worker *worker = &workers[next];
        next = next + 1 < count ? next + 1 : 0;
        is_sound = read_outcome(worker, &run) ||
                   FAIL(error, "the process that ran seed %" PRIu64 " died; repeat it with --seed",
                        seed_at(config, index));
        if (is_sound && !config->take_run(config->context, &run)) {
            break;
        }
    }
    for (uint64_t i = 0; i < started; i++) {
        kill(workers[i].pid, SIGKILL);
        waitpid(workers[i].pid, NULL, 0);
        close(workers[i].outcomes);
    }
    return is_sound;
}

static struct control_rate highest_of(struct control_rate a, struct control_rate b)
{
    return (struct control_rate){MAX(a.datagrams_per_s, b.datagrams_per_s),
                                 MAX(a.bytes_per_s, b.bytes_per_s)};
}

static void add_network_tests(struct network_test_account *into,
                              const struct network_test_account *from)
{
    into->broken += from->broken;
    into->sound += from->sound;
    into->undecided += from->undecided;
    into->exact_losses += from->exact_losses;
    into->bounded_losses += from->bounded_losses;
    into->delays += from->delays;
    into->matrices += from->matrices;
    into->in_play = highest_of(into->in_play, from->in_play);
    into->after_play = highest_of(into->after_play, from->after_play);
    into->ending_ns = MAX(into->ending_ns, from->ending_ns);
}

static void add_parties(struct party_account *into, const struct party_account *from)
{
    into->proposals += from->proposals;
    into->competing += from->competing;
    into->declines += from->declines;
    into->moves += from->moves;
    into->pairs_together += from->pairs_together;
    into->pairs_unmet += from->pairs_unmet;
}

void sim_account_add(struct sim_account *into, const struct sim_account *from)
{
    add_network_tests(&into->network_tests, &from->network_tests);
    add_parties(&into->parties, &from->parties);
    into->tags.taken += from->tags.taken;
    into->tags.credited += from->tags.credited;
    into->tags.departed += from->tags.departed;
    into->tags.forfeited += from->tags.forfeited;
    into->tags.doubled += from->tags.doubled;
    into->rounds.compared += from->rounds.compared;
    into->rounds.splits += from->rounds.splits;
    for (int strike = 0; strike < STRIKES; strike++) {
        into->rounds.strikes[strike] += from->rounds.strikes[strike];
    }
    into->players.started += from->players.started;
    into->players.dropped += from->players.dropped;
    into->players.timed_out += from->players.timed_out;
    into->players.never_in += from->players.never_in;
    into->players.games_ended += from->players.games_ended;
    into->bound_s = MAX(into->bound_s, from->bound_s);
    into->paths_compared += from->paths_compared;
    into->standings_compared += from->standings_compared;
    into->extra_games += from->extra_games;
    into->agreed_after_ns = MAX(into->agreed_after_ns, from->agreed_after_ns);
    into->agreed_after_healing_ns =
        MAX(into->agreed_after_healing_ns, from->agreed_after_healing_ns);
}
