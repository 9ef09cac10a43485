/* Draws a network test: few faults at a time, so that one does not hide what another does. */
#include "simulator/network_test/test_plan.h"

#include "base/units.h"

#define USUAL_DURATION_NS (10 * NS_PER_S)
#define LAST_FAULT_NS (2 * NS_PER_S) /* before the end of play */

enum {
    DRAWN_HOSTS_MAX = 12,
    DRAWN_FAULTS_MAX = 4,
    DATAGRAMS_PER_S_MIN = 20, /* from one host */
    DATAGRAMS_PER_S_MAX = 400,
    ARRIVALS_PER_S = 12000, /* at all hosts together, which is what a run costs */
    ALL_FLOWS = (1 << FLOWS) - 1,
};

static uint64_t draw_ms(struct random *random, uint64_t least_ms, uint64_t most_ms)
{
    return random_between(random, least_ms * NS_PER_MS, most_ms * NS_PER_MS);
}

static uint64_t draw_onset(const struct test_plan *plan, struct random *random)
{
    uint64_t latest_ns = saturating_sub(plan->duration_ns, LAST_FAULT_NS);
    return random_between(random, MIN(NS_PER_S, latest_ns), latest_ns);
}

static void draw_hosts(struct test_plan *plan, struct random *random, double drift)
{
    uint32_t most_per_s = CLAMP(ARRIVALS_PER_S / (plan->host_count * plan->host_count),
                                (uint32_t)DATAGRAMS_PER_S_MIN, (uint32_t)DATAGRAMS_PER_S_MAX);
    for (struct host_plan *host = plan->hosts; host < plan->hosts + plan->host_count; host++) {
        host->start_ns = draw_ms(random, 0, 2000);
        host->killed_ns = NEVER;
        host->clock_offset_ns = random_between(random, NS_PER_S, 1000000 * NS_PER_S);
        host->clock_drift = drift * (2 * random_unit(random) - 1);
        host->datagrams_per_s = (uint32_t)random_between(random, DATAGRAMS_PER_S_MIN, most_per_s);
    }
}

static void set_links(struct test_plan *plan, uint32_t from, uint32_t to, unsigned flows,
                      struct link_plan link)
{
    for (enum flow flow = 0; flow < FLOWS && from != to; flow++) {
        if (flows >> flow & 1) {
            *test_plan_link(plan, from, to, flow) = link;
        }
    }
}

/* It strikes one direction, both of a pair, or all that enters or leaves one host. */
static void draw_fault(struct test_plan *plan, struct random *random)
{
    struct link_plan link = {.fault = 1 + random_below(random, LINK_FAULTS - 1)};
    link.loss = random_unit(random);
    link.loss *= 0.3 * link.loss;
    link.delay_ns = draw_ms(random, 2, link.fault == LINK_QUEUED ? 700 : 150);
    link.onset_ns = draw_onset(plan, random);
    unsigned flows = random_chance(random, 0.4) ? ALL_FLOWS : 1 + random_below(random, ALL_FLOWS);
    uint32_t one = random_below(random, plan->host_count);
    uint32_t other = (one + 1 + random_below(random, plan->host_count - 1)) % plan->host_count;
    bool is_both_ways = random_chance(random, 0.25);
    bool is_whole_host = random_chance(random, 0.25);
    bool is_inward = random_chance(random, 0.5);
    for (uint32_t host = 0; host < plan->host_count; host++) {
        if (host == other || is_whole_host) {
            set_links(plan, host, one, is_inward || is_both_ways ? flows : 0, link);
            set_links(plan, one, host, !is_inward || is_both_ways ? flows : 0, link);
        }
    }
}

static void draw_faults(struct test_plan *plan, struct random *random)
{
    static const double losses[] = {0, 0.001, 0.01, 0.05, 0.2};
    plan->names_hosts = random_chance(random, 0.5);
    plan->limits.has_loss = random_chance(random, 0.6);
    plan->limits.loss = plan->limits.has_loss ? losses[random_below(random, COUNT_OF(losses))] : 0;
    plan->limits.round_trip_ns = random_chance(random, 0.5) ? draw_ms(random, 5, 200) : 0;
    for (uint32_t faults = random_below(random, DRAWN_FAULTS_MAX + 1); faults > 0; faults--) {
        draw_fault(plan, random);
    }
    struct host_plan *victim = &plan->hosts[random_below(random, plan->host_count)];
    victim->is_absent = random_chance(random, 0.06);
    victim->killed_ns = random_chance(random, 0.08) ? draw_onset(plan, random) : NEVER;
}

