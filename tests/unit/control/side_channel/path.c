/* The figures of one path, from counts and round trips that the test chooses. */
#include "control/side_channel/path.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct path path = {.speakers = 1};

static struct path_figures describe(void)
{
    struct path_figures figures;
    path_describe(&path, PATH_GROUP, &figures);
    return figures;
}

/* The sender's report arrives, and then the socket is read dry. */
static void report(uint64_t sent, uint64_t received)
{
    path.sent = sent;
    path.wants_sample = true;
    path_observe(&path, PATH_GROUP, &(struct host_traffic){.of[HOST_RECEIVED] = received}, true, 0);
}

/* Adds round trips of 1 to `count` microseconds, the slowest first. */
static void add_round_trips(uint64_t count)
{
    struct random random = random_seeded(1);
    for (uint64_t us = count; us > 0; us--) {
        path_add_round_trip(&path, us * NS_PER_US, &random);
    }
}

Test(path, what_our_socket_dropped_is_not_the_networks_loss)
{
    path.speakers_gone = 1;
    path.dropped_socket = 30;
    report(1000, 900);
    cr_expect_eq(describe().lost, 70);
    cr_expect_eq(describe().dropped_socket, 30);

    path.dropped_socket = 130; /* a share of the socket's drops is an estimate */
    cr_expect_eq(describe().lost, 0);
}

Test(path, gaps_show_the_loss_from_a_host_that_never_reports)
{
    struct host_traffic seen = {.of = {[HOST_RECEIVED] = 90, [HOST_SKIPPED] = 12, [HOST_LATE] = 2}};
    path.dropped_socket = 3;
    path_observe(&path, PATH_GROUP, &seen, true, 0);
    cr_expect_eq(describe().loss_source, LOSS_BY_GAPS);
    cr_expect_eq(describe().lost, 7);
    cr_expect_eq(describe().reordered, 2);
}

Test(path, numbers_that_no_network_explains_show_no_loss)
{
    static const struct host_traffic seen[] = {
        {.of = {[HOST_RECEIVED] = 49, [HOST_COPIES] = 48}},
        {.of = {[HOST_RECEIVED] = 69, [HOST_COPIES] = 1, [HOST_LATE] = 1}},
        {.of = {[HOST_RECEIVED] = 90, [HOST_SKIPPED] = 30000, [HOST_LATE] = 80}},
    };
    for (size_t i = 0; i < sizeof seen / sizeof *seen; i++) {
        path_observe(&path, PATH_GROUP, &seen[i], true, 0);
        cr_expect_eq(describe().loss_source, LOSS_UNKNOWN);
        cr_expect_eq(describe().lost, 0);
    }
}

Test(path, a_shortfall_is_a_loss_only_when_the_next_report_bears_it_out)
{
    report(100, 95);
    report(200, 200);
    cr_expect_eq(describe().lost, 0);
    report(300, 296);
    report(400, 391);
    cr_expect_eq(describe().lost, 4);
}

Test(path, percentiles_are_the_nearest_rank)
{
    add_round_trips(1000);
    struct round_trips trips = describe().round_trips;
    cr_expect_eq(trips.p50_ns, 500 * NS_PER_US);
    cr_expect_eq(trips.p99_ns, 990 * NS_PER_US);
    cr_expect_eq(trips.max_ns, 1000 * NS_PER_US);
}

Test(path, the_p99_of_a_few_round_trips_is_their_slowest)
{
    cr_expect_eq(describe().round_trips.count, 0);
    add_round_trips(20);
    cr_expect_eq(describe().round_trips.p99_ns, 20 * NS_PER_US);
}

Test(path, a_long_run_is_sampled_from_its_whole_length)
{
    add_round_trips(100000);
    struct round_trips trips = describe().round_trips;
    cr_expect_eq(trips.count, 100000);
    cr_expect_float_eq((double)trips.p50_ns, 50e6, 5e6);
    cr_expect_eq(trips.max_ns, 100000 * NS_PER_US);
}

/* Four reports a second for five seconds, each of 25 more. The first 7 came before we listened. */
static void report_until_death(uint64_t last_received)
{
    path.missed_start = true;
    for (uint64_t sent = 25; sent <= 500; sent += 25) {
        struct host_traffic seen = {.of[HOST_RECEIVED] = MIN(sent - 7, last_received)};
        path.sent = sent;
        path.reported_ns = sent * 10 * NS_PER_MS;
        path.speakers_gone = sent == 500;
        path.wants_sample = true;
        path_observe(&path, PATH_GROUP, &seen, true, path.reported_ns);
    }
}

Test(path, what_was_sent_before_we_listened_is_not_lost)
{
    report_until_death(493);
    cr_expect_eq(describe().lost, 0);
}

