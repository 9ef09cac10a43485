/* The verdict on made-up figures. Host N is 10.0.0.N. */
#include "report/verdict/verdict.h"

#include "base/units.h"
#include "report/json/network_json.h"
#include "report/text/path_matrix.h"

#include <criterion/criterion.h>
#include <string.h>

#define HOST(number) (UINT64_C(0x0a000000) + (number))
#define NO_LIMIT ((struct verdict_terms){0})
#define MAX_LOSS ((struct verdict_terms){.limits = {.has_loss = true, .loss = 0.01}})
#define MAX_LATENCY ((struct verdict_terms){.limits.round_trip_ns = 5 * NS_PER_MS})
#define EACH_CELL(path)                                                                            \
    for (struct path_figures * (path) = network.matrix;                                            \
         (path) < network.matrix + network.matrix_count; (path)++)

static struct network_figures network;
static struct network_verdict verdict;

static void release(void)
{
    network_figures_release(&network);
}

TestSuite(verdict, .fini = release);

/* As host 1 sees it. */
static void make_sound(uint32_t hosts)
{
    release();
    network = (struct network_figures){.host_count = 1,
                                       .is_group = true,
                                       .attendee_count = hosts,
                                       .matrix_count = hosts * hosts,
                                       .second_count = 10,
                                       .loss_count = 3};
    cr_assert(network_figures_allocate(&network));
    network.hosts[0] = HOST(1);
    network.matrix_count = network.loss_count = 0;
    for (uint32_t from = 1; from <= hosts; from++) {
        network.attendees[from - 1].address = HOST(from);
        for (uint32_t to = 1; to <= hosts; to++) {
            network.matrix[network.matrix_count] = (struct path_figures){
                .from = HOST(from),
                .to = HOST(to),
                .received = 1000,
                .loss_source = LOSS_BY_COUNT,
                .knows_sender = true,
                .round_trips = {200, 100000, 200000, 300000},
                .delay = {.count = 1000, .p50_ns = 50000, .p99_ns = 250000, .max_ns = 400000}};
            network.matrix_count += from != to || hosts == 1;
        }
    }
}

static struct path_figures *cell(uint32_t from, uint32_t to)
{
    EACH_CELL(path)
    {
        if (path->from == HOST(from) && path->to == HOST(to)) {
            return path;
        }
    }
    abort();
}

static struct path_figures *lose(struct path_figures *path, uint64_t lost)
{
    path->lost = lost;
    path->received = 1000 - lost;
    return path;
}

static void forget_cells(ip_address from, ip_address to)
{
    uint32_t kept = 0;
    EACH_CELL(path)
    {
        if (path->from != from && path->to != to) {
            network.matrix[kept++] = *path;
        }
    }
    network.matrix_count = kept;
}

static bool passes(struct verdict_terms terms)
{
    verdict_judge(&verdict, &network, terms);
    return verdict_passes(&verdict);
}

static void expect_sentence(uint32_t at, const char *words)
{
    cr_assert(strstr(verdict.sentences[at].text, words) != NULL,
              "the verdict says \"%s\", not \"%s\"", verdict.sentences[at].text, words);
}

static void expect(struct verdict_terms terms, bool should_pass, const char *words)
{
    cr_assert(passes(terms) == should_pass, "the wrong outcome: %s", verdict.sentences[0].text);
    expect_sentence(0, words);
}

Test(verdict, on_a_sound_network_is_one_sentence_with_its_figures)
{
    make_sound(3);
    expect(MAX_LOSS, true,
           "sound on all 6 paths between 3 hosts: nothing lost of 6,000 datagrams, and "
           "a round trip of at most 0.3 ms (p99 of 1,000 samples).");
    cr_assert_eq(verdict.count, 1);
}

Test(verdict, blames_the_network_for_disorder_only_if_the_sender_reports)
{
    make_sound(2);
    struct path_figures *path = cell(2, 1);
    path->duplicated = 400;
    expect(NO_LIMIT, true, "delivered 40% of the datagrams as duplicates");
    path->knows_sender = false;
    expect(NO_LIMIT, true,
           "repeated in 40% of the datagrams, by the sender's doing or the network's");
    path->duplicated = 0;
    path->reordered = 400;
    expect(NO_LIMIT, true, "went back in 40% of the datagrams, by the sender's doing");
}

Test(verdict, counts_a_path_to_itself_only_on_loopback)
{
    make_sound(1);
    cr_assert(passes(NO_LIMIT));
    expect(MAX_LOSS, false, "no other host was heard");
    network.matrix->from = network.matrix->to = network.hosts[0] = network.attendees->address =
        0x7f000001;
    expect(MAX_LOSS, true, "127.0.0.1 to itself, is sound");
}