/* Each cutoff is one dead direction, and each crash one killed host. */
static void apply_named_faults(struct test_plan *plan, const struct scenario *scenario,
                               struct random *random)
{
    uint32_t count = MAX(plan->host_count, 1U);
    struct link_plan lossy = {.fault = LINK_LOSSY, .loss = scenario->faults.loss};
    for (uint32_t pair = 0; pair < count * count && lossy.loss > 0; pair++) {
        set_links(plan, pair / count, pair % count, ALL_FLOWS, lossy);
    }
    for (uint32_t i = 0; i < scenario->incidents[INCIDENT_CUTOFF]; i++) {
        set_links(plan, i % count, (i + 1 + i / count) % count, ALL_FLOWS,
                  (struct link_plan){.fault = LINK_DEAD});
    }
    for (uint32_t i = 0; i < MIN(scenario->incidents[INCIDENT_CRASH], count); i++) {
        plan->hosts[count - 1 - i].killed_ns = draw_onset(plan, random);
    }
}

bool test_plan_draw(struct test_plan *plan, struct region *region, const struct scenario *scenario)
{
    struct random random = random_seeded(hash_fold(scenario->seed, 'n'));
    uint32_t hosts = (uint32_t)random_between(&random, 2, DRAWN_HOSTS_MAX);
    uint64_t duration_ns =
        scenario->draws_faults ? draw_ms(&random, 4000, 8000) : USUAL_DURATION_NS;
    double drift = random_chance(&random, 0.2) ? 0.01 : 100e-6;
    hosts = scenario->nodes > 0 ? scenario->nodes : hosts;
    *plan = (struct test_plan){
        .seed = scenario->seed,
        .host_count = hosts,
        .wait_ns = 10 * NS_PER_S + hosts * 160 * NS_PER_MS, /* as under a launcher */
        .duration_ns = scenario->duration_ns > 0 ? scenario->duration_ns : duration_ns,
        .links = REGION_ARRAY(region, struct link_plan, (size_t)hosts * hosts * FLOWS)};
    if (plan->links == NULL) {
        return false;
    }
    draw_hosts(plan, &random, scenario->draws_faults ? drift : scenario->drift);
    if (scenario->draws_faults) {
        draw_faults(plan, &random);
    } else {
        apply_named_faults(plan, scenario, &random);
    }
    return true;
}

void test_plan_describe(const struct test_plan *plan, struct note *text)
{
    static const char *const faults[] = {"",        "dead",   "dying",  "lossy",
                                         "delayed", "queued", "spiking"};
    uint32_t count = plan->host_count;
    note_set(text, "%u hosts, %s, for %.1f s", count, plan->names_hosts ? "named" : "counted",
             to_seconds(plan->duration_ns));
    if (plan->limits.has_loss) {
        note_append(text, "; --max-loss %g%%", 100 * plan->limits.loss);
    }
    if (plan->limits.round_trip_ns > 0) {
        note_append(text, "; --max-latency %.0fms", 1e3 * to_seconds(plan->limits.round_trip_ns));
    }
    for (uint32_t i = 0; i < count; i++) {
        if (plan->hosts[i].is_absent || plan->hosts[i].killed_ns != NEVER) {
            note_append(text, "; host %u %s", i + 1,
                        plan->hosts[i].is_absent ? "absent" : "killed");
        }
    }
    for (uint32_t pair = 0; pair < count * count; pair++) {
        const struct link_plan *links = test_plan_link(plan, pair / count, pair % count, 0);
        if (links[FLOW_GAME].fault || links[FLOW_SIDE].fault || links[FLOW_UNICAST].fault) {
            note_append(text, "; %u>%u %s/%s/%s", pair / count + 1, pair % count + 1,
                        faults[links[FLOW_GAME].fault], faults[links[FLOW_SIDE].fault],
                        faults[links[FLOW_UNICAST].fault]);
        }
    }
}
