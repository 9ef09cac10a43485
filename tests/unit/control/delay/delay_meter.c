/* One sender and one receiver on virtual time, with clocks that have nothing in common. */
#include "control/delay/delay_meter.h"
#include "protocol/cs244b/cs244b.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    SENDER,
    RECEIVER,
    HOSTS,
    IN_FLIGHT = 1 << 16,
};

static struct test_host {
    struct side_channel channel;
    struct delay_meter meter;
    struct selector selector;
    uint64_t epoch_ns;
    uint64_t sample_bytes; /* that it has sent */
} hosts[HOSTS];

static struct region region;
static struct traffic_reading reading = {.is_complete = true};
static uint64_t now_ns;
static uint64_t sequence;
static bool is_cut[HOSTS]; /* the side channel, from that host */

static struct flight {
    uint64_t hash;
    uint64_t due_ns;
} flights[IN_FLIGHT];
static uint32_t flights_begun, flights_ended;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)to;
    struct test_host *from = driver;
    struct side_datagram datagram;
    cr_assert(side_decode(bytes, length, &datagram));
    struct side_body body = datagram.bodies[SIDE_SAMPLES];
    from->sample_bytes += body.length;
    ip_address address = from->channel.config.own_address;
    for (struct test_host *host = hosts; host < hosts + HOSTS && !is_cut[from - hosts]; host++) {
        uint64_t at_ns = host->epoch_ns + now_ns;
        bool is_report =
            side_channel_on_datagram(&host->channel, &datagram, address, at_ns) == VERDICT_APPLIED;
        const struct speaker *speaker = side_channel_sender(&host->channel, &datagram, address);
        if (is_report) {
            delay_meter_on_report(&host->meter, speaker);
        } else if (speaker != NULL && body.bytes != NULL) {
            delay_meter_on_message(&host->meter, speaker, body, at_ns);
        }
    }
}

static void open_hosts(void)
{
    for (uint32_t i = 0; i < HOSTS; i++) {
        struct test_host *host = &hosts[i];
        struct side_config config = {.protocol = &cs244b_protocol,
                                     .own_address = i + 1,
                                     .speaks = true,
                                     .hosts_max = HOSTS,
                                     .identity_seed = i};
        host->epoch_ns = (5000 - 4000 * i) * NS_PER_S;
        side_channel_init(&host->channel, &region, &config,
                          &(struct host){.driver = host, .send = on_send}, host->epoch_ns);
        delay_meter_init(&host->meter, &region, &host->channel);
    }
}

static void close_hosts(void)
{
    region_release(&region);
}

TestSuite(delay_meter, .init = open_hosts, .fini = close_hosts);

static bool picks(struct test_host *host, uint64_t hash)
{
    return selector_picks(&host->selector, hash, sample_reporter_budget(&host->meter.reporter),
                          host->epoch_ns + now_ns);
}

/* The path keeps order. A delay of NEVER loses the datagram. */
static void transmit(uint64_t hash, uint64_t delay_ns)
{
    if (picks(&hosts[SENDER], hash)) {
        sample_reporter_on_sent(&hosts[SENDER].meter.reporter, hash,
                                hosts[SENDER].epoch_ns + now_ns);
    }
    if (delay_ns != NEVER) {
        flights[flights_begun++ % IN_FLIGHT] = (struct flight){hash, now_ns + delay_ns};
    }
}

static void run(uint32_t ms, uint32_t per_ms, uint64_t delay_ms)
{
    for (uint64_t end_ns = now_ns + ms * NS_PER_MS; now_ns < end_ns; now_ns += NS_PER_MS) {
        for (uint32_t i = 0; i < HOSTS; i++) {
            side_channel_on_reading(&hosts[i].channel, &reading, hosts[i].epoch_ns + now_ns);
            delay_meter_poll(&hosts[i].meter, hosts[i].epoch_ns + now_ns);
        }
        for (uint32_t i = 0; i < per_ms; i++) {
            transmit(scramble(++sequence), delay_ms == NEVER ? NEVER : delay_ms * NS_PER_MS);
        }
        for (const struct flight *flight;
             flights_ended < flights_begun &&
             (flight = &flights[flights_ended % IN_FLIGHT])->due_ns <= now_ns;
             flights_ended++) {
            if (picks(&hosts[RECEIVER], flight->hash)) {
                delay_meter_on_arrival(&hosts[RECEIVER].meter, SENDER + 1, flight->hash,
                                       hosts[RECEIVER].epoch_ns + now_ns);
            }
        }
    }
}

static void enter(enum side_stage stage)
{
    hosts[SENDER].channel.status.stage = (uint8_t)stage;
    run(1, 0, 0);
}

static void begin_play(void)
{
    run(1000, 1, 0);
    run(2000, 0, 0);
    enter(SIDE_PLAYING);
}

static struct delay_figures end_play(void)
{
    enter(SIDE_SETTLING);
    run(5000, 1, 0);
    return delay_meter_describe(&hosts[RECEIVER].meter, SENDER + 1);
}

/* The error allows for buckets, and for 30 ppm of wander between bounds that span the run. */
static void expect_near(uint64_t measured_ns, struct delay_figures figures, uint64_t true_ms)
{
    uint64_t true_ns = true_ms * NS_PER_MS;
    cr_expect_leq(MAX(measured_ns, true_ns) - MIN(measured_ns, true_ns), figures.error_ns,
                  "%lu, not %lu", measured_ns, true_ns);
    cr_expect_lt(figures.error_ns, figures.p99_ns / 128 + now_ns / 1000000 + 10 * NS_PER_US,
                 "error %lu", figures.error_ns);
}