Test(verdict, fails_a_missing_host_or_a_dead_path_with_no_limit_and_on_a_ramp)
{
    make_sound(3);
    network.capacity = (struct capacity){
        .step_count = 1, .is_complete = true, .packets_per_s = 495, .bits_per_s = 6000000};
    struct verdict_terms ramp = {.limits = MAX_LOSS.limits, .is_ramp = true};
    lose(cell(2, 3), 500);
    expect(ramp, true, "495 datagrams a second held (6.00 Mb/s)");
    lose(cell(2, 3), 1000);
    expect(NO_LIMIT, false,
           "10.0.0.2 to 10.0.0.3 lost 100% (1,000 of 1,000), in that direction only");
    cr_assert_not(passes(ramp));
    make_sound(3);
    network.missing_hosts = 2;
    expect(NO_LIMIT, false, "2 hosts are missing");
}

Test(verdict, meets_no_limit_with_a_path_without_a_trace_unless_its_sender_sent_nothing)
{
    make_sound(3);
    *cell(2, 3) = network.matrix[network.matrix_count - 1];
    network.matrix_count--;
    expect(MAX_LOSS, false, "10.0.0.2 to 10.0.0.3 gave no figures");
    forget_cells(HOST(2), 0);
    cr_assert(passes(MAX_LOSS) && passes(MAX_LATENCY));
}

Test(verdict, takes_a_path_without_a_trace_for_dead_between_two_merged_results)
{
    make_sound(2);
    network.hosts[network.host_count++] = HOST(2);
    network.attendees[0].has_sent = true;
    *cell(1, 2) = network.matrix[--network.matrix_count];
    expect(NO_LIMIT, false, "10.0.0.1 to 10.0.0.2 lost 100%");
}

Test(verdict, says_why_a_host_has_no_figures_and_meets_no_limit)
{
    static const char *const reasons[] = {[PRESENCE_PARTIAL] = "fell silent",
                                          [PRESENCE_HEARD] = "sends no reports",
                                          [PRESENCE_OLDER] = "runs 0.2"};
    for (int presence = PRESENCE_PARTIAL; presence <= PRESENCE_OLDER; presence++) {
        make_sound(3);
        network.attendees[2].presence = presence;
        forget_cells(0, HOST(3));
        expect(NO_LIMIT, true, reasons[presence]);
        expect(MAX_LATENCY, false, "The paths into 10.0.0.3");
    }
}

Test(verdict, with_a_server_needs_only_its_paths)
{
    make_sound(3);
    network.is_group = false;
    struct path_figures star[] = {*cell(1, 2), *cell(2, 1), *cell(1, 3), *cell(3, 1)};
    memcpy(network.matrix, star, sizeof star);
    network.matrix_count = COUNT_OF(star);
    expect(MAX_LOSS, true, "all 4 paths");
}

