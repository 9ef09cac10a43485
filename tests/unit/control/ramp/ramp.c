/* Ramps on virtual time. Host 1 sits behind a link that may be narrow, lossy or dead. */
#include "control/ramp/ramp.h"
#include "control/side_channel/barrier.h"
#include "protocol/cs244b/cs244b.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    HOSTS = 3,
    IN_FLIGHT = 16,
    FRAME_BYTES = 1514,
    QUEUE_FRAMES = 35,
    USUAL_PER_ROBOT = 6,
};

struct test_host {
    struct side_channel channel;
    struct ramp ramp;
    uint64_t clock_ns;
    uint64_t sent;
    uint64_t owed; /* in thousandths of a datagram */
    uint32_t rate;
    uint32_t most_per_s;    /* that it can send; zero for no limit */
    uint32_t applies_per_s; /* of host 0's datagrams; zero for no limit */
    double applied;
    uint64_t overdue;
    bool is_dead;
    uint64_t received[HOSTS];
};

static struct {
    uint32_t per_s; /* zero for no limit */
    double room;
    uint32_t loss_percent;
    uint32_t report_loss_percent; /* everywhere */
    bool drops_game;
    bool drops_reports;
} link;

static struct {
    uint32_t from;
    size_t length;
    uint8_t bytes[SIDE_DATAGRAM_MAX];
} wire[IN_FLIGHT];

static struct region region;
static struct test_host hosts[HOSTS];
static uint32_t host_count;
static uint32_t wire_count;
static struct random chance;
static struct traffic_reading reading = {.is_complete = true};
static bool ramps;
static const struct capacity *const capacity = &hosts[0].ramp.capacity;

static void release(void)
{
    region_release(&region);
}

TestSuite(ramp, .fini = release);

static void put_on_wire(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    cr_assert(wire_count < IN_FLIGHT && to == EVERYONE);
    memcpy(wire[wire_count].bytes, bytes, length);
    wire[wire_count].length = length;
    wire[wire_count++].from = (uint32_t)((struct test_host *)driver - hosts);
}

static bool happens(uint32_t percent)
{
    return percent > 0 && random_between(&chance, 0, 99) < percent;
}

static bool crosses_link(void)
{
    bool crosses =
        !link.drops_game && !happens(link.loss_percent) && (link.per_s == 0 || link.room >= 1);
    link.room -= crosses;
    return crosses;
}

static void send_game(uint32_t from)
{
    struct test_host *host = &hosts[from];
    uint32_t playing = ramps && !host->ramp.rests_robots ? host->channel.status.robots : 0;
    uint32_t rate = MAX(host->rate, USUAL_PER_ROBOT * playing);
    host->owed += host->most_per_s > 0 ? MIN(rate, host->most_per_s) : rate;
    for (; host->owed >= 1000; host->owed -= 1000) {
        host->sent++;
        for (uint32_t to = 0; to < host_count; to++) {
            hosts[to].received[from] += to != 1 || from == 1 || crosses_link();
        }
    }
}

static void take_reports(uint32_t to)
{
    for (uint32_t i = 0; i < wire_count; i++) {
        bool is_cut = link.drops_reports && to == 1 && wire[i].from != 1;
        if (!is_cut && !happens(link.report_loss_percent)) {
            struct packet packet = {wire[i].bytes, wire[i].length,
                                    endpoint_of(wire[i].from + 1, SIDE_PORT)};
            side_channel_on_packet(&hosts[to].channel, &packet, hosts[to].clock_ns);
        }
    }
}

/* For one millisecond. */
static void apply_packets(struct test_host *host)
{
    double waiting = (double)host->received[0] - host->applied;
    double taken = host->applies_per_s > 0 ? MIN(waiting, host->applies_per_s / 1000.0) : waiting;
    host->applied += taken;
    host->overdue += waiting > 25 * taken ? (uint64_t)taken : 0;
    reading.of[TOTAL_TIMED] = (uint64_t)host->applied;
    reading.of[TOTAL_OVERDUE] = host->overdue;
}

