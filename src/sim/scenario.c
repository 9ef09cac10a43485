/*
 * Each fault is left out of about half the mixes, so that a mild one is not always masked by a
 * harsh one.
 */
#include "sim/scenario.h"

static double sometimes(struct random *random, double most)
{
    return random_chance(random, 0.5) ? random_unit(random) * most : 0;
}

void scenario_draw_faults(struct scenario *scenario)
{
    struct random random = random_seeded(hash_fold(scenario->seed, 'f'));
    struct faults *faults = &scenario->faults;
    faults->loss = sometimes(&random, 0.4);
    faults->burst = sometimes(&random, 12);
    faults->duplicate = sometimes(&random, 0.1);
    faults->reorder = sometimes(&random, 0.1);
    faults->delay_ns = (uint64_t)sometimes(&random, 200) * NS_PER_MS;
    faults->jitter_ns = (uint64_t)sometimes(&random, 80) * NS_PER_MS;
    scenario->drift = sometimes(&random, 0.02);
    for (int kind = 0; kind < INCIDENT_KINDS; kind++) {
        scenario->incidents[kind] = (uint32_t)sometimes(&random, 3);
    }
    if (scenario->protocol->transport == TRANSPORT_STREAMS) {
        faults->duplicate = 0;
        faults->reorder = 0;
    } else {
        scenario->incidents[INCIDENT_BREAK] = 0;
    }
}

void scenario_describe(const struct scenario *scenario, struct error *text)
{
    const struct faults *faults = &scenario->faults;
    const uint32_t *incidents = scenario->incidents;
    error_set(text, "loss %.1f%%", faults->loss * 100);
    if (faults->loss > 0 && faults->burst > 1) {
        error_append(text, " in bursts of %.1f", faults->burst);
    }
    error_append(text,
                 ", delay %.0f ms, jitter %.0f ms, duplicate %.1f%%, reorder %.1f%%, drift %.2f%%, "
                 "partitions %u, pauses %u, crashes %u, churn %u",
                 (double)faults->delay_ns / 1e6, (double)faults->jitter_ns / 1e6,
                 faults->duplicate * 100, faults->reorder * 100, scenario->drift * 100,
                 incidents[INCIDENT_PARTITION], incidents[INCIDENT_PAUSE],
                 incidents[INCIDENT_CRASH], incidents[INCIDENT_CHURN]);
    if (scenario->protocol->transport == TRANSPORT_STREAMS) {
        error_append(text, ", breaks %u", incidents[INCIDENT_BREAK]);
    }
}