Test(verdict, folds_paths_into_their_cause)
{
    static const struct {
        uint32_t senders; /* a bit for each host */
        uint32_t receivers;
        bool both_ways;
        const char *words;
    } cases[] = {
        {0x1f, 0x04, false, "Everything into 10.0.0.3 (4 paths) lost 20%; the limit is 1%."},
        {0x06, 0x1f, false, "Everything out of 10.0.0.2 and 10.0.0.3 (8 paths)"},
        {0x04, 0x1f, true, "Everything into and out of 10.0.0.3 (8 paths)"},
        {0x03, 0x1c, true,
         "partition between [10.0.0.1 and 10.0.0.2] and [10.0.0.3, 10.0.0.4 and 10.0.0.5]"},
        {0x18, 0x07, false, "In one direction only, everything from [10.0.0.4 and 10.0.0.5] to ["},
        {0x01, 0x02, true, "Both directions between 10.0.0.1 and 10.0.0.2"},
        {0x1f, 0x1f, false, "Every path (all 20)"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        make_sound(5);
        EACH_CELL(path)
        {
            uint32_t from = 1U << (path->from - HOST(1));
            uint32_t to = 1U << (path->to - HOST(1));
            if (((from & cases[i].senders) && (to & cases[i].receivers)) ||
                (cases[i].both_ways && (to & cases[i].senders) && (from & cases[i].receivers))) {
                lose(path, 200);
            }
        }
        expect(MAX_LOSS, false, cases[i].words);
        cr_assert_eq(verdict.count, 1);
    }
}

Test(verdict, names_the_kind_of_loss_and_ranks_by_harm)
{
    make_sound(4);
    lose(cell(1, 2), 200)->corrupted = 200;
    lose(cell(2, 3), 1000)->unicast.sent = 50;
    lose(cell(3, 4), 900)->fitting_size = 1372;
    lose(cell(4, 1), 300)->longest_gap_ns = 3 * NS_PER_S;
    for (; network.loss_count < 3; network.loss_count++) {
        network.losses[network.loss_count] =
            (struct path_second){HOST(4), HOST(1), 4 + network.loss_count, 100};
    }
    cell(1, 3)->knows_dscp = true;
    cell(1, 3)->dscp_sent = 46;
    cell(2, 1)->datagram_size = 500;

    expect(MAX_LOSS, false, "multicast is filtered here; unicast works");
    expect_sentence(1, "over 1372 bytes do not fit, so the MTU is 1400");
    expect_sentence(2, "outage of 3.0 s, between 4 s and 7 s");
    expect_sentence(3, "20% (200 of 1,000), in that direction only, as corrupted frames");
    expect_sentence(4, "remarked from 46 to 0");
    expect_sentence(5, "different --size");
}

Test(verdict, holds_a_hosts_own_drops_to_the_limit_and_names_it)
{
    make_sound(2);
    cell(2, 1)->dropped_by_sender = 1000;
    cr_assert(passes(NO_LIMIT));
    expect(MAX_LOSS, false, "10.0.0.2 dropped 50% of the load (1,000) in its own queue");
    cell(2, 1)->dropped_by_sender = 5;
    cr_assert(passes(MAX_LOSS));
    cell(2, 1)->dropped_ring = 100;
    expect(MAX_LOSS, false, "10.0.0.1 dropped 10%");
}

Test(verdict, judges_the_worse_of_the_loads_round_trip_and_the_side_channels)
{
    make_sound(2);
    cell(1, 2)->delay.p99_ns = 4 * NS_PER_MS;
    cr_assert(passes(MAX_LATENCY));
    cell(2, 1)->delay.p50_ns = cell(2, 1)->delay.p99_ns = 2 * NS_PER_MS;
    expect(MAX_LATENCY, false, "6 ms (p99 of 1,000 samples): the load took 4 ms from 10.0.0.1 to");
    make_sound(2);
    cell(1, 2)->round_trips.max_ns = 9 * NS_PER_MS;
    cr_assert(passes(MAX_LATENCY));
    cell(1, 2)->round_trips.count = 99;
    expect(MAX_LATENCY, false, "9 ms (the slowest of 99 samples, too few for a p99) on the side");
    EACH_CELL(path)
    {
        path->round_trips.count = path->delay.count = 0;
    }
    expect(MAX_LATENCY, false, "could not be measured");
}

Test(verdict, after_a_merge_takes_a_hosts_own_row_over_one_passed_on)
{
    make_sound(3);
    network.hosts[0] = HOST(3);
    lose(cell(1, 3), 200);
    cell(1, 2)->received = 900;
    struct network_figures own = network;
    network = (struct network_figures){0};
    make_sound(3);
    cell(1, 3)->received = 5000;
    network.attendees[2].presence = PRESENCE_MISSING;
    network.missing_hosts = 1;
    expect(NO_LIMIT, false, "10.0.0.3 is missing");

    cr_assert(network_figures_merge(&network, &own));

    expect(NO_LIMIT, true, "10.0.0.1 to 10.0.0.3 lost 20%");
    cr_assert(network.matrix_count == 6 && cell(1, 2)->received == 1000);
    network_figures_release(&own);
}

Test(verdict, is_the_same_from_the_json)
{
    make_sound(3);
    lose(cell(1, 2), 1000)->unicast.sent = 50;
    cell(3, 2)->delay.p99_ns = 9 * NS_PER_MS;
    cell(1, 3)->round_trips.count = 99;
    passes(MAX_LATENCY);
    struct network_verdict before = verdict;
    struct error error;
    json_t *object = json_object();
    network_to_json(&network, object);
    release();
    cr_assert(network_from_json(&network, object, &error));
    expect(MAX_LATENCY, false, before.sentences[0].text);
    expect_sentence(1, before.sentences[1].text);
    cr_assert(
        json_is_null(json_at(json_array_get(json_at(object, "network.paths"), 1), "rtt_us.p99")));
    cr_assert_eq(json_number_value(json_at(json_array_get(json_at(object, "network.paths"), 3),
                                           "load_rtt_us.p99")),
                 9050);
    json_decref(object);
}

Test(verdict, and_the_matrix_of_200_hosts_fit_a_screen_and_hide_no_path)
{
    char *text;
    size_t size;
    make_sound(200);
    lose(cell(200, 7), 1000);
    expect(NO_LIMIT, false, "10.0.0.200 to 10.0.0.7 lost 100%");
    FILE *stream = open_memstream(&text, &size);
    path_matrix_print(&network, stream);
    fclose(stream);
    cr_assert(strstr(text, "  50  10.0.0.197 +3   .D........ .......... ") != NULL, "%s", text);
    free(text);
}