Test(delay_meter, counts_what_was_sent_in_play_however_late_it_comes)
{
    begin_play();
    run(2000, 1, 3000);
    struct delay_figures figures = end_play();
    cr_expect(figures.count >= 260 && figures.count <= 280, "%lu samples", figures.count);
    cr_expect_leq(hosts[SENDER].sample_bytes, 6 * figures.count + 500);
    expect_near(figures.p50_ns, figures, 3000);
    expect_near(figures.max_ns, figures, 3000);
}

Test(delay_meter, samples_all_of_a_light_load_and_its_jitter)
{
    begin_play();
    for (uint32_t i = 0; i < 20; i++) {
        run(1, 1, 10 + i % 2 * 4);
        run(499, 0, 0);
    }
    struct delay_figures figures = end_play();
    cr_expect_eq(figures.count, 20);
    cr_expect(figures.knows_jitter);
    cr_expect_eq(figures.jitter_ns, 4 * NS_PER_MS);
}

Test(delay_meter, follows_a_load_that_leaps_and_weighs_samples_by_it)
{
    begin_play();
    run(5000, 1, 2);
    delay_meter_begin_window(&hosts[RECEIVER].meter, hosts[RECEIVER].epoch_ns + now_ns);
    run(1000, 3000, 9);
    struct delay_figures figures = end_play();
    struct delay_figures window = delay_meter_describe_window(&hosts[RECEIVER].meter, SENDER + 1);
    cr_expect(window.count >= 125 && window.count <= 140, "%lu samples", window.count);
    expect_near(figures.p50_ns, figures, 9);
}

Test(delay_meter, keeps_the_start_of_a_long_run)
{
    begin_play();
    run(10000, 1, 50);
    run(290000, 1, 5);
    struct delay_figures figures = end_play();
    cr_expect_geq(figures.count, 300 * 134);
    expect_near(figures.p50_ns, figures, 5);
    expect_near(figures.p99_ns, figures, 50);
}

/* One datagram gets through. The next is lost, and is sent again after a while. */
static void expect_no_false_sample(uint32_t wait_ms, uint32_t then_cut_ms)
{
    begin_play();
    run(1, 1, 7);
    run(1, 1, NEVER);
    run(wait_ms, 0, 0);
    sample_reporter_on_repeat(&hosts[SENDER].meter.reporter, scramble(sequence),
                              hosts[SENDER].epoch_ns + now_ns);
    transmit(scramble(sequence), 7 * NS_PER_MS);
    is_cut[SENDER] = true;
    run(then_cut_ms, 0, 0);
    is_cut[SENDER] = false;
    struct delay_figures figures = end_play();
    cr_expect_eq(figures.count, 1);
    expect_near(figures.max_ns, figures, 7);
}

Test(delay_meter, takes_no_sample_from_a_prompt_repeat)
{
    expect_no_false_sample(100, 0);
}

Test(delay_meter, takes_no_sample_from_a_repeat_of_what_was_reported)
{
    expect_no_false_sample(2500, 0);
}

Test(delay_meter, takes_no_sample_from_a_repeat_whose_news_is_lost)
{
    expect_no_false_sample(2500, 6000);
}

Test(delay_meter, takes_the_first_of_two_copies)
{
    begin_play();
    run(1, 1, 7);
    flights[flights_begun++] = (struct flight){scramble(sequence), now_ns + 300 * NS_PER_MS};
    flights[flights_begun++] = (struct flight){scramble(sequence), now_ns + 3000 * NS_PER_MS};
    struct delay_figures figures = end_play();
    cr_expect_eq(figures.count, 1);
    expect_near(figures.max_ns, figures, 7);
}

static void tell(uint64_t at_ms, uint32_t sample_tag, uint32_t repeat_tag)
{
    uint64_t at_us = (hosts[SENDER].epoch_ns + now_ns) / NS_PER_US + at_ms * 1000;
    struct samples_message message = {.clock_us = at_us,
                                      .complete_to_us = at_us,
                                      .rank_max = UINT32_MAX,
                                      .repeats = {repeat_tag != 0, {{repeat_tag, at_us - 90000}}},
                                      .samples = {sample_tag != 0, {{sample_tag, at_us}}}};
    uint8_t body[SIDE_BODY_MAX];
    side_channel_send(&hosts[SENDER].channel, SIDE_SAMPLES, body, samples_encode(&message, body));
}

Test(delay_meter, takes_an_overtaken_message_unless_it_missed_a_repeat)
{
    struct delay_meter *meter = &hosts[RECEIVER].meter;
    run(1000, 0, 0);
    for (uint32_t tag = 1; tag <= 2; tag++) {
        tell(100, 0, tag == 2 ? tag : 0);
        tell(0, tag, 0);
        delay_meter_on_arrival(meter, SENDER + 1, tag,
                               hosts[RECEIVER].epoch_ns + now_ns + 50 * NS_PER_MS);
        run(1000, 0, 0);
        cr_expect_eq(delay_meter_describe(meter, SENDER + 1).count, 1);
    }
}

Test(delay_meter, sends_nothing_and_knows_nothing_without_a_way_back)
{
    is_cut[RECEIVER] = true;
    begin_play();
    run(3000, 1, 7);
    cr_expect_eq(end_play().count, 0);
    cr_expect_eq(hosts[SENDER].sample_bytes, 0);
}
