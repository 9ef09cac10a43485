/* Says from the books alone whether a network is broken, sound, or too near a limit to tell. */
#include "simulator/network_test/verdict_audit.h"

#include "report/verdict/verdict.h"
#include "simulator/network_test/figures_audit.h"

#define LATENCY_MARGIN 0.2 /* of the limit, either way */
#define SLOW_SHARE                                                                                 \
    0.85          /* a delay must strike the rest of the load for samples to be sure of it         \
                   */
#define CUT_S 1.0 /* a path that lost so much at its end is dead */

struct network_truth {
    struct note broken; /* why; or empty */
    bool is_doubtful;
};

static void judge_loss(const struct test_world *world, uint32_t from, uint32_t to,
                       struct network_truth *truth)
{
    const struct path_books *books = test_network_books(&world->network, from, to);
    const struct path_limits *limits = &world->plan.limits;
    enum link_fault fault = test_plan_link(&world->plan, from, to, FLOW_GAME)->fault;
    uint64_t sent = world->hosts[from].reading.of[TOTAL_SENT];
    double visible = (double)booked_visible_loss(world, from, to);
    double arrived = (double)books->arrived;
    double lost = (double)books->lost;
    if ((books->arrived == 0 && sent > 0) ||
        (double)books->lost_last > CUT_S * world->plan.hosts[from].datagrams_per_s) {
        note_set(&truth->broken, "the path from host %u to %u is dead", from + 1, to + 1);
    } else if (limits->has_loss && ratio(visible, visible + arrived) > limits->loss) {
        note_set(&truth->broken, "the path from host %u to %u is too lossy", from + 1, to + 1);
    }
    truth->is_doubtful |=
        fault == LINK_DYING || (limits->has_loss && ratio(lost, lost + arrived) > limits->loss);
}

static void judge_delay(const struct test_world *world, uint32_t from, uint32_t to,
                        struct network_truth *truth)
{
    const struct path_books *there = test_network_books(&world->network, from, to);
    const struct path_books *back = test_network_books(&world->network, to, from);
    enum link_fault side = test_plan_link(&world->plan, from, to, FLOW_SIDE)->fault;
    double limit_ns = (double)world->plan.limits.round_trip_ns;
    if (limit_ns == 0 || there->delay_count == 0 || back->delay_count == 0) {
        return;
    }
    uint64_t least_ns = booked_delay_ns(there, SLOW_SHARE) + booked_delay_ns(back, 0);
    uint64_t most_ns = MAX(booked_delay_ns(there, 1), there->side_most_ns) +
                       MAX(booked_delay_ns(back, 1), back->side_most_ns);
    if ((double)least_ns > limit_ns * (1 + LATENCY_MARGIN)) {
        note_set(&truth->broken, "the path from host %u to %u is too slow", from + 1, to + 1);
    }
    truth->is_doubtful |= (double)most_ns > limit_ns * (1 - LATENCY_MARGIN) || side == LINK_DEAD ||
                          side == LINK_DYING; /* what cannot be measured does not pass */
}

static struct network_truth find_truth(const struct test_world *world, bool reaches_all)
{
    struct network_truth truth = {.is_doubtful = !reaches_all};
    for (uint32_t from = 0; from < world->plan.host_count; from++) {
        for (uint32_t to = 0; to < world->plan.host_count; to++) {
            if (world->hosts[to].phase != TEST_DONE) {
                note_set(&truth.broken, "host %u is absent or was killed", to + 1);
                return truth;
            }
            if (from != to) {
                judge_loss(world, from, to, &truth);
                judge_delay(world, from, to, &truth);
            }
        }
    }
    return truth;
}

/* Without a limit, a host is not asked to fail for what no news of could reach it. */
bool verdict_audit(struct test_world *world, struct network_test_account *account)
{
    bool reaches_all = figures_can_reach_all(world);
    struct network_truth truth = find_truth(world, reaches_all);
    bool is_broken = truth.broken.text[0] != '\0';
    bool must_fail = is_broken && (reaches_all || limits_are_set(&world->plan.limits));
    bool must_pass = !is_broken && !truth.is_doubtful;
    account->broken += must_fail;
    account->sound += must_pass;
    account->undecided += !must_fail && !must_pass;
    for (uint32_t host = 0; host < world->plan.host_count; host++) {
        struct network_verdict verdict;
        if (world->hosts[host].phase != TEST_DONE) {
            continue;
        }
        verdict_judge(&verdict, &world->hosts[host].figures,
                      (struct verdict_terms){.limits = world->plan.limits});
        if (must_fail && verdict_passes(&verdict)) {
            return FAIL(&world->failure, "host %u passes a broken network: %s", host + 1,
                        truth.broken.text);
        }
        if (must_pass && !verdict_passes(&verdict)) {
            return FAIL(&world->failure, "host %u fails a sound network: %s", host + 1,
                        verdict.fault.text);
        }
    }
    return true;
}
