/*
 * Draws a mix of faults, and describes it. Each fault is left out of about half the mixes, so that
 * a mild one is not always masked by a harsh one.
 */
#include "simulator/scenario.h"

enum {
    DRAWN_INCIDENTS_MAX = 8
};

/* What a game can recover from comes more often than what ends it. */
static const enum incident_kind drawn_kinds[] = {
    INCIDENT_PARTITION, INCIDENT_PARTITION, INCIDENT_PARTITION, INCIDENT_PARTITION, INCIDENT_PAUSE,
    INCIDENT_PAUSE,     INCIDENT_PAUSE,     INCIDENT_BREAK,     INCIDENT_BREAK,     INCIDENT_BREAK,
    INCIDENT_CRASH,     INCIDENT_CRASH,     INCIDENT_CHURN,     INCIDENT_CHURN,     INCIDENT_JOIN,
    INCIDENT_POWER_CUT, INCIDENT_CUTOFF,    INCIDENT_RESTART,
};

static bool can_happen(enum incident_kind kind, const struct protocol *protocol)
{
    return (kind != INCIDENT_BREAK || protocol->transport == TRANSPORT_STREAMS) &&
           (kind != INCIDENT_RESTART || protocol->server != NULL);
}

bool scenario_has_incidents(const struct scenario *scenario)
{
    uint32_t count = 0;
    for (int kind = 0; kind < INCIDENT_KINDS; kind++) {
        count += scenario->incidents[kind];
    }
    return count > 0;
}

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
    if (scenario->protocol->transport == TRANSPORT_STREAMS) {
        faults->duplicate = 0;
        faults->reorder = 0;
    }
    for (uint32_t left = random_below(&random, DRAWN_INCIDENTS_MAX + 1); left > 0;) {
        enum incident_kind kind = drawn_kinds[random_below(&random, COUNT_OF(drawn_kinds))];
        if (can_happen(kind, scenario->protocol)) {
            scenario->incidents[kind]++;
            left--;
        }
    }
}

void scenario_describe(const struct scenario *scenario, struct note *text)
{
    const struct faults *faults = &scenario->faults;
    static const char *const names[INCIDENT_KINDS] = {"partitions", "pauses",   "crashes",
                                                      "churn",      "breaks",   "power cuts",
                                                      "cutoffs",    "restarts", "joins"};
    note_set(text, "loss %.1f%%", faults->loss * 100);
    if (faults->loss > 0 && faults->burst > 1) {
        note_append(text, " in bursts of %.1f", faults->burst);
    }
    note_append(text,
                ", delay %.0f ms, jitter %.0f ms, duplicate %.1f%%, reorder %.1f%%, drift %.2f%%",
                (double)faults->delay_ns / 1e6, (double)faults->jitter_ns / 1e6,
                faults->duplicate * 100, faults->reorder * 100, scenario->drift * 100);
    for (int kind = 0; kind < INCIDENT_KINDS; kind++) {
        if (can_happen(kind, scenario->protocol)) {
            note_append(text, ", %s %u", names[kind], scenario->incidents[kind]);
        }
    }
}