Test(path, one_that_dies_loses_all_the_rest_though_its_start_was_missed)
{
    report_until_death(200);
    cr_expect_eq(describe().lost, 293);
    cr_expect(describe().is_cut);
}

Test(path, a_member_of_which_nothing_came_lost_all_that_it_sent)
{
    path.has_member = true;
    report_until_death(0);
    cr_expect_eq(describe().lost, 500);
}

Test(path, a_reading_that_is_always_a_datagram_ahead_of_its_report_makes_no_loss)
{
    path.missed_start = true;
    for (uint64_t second = 1; second <= 6; second++) {
        struct host_traffic seen = {.of[HOST_RECEIVED] = MIN(20 * second, 100) + 1 - 7};
        path.sent = MIN(20 * second, 101);
        path.reported_ns = second * NS_PER_S;
        path.wants_sample = true;
        path_observe(&path, PATH_GROUP, &seen, true, path.reported_ns);
    }
    cr_expect_eq(describe().lost, 0);
}

Test(path, a_resend_is_a_duplicate_only_when_the_next_report_does_not_own_to_it)
{
    struct host_traffic seen = {.of = {[HOST_RECEIVED] = 101, [HOST_RESENDS] = 1}};
    path.sent = 100;
    for (uint64_t reports = 0; reports < 2; reports++) {
        path.wants_sample = true;
        path_observe(&path, PATH_GROUP, &seen, true, 0);
        cr_expect_eq(describe().duplicated, reports);
    }
}

static void report_at(uint64_t at_s, uint64_t sent, uint64_t received, uint64_t last_arrival_s)
{
    struct host_traffic seen = {.of = {[HOST_RECEIVED] = received, [HOST_SKIPPED] = at_s > 1},
                                .last_arrival_ns = last_arrival_s * NS_PER_S};
    path.sent = sent;
    path.reported_ns = at_s * NS_PER_S;
    path.wants_sample = true;
    path_observe(&path, PATH_GROUP, &seen, true, path.reported_ns);
}

/* An outage ends at 4 s, and 5 more losses than its 600 are found at 21 s. */
static uint64_t place_of_last_losses_s(uint64_t last_arrival_s)
{
    uint64_t span_ns[2];
    report_at(1, 100, 100, 1);
    report_at(4, 800, 200, 4);
    path.seen.last_arrival_ns = 19 * NS_PER_S; /* without a pause */
    report_at(19, 900, 300, 19);
    path.lost_in_timeline = 600;
    path.seen.last_arrival_ns = last_arrival_s * NS_PER_S;
    report_at(20, 1005, 400, last_arrival_s);
    report_at(21, 1005, 400, last_arrival_s);
    path_loss_span(&path, PATH_GROUP, 21 * NS_PER_S, span_ns);
    return span_ns[1] / NS_PER_S;
}

Test(path, losses_that_are_found_late_and_left_no_new_gap_are_the_last_outages)
{
    cr_expect_eq(place_of_last_losses_s(20), 4);
}

Test(path, the_first_losses_of_a_new_outage_are_not_the_last_ones)
{
    cr_expect_eq(place_of_last_losses_s(19), 20);
}

/* The sender is held up between its last 20 datagrams and the report that counts them. */
static bool is_cut_after_a_late_report(uint64_t lost)
{
    report_at(1, 100, 100 - lost, 1);
    report_at(2, 200, 200 - lost, 2);
    report_at(3, 300, 320 - lost, 3);
    path.speakers_gone = 1;
    report_at(4, 320, 320 - lost, 3);
    cr_expect_eq(describe().lost, lost);
    return describe().is_cut;
}

Test(path, a_late_report_makes_no_sound_path_dead)
{
    cr_expect_not(is_cut_after_a_late_report(0));
}

Test(path, a_late_report_makes_no_lossy_path_dead)
{
    cr_expect_not(is_cut_after_a_late_report(30));
}

Test(path, late_losses_that_the_outages_own_gaps_account_for_are_the_outages)
{
    uint64_t span_ns[2];
    report_at(1, 100, 100, 1);
    report_at(4, 800, 200, 4);
    path.lost_in_timeline = 600;
    struct host_traffic seen = {.of = {[HOST_RECEIVED] = 400, [HOST_SKIPPED] = 650},
                                .last_arrival_ns = 20 * NS_PER_S};
    path.seen = seen;
    path.sent = 1050;
    for (uint64_t at_s = 20; at_s <= 21; at_s++) {
        path.reported_ns = at_s * NS_PER_S;
        path.wants_sample = true;
        path_observe(&path, PATH_GROUP, &seen, true, path.reported_ns);
    }
    path_loss_span(&path, PATH_GROUP, 21 * NS_PER_S, span_ns);
    cr_expect_eq(span_ns[1] / NS_PER_S, 4);
}
