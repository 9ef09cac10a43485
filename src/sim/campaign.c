/* Workers fill a window of runs, and the caller's thread empties it in order. */
#include "sim/campaign.h"

#include <pthread.h>
#include <sched.h>

enum {
    WORKERS_MAX = 256,
    RUNS_AHEAD_PER_WORKER = 16,
};

struct slot {
    bool is_filled;
    struct campaign_run run;
};

struct campaign {
    const struct campaign_plan *plan;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct slot *window;
    uint64_t window_size;
    uint64_t begun;
    uint64_t taken;
    uint64_t end;
};

static void run_one(const struct campaign_plan *plan, uint64_t index, struct campaign_run *run)
{
    struct scenario scenario;
    *run = (struct campaign_run){.seed = (plan->first_seed + index) & INT64_MAX};
    run->could_start =
        plan->make_scenario(plan->context, run->seed, &scenario, &run->outcome.failure);
    if (run->could_start) {
        sim_run(&scenario, &run->outcome);
        scenario_describe(&scenario, &run->faults);
        free((void *)scenario.session.maze);
    }
}

static void *work(void *argument)
{
    struct campaign *campaign = argument;
    pthread_mutex_lock(&campaign->lock);
    while (campaign->begun < campaign->end) {
        if (campaign->begun == campaign->taken + campaign->window_size) {
            pthread_cond_wait(&campaign->changed, &campaign->lock);
            continue;
        }
        uint64_t index = campaign->begun++;
        struct slot *slot = &campaign->window[index % campaign->window_size];
        pthread_mutex_unlock(&campaign->lock);
        run_one(campaign->plan, index, &slot->run);
        pthread_mutex_lock(&campaign->lock);
        slot->is_filled = true;
        pthread_cond_broadcast(&campaign->changed);
    }
    pthread_mutex_unlock(&campaign->lock);
    return NULL;
}

static void take_runs(struct campaign *campaign)
{
    pthread_mutex_lock(&campaign->lock);
    while (campaign->taken < campaign->end) {
        struct slot *slot = &campaign->window[campaign->taken % campaign->window_size];
        if (!slot->is_filled) {
            pthread_cond_wait(&campaign->changed, &campaign->lock);
            continue;
        }
        pthread_mutex_unlock(&campaign->lock);
        bool goes_on = campaign->plan->take_run(campaign->plan->context, &slot->run);
        pthread_mutex_lock(&campaign->lock);
        slot->is_filled = false;
        campaign->taken++;
        campaign->end = goes_on ? campaign->end : 0;
        pthread_cond_broadcast(&campaign->changed);
    }
    pthread_mutex_unlock(&campaign->lock);
}

static uint64_t count_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (uint64_t)CPU_COUNT(&cores) : 1;
}

bool campaign_run(const struct campaign_plan *plan, struct error *error)
{
    uint64_t wanted = MIN(MIN(count_cores(), plan->runs), WORKERS_MAX);
    struct campaign campaign = {.plan = plan,
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .changed = PTHREAD_COND_INITIALIZER,
                                .window_size = wanted * RUNS_AHEAD_PER_WORKER,
                                .end = plan->runs};
    campaign.window = calloc(campaign.window_size, sizeof *campaign.window);
    pthread_t workers[WORKERS_MAX];
    uint64_t started = 0;
    while (campaign.window != NULL && started < wanted &&
           pthread_create(&workers[started], NULL, work, &campaign) == 0) {
        started++;
    }
    if (started > 0) {
        take_runs(&campaign);
    }
    for (uint64_t i = 0; i < started; i++) {
        pthread_join(workers[i], NULL);
    }
    for (uint64_t i = 0; started > 0 && i < campaign.window_size; i++) {
        if (campaign.window[i].is_filled) {
            result_destroy(campaign.window[i].run.outcome.result);
        }
    }
    free(campaign.window);
    return started > 0 || FAIL(error, "out of memory or threads, so no run could start");
}

void sim_account_add(struct sim_account *into, const struct sim_account *from)
{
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
    into->extra_games += from->extra_games;
    into->agreed_after_ns = MAX(into->agreed_after_ns, from->agreed_after_ns);
    into->agreed_after_healing_ns =
        MAX(into->agreed_after_healing_ns, from->agreed_after_healing_ns);
}