static void advance(struct test_host *host)
{
    apply_packets(host);
    reading.of[TOTAL_SENT] = host->sent;
    for (reading.host_count = 0; reading.host_count < host_count; reading.host_count++) {
        reading.hosts[reading.host_count] = (struct host_traffic){
            .address = reading.host_count + 1, .of = {host->received[reading.host_count]}};
    }
    side_channel_on_reading(&host->channel, &reading, host->clock_ns);
    host->rate = ramps ? ramp_advance(&host->ramp, &reading, host->clock_ns) : 0;
    if (host->ramp.is_done) {
        host->channel.status.stage = SIDE_SETTLING;
    }
}

static void run_ms(uint32_t duration_ms)
{
    for (; duration_ms > 0; duration_ms--) {
        link.room = MIN(link.room + link.per_s / 1000.0, QUEUE_FRAMES);
        for (uint32_t i = 0; i < host_count; i++) {
            hosts[i].clock_ns += NS_PER_MS;
            take_reports(i);
        }
        wire_count = 0;
        for (uint32_t i = 0; i < host_count; i++) {
            if (!hosts[i].is_dead) {
                advance(&hosts[i]);
            }
        }
        for (uint32_t i = 0; i < host_count; i++) {
            if (!hosts[i].is_dead) {
                send_game(i);
            }
        }
    }
}

/* A zero ends the list. */
static void meet(const uint32_t robots[HOSTS])
{
    chance = random_seeded(1);
    for (host_count = 0; host_count < HOSTS && robots[host_count] > 0; host_count++) {
        struct test_host *host = &hosts[host_count];
        struct side_config config = {.protocol = &cs244b_protocol,
                                     .game = side_group(0, false),
                                     .own_address = host_count + 1,
                                     .speaks = true,
                                     .hosts_max = 8,
                                     .identity_seed = host_count};
        host->clock_ns = (1 + 777 * host_count) * NS_PER_S;
        side_channel_init(&host->channel, &region, &config,
                          &(struct host){.driver = host, .send = put_on_wire}, host->clock_ns);
        host->channel.listening_ns = host->clock_ns;
        host->channel.status.is_swarm = true;
        host->channel.status.robots = robots[host_count];
    }
}

static void begin_with(struct path_limits limits)
{
    run_ms(2000);
    for (uint32_t i = 0; i < host_count; i++) {
        cr_assert_eq(barrier_gather(&hosts[i].channel, false, hosts[i].clock_ns), host_count);
        hosts[i].channel.status.stage = SIDE_PLAYING;
        ramp_init(&hosts[i].ramp, &region, &hosts[i].channel, NULL,
                  (struct ramp_config){limits, FRAME_BYTES}, hosts[i].clock_ns);
    }
    ramps = true;
}

static void begin(const uint32_t robots[HOSTS], uint32_t link_per_s)
{
    meet(robots);
    link.per_s = link_per_s;
    begin_with((struct path_limits){.has_loss = true, .loss = 0.01});
}

static bool is_same_step(const struct ramp_step *a, const struct ramp_step *b)
{
    return a->offered_per_s == b->offered_per_s && a->delivered_per_s == b->delivered_per_s &&
           a->loss == b->loss && a->bottleneck == b->bottleneck && a->at_host == b->at_host &&
           a->from_host == b->from_host && a->bits_per_s == b->bits_per_s &&
           a->round_trip_ns == b->round_trip_ns && a->p99_ns == b->p99_ns &&
           a->round_trip_samples == b->round_trip_samples;
}

