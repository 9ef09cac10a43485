/*
 * Searches for the highest lossless rate. A flood shows what the sender can do. If the receiver
 * falls behind, bisection finds its limit.
 */
#include "bench/lossless_rate.h"

#include "bench/round_statistics.h"

enum {
    USUAL_SECONDS = 2,
    SEARCHES = 3,
    BISECTIONS = 4,
};

struct search {
    const char *name;
    enum test_process_kind kind;
    enum load_form form;
    struct spread rates;
    struct spread ratios;
    uint32_t limited_by_sender;
    double packets_per_frame;
};

static bool search_once(struct bench *bench, const struct node_config *config,
                        struct search *search)
{
    struct load load = {0, search->form, bench_duration_ns(bench, USUAL_SECONDS) / ROUNDS};
    double held = 0;
    double failed = 0;
    for (int step = 0; step <= BISECTIONS && (step == 0 || failed > 0); step++) {
        struct load_outcome outcome;
        if (!load_run(bench, &load, search->kind, config, &outcome)) {
            return false;
        }
        double rate = (double)outcome.sent / outcome.seconds;
        bool kept_up = counts_dropped(&outcome.counts) == 0 &&
                       outcome.counts.of[COUNT_APPLIED] >= outcome.sent;
        held = kept_up ? MAX(held, rate) : held;
        failed = kept_up ? failed : rate;
        load.rate = (uint32_t)MAX((held + failed) / 2, 1);
        search->packets_per_frame = ratio((double)outcome.sent, (double)outcome.bundles);
    }
    search->limited_by_sender += failed == 0;
    spread_add(&search->rates, held);
    return true;
}

/* The first of the two is the baseline. */
static bool compare(struct bench *bench, const struct node_config *config, struct search pair[2])
{
    for (int round = 0; round < SEARCHES && bench->progress("lossless", pair[1].name); round++) {
        if (!search_once(bench, config, &pair[0]) || !search_once(bench, config, &pair[1])) {
            return false;
        }
        if (pair[0].rates.values[round] > 0) {
            spread_add(&pair[1].ratios, pair[1].rates.values[round] / pair[0].rates.values[round]);
        }
    }
    for (const struct search *search = pair; search < pair + 2 && pair->rates.count > 0; search++) {
        json_t *row = bench_add_row(bench, "lossless", search->name);
        spread_put(search->rates, row, "packets_per_s");
        spread_put(search->ratios, row, "ratio");
        json_put(row, "limited_by",
                 json_string(2 * search->limited_by_sender > search->rates.count ? "sender"
                                                                                 : "receiver"));
        if (search->form == LOAD_BUNDLED) {
            json_put(row, "packets_per_frame", json_real(search->packets_per_frame));
        }
    }
    return true;
}

bool lossless_compare(struct bench *bench, const struct node_config *config)
{
    struct search plain[] = {{.name = "bare recvmmsg, plain", .kind = TESTED_BARE_SINK},
                             {.name = "mazewar, plain"}};
    struct search offload[] = {
        {.name = "bare recvmmsg, offload", .kind = TESTED_BARE_SINK, .form = LOAD_OFFLOAD},
        {.name = "mazewar, offload", .form = LOAD_OFFLOAD}};
    struct search bundled[] = {{.name = "mazewar, not bundled"},
                               {.name = "mazewar, bundled", .form = LOAD_BUNDLED}};
    return bench->far_end == NULL
               ? compare(bench, config, offload)
               : compare(bench, config, plain) && compare(bench, config, bundled);
}