/* All that live must be done by then, with one result, and send no more load. */
static void finish_within_s(uint32_t limit_s)
{
    for (uint32_t s = 0; s < limit_s && !hosts[0].ramp.is_done; s++) {
        run_ms(1000);
    }
    cr_assert(hosts[0].ramp.is_done);
    run_ms(2000);
    for (const struct test_host *host = hosts; host < hosts + host_count; host++) {
        const struct capacity *theirs = &host->ramp.capacity;
        if (host->is_dead) {
            continue;
        }
        cr_assert(host->ramp.is_done && host->rate == 0 && !host->ramp.rests_robots);
        cr_assert(theirs->step_count == capacity->step_count && theirs->robots == capacity->robots);
        cr_assert(theirs->packets_per_s == capacity->packets_per_s &&
                  theirs->is_complete == capacity->is_complete);
        for (uint32_t i = 0; i < capacity->step_count; i++) {
            cr_assert(is_same_step(&theirs->steps[i], &capacity->steps[i]), "step %u", i + 1);
        }
    }
}

static void expect_the_links_rate(uint32_t limit_s)
{
    finish_within_s(limit_s);
    cr_assert(capacity->is_complete && capacity->failure == RAMP_FAILURE_NONE);
    cr_assert(capacity->limit.bottleneck == BOTTLENECK_NETWORK && capacity->limit.at_host == 2);
    cr_assert_float_eq((double)capacity->packets_per_s, link.per_s,
                       0.04 * link.per_s + QUEUE_FRAMES / 6.0, "%lu a second",
                       capacity->packets_per_s);
    cr_assert_eq(capacity->bits_per_s, capacity->packets_per_s * FRAME_BYTES * 8);
}

Test(ramp, narrows_in_on_a_links_rate_from_below)
{
    begin((uint32_t[HOSTS]){10, 10}, 7075);
    expect_the_links_rate(45);
    cr_assert_eq(capacity->limit.from_host, 1);
    cr_assert_float_eq((double)capacity->robots, (double)capacity->packets_per_s / USUAL_PER_ROBOT,
                       10);
}

Test(ramp, finds_a_link_that_is_slower_than_ordinary_play)
{
    begin((uint32_t[HOSTS]){100, 100}, 495);
    expect_the_links_rate(40);
}

Test(ramp, finds_a_link_of_a_few_datagrams_a_second)
{
    begin((uint32_t[HOSTS]){1, 1}, 20);
    expect_the_links_rate(90);
}

Test(ramp, loads_the_path_from_a_host_with_one_robot)
{
    begin((uint32_t[HOSTS]){1, 100}, 7075);
    expect_the_links_rate(45);
}

Test(ramp, does_not_blame_a_host_for_having_one_robot)
{
    begin((uint32_t[HOSTS]){100, 1}, 7075);
    expect_the_links_rate(45);
}

Test(ramp, adds_up_unequal_hosts_though_half_of_all_reports_are_lost)
{
    begin((uint32_t[HOSTS]){50, 7, 1}, 7075);
    link.report_loss_percent = 50;
    expect_the_links_rate(60);
}

Test(ramp, says_how_many_robots_fit_where_heartbeats_are_too_much)
{
    begin((uint32_t[HOSTS]){500, 500}, 495);
    finish_within_s(20);
    cr_assert(capacity->failure == RAMP_FAILURE_LEAST_LOAD && capacity->packets_per_s == 0);
    cr_assert_float_eq((double)capacity->robots_that_fit, 495 / 2.9, 3);
}

Test(ramp, finds_no_capacity_on_a_path_that_loses_at_any_load)
{
    begin((uint32_t[HOSTS]){1, 1}, 0);
    link.loss_percent = 5;
    finish_within_s(30);
    cr_assert(capacity->failure == RAMP_FAILURE_LEAST_LOAD && capacity->packets_per_s == 0);
    cr_assert_eq(capacity->robots_that_fit, 0);
}

Test(ramp, blames_the_same_one_of_two_equally_slow_senders_everywhere)
{
    begin((uint32_t[HOSTS]){10, 10}, 0);
    hosts[0].most_per_s = hosts[1].most_per_s = 3000;
    finish_within_s(45);
    cr_assert(capacity->is_complete && capacity->limit.bottleneck == BOTTLENECK_SENDER);
}

Test(ramp, is_not_capped_by_one_stall_of_a_sender)
{
    begin((uint32_t[HOSTS]){10, 10}, 7075);
    run_ms(3000);
    hosts[0].most_per_s = 1;
    run_ms(300);
    hosts[0].most_per_s = 0;
    expect_the_links_rate(45);
    cr_assert_eq(capacity->steps[0].bottleneck, BOTTLENECK_SENDER);
}

Test(ramp, holds_no_step_that_a_host_only_queues)
{
    begin((uint32_t[HOSTS]){10, 10}, 0);
    hosts[1].applies_per_s = 7000;
    finish_within_s(60);
    cr_assert(capacity->is_complete && capacity->limit.bottleneck == BOTTLENECK_RECEIVER);
    cr_assert_eq(capacity->limit.at_host, 2);
    cr_assert_float_eq((double)capacity->packets_per_s, 7000, 0.05 * 7000, "%lu a second",
                       capacity->packets_per_s);
}

Test(ramp, ends_at_its_ceiling)
{
    begin((uint32_t[HOSTS]){10}, 0);
    finish_within_s(40);
    cr_assert(capacity->is_complete && hosts[0].ramp.search.held == RAMP_CEILING_PER_S);
    cr_assert_eq(capacity->limit.bottleneck, BOTTLENECK_NONE);
}

Test(ramp, names_a_host_that_dies)
{
    begin((uint32_t[HOSTS]){10, 10, 10}, 0);
    run_ms(5000);
    hosts[2].is_dead = true;
    finish_within_s(5);
    for (uint32_t i = 0; i < 2; i++) {
        const struct capacity *own = &hosts[i].ramp.capacity;
        cr_assert(!own->is_complete && own->failure == RAMP_FAILURE_SILENT_HOST);
        cr_assert_eq(own->failed_host, 3);
    }
}

Test(ramp, names_a_path_that_carries_no_load_whatever_the_limit)
{
    meet((uint32_t[HOSTS]){10, 10});
    link.drops_game = true;
    begin_with((struct path_limits){.round_trip_ns = NS_PER_S});
    finish_within_s(6);
    cr_assert(!capacity->is_complete && capacity->failure == RAMP_FAILURE_DEAD_PATH);
    cr_assert(capacity->limit.from_host == 1 && capacity->limit.at_host == 2);
}

/* At some of these moments one host has the other's verdict, and the other lacks its own. */
Test(ramp, ends_with_the_same_steps_whenever_a_path_dies_one_way)
{
    for (uint32_t cut_ms = 6200; cut_ms < 6600; cut_ms += 20) {
        memset(hosts, 0, sizeof hosts);
        link.drops_game = link.drops_reports = ramps = false;
        wire_count = 0;
        begin((uint32_t[HOSTS]){10, 10}, 0);
        run_ms(cut_ms);
        link.drops_game = link.drops_reports = true;
        finish_within_s(6);
        cr_assert(!capacity->is_complete && capacity->failure == RAMP_FAILURE_DEAD_PATH);
        cr_assert(capacity->limit.from_host == 1 && capacity->limit.at_host == 2);
        cr_assert_eq(hosts[1].ramp.capacity.failed_host, 1);
    }
}

Test(ramp, measures_no_loopback_in_place_of_hosts_that_never_came)
{
    meet((uint32_t[HOSTS]){10});
    hosts[0].channel.status.hosts = 2;
    begin_with((struct path_limits){.has_loss = true});
    finish_within_s(1);
    cr_assert(!capacity->is_complete && capacity->step_count == 0);
}

Test(ramp, goes_no_lower_than_a_host_of_the_last_release_can_follow)
{
    meet((uint32_t[HOSTS]){100, 100});
    hosts[0].channel.detail.is_present = hosts[1].channel.detail.is_present = false;
    link.per_s = 495;
    begin_with((struct path_limits){.has_loss = true, .loss = 0.01});
    finish_within_s(5);
    cr_assert(capacity->failure == RAMP_FAILURE_OLDER_HOST && capacity->failed_host == 2);
    cr_assert_eq(capacity->step_count, 1);
}
