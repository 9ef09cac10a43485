/* A simulated host's sockets, load and stages. */
#include "simulator/network_test/test_host.h"

#include "control/side_channel/barrier.h"

#include <string.h>

/* As in run/swarm/ and run/side_channel/. */
#define READING_INTERVAL_NS (100 * NS_PER_MS)
#define READY_LIMIT_NS (90 * NS_PER_S)
#define SETTLE_LIMIT_NS (25 * NS_PER_S)
#define LEAVE_LIMIT_NS (10 * NS_PER_S)
#define LINGER_NS (2 * NS_PER_S)

#define JOINING_NS (300 * NS_PER_MS) /* that robots would take to get in, and to come to rest */
#define SETTLING_NS (500 * NS_PER_MS)

enum {
    LAST_REPORTS = 6,
    ROW_ROUNDS = 4,
    PROMPT_HOSTS_MAX = 32, /* among more, a reading after every report would cost too much */
    LOAD_HEADER_BYTES = 64,
};

static uint64_t clock_at(const struct test_host *host, uint64_t at_ns)
{
    const struct host_plan *plan = &host->world->plan.hosts[host->index];
    return plan->clock_offset_ns + (uint64_t)((double)at_ns * (1 + plan->clock_drift));
}

static bool is_running(const struct test_host *host)
{
    return host->phase > TEST_UNSTARTED && host->phase < TEST_DONE;
}

static bool hears_load(const struct test_host *host)
{
    return host->phase >= TEST_JOINING && host->phase < TEST_DONE;
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct test_host *host = driver;
    struct test_world *world = host->world;
    uint32_t addressee = test_host_at(&world->plan, endpoint_address(to));
    uint8_t *copy = region_take(&world->region, length, 1);
    if (to != EVERYONE && (!world->plan.names_hosts || addressee == TEST_HOSTS_MAX)) {
        error_set(&world->failure, "host %u sent to an address that was not named",
                  host->index + 1);
    }
    if (host->phase >= TEST_PLAYING) {
        struct control_traffic *traffic =
            host->phase == TEST_PLAYING ? &world->in_play : &world->after_play;
        traffic->datagrams++;
        traffic->bytes += length;
    }
    if (copy == NULL) {
        return;
    }
    struct test_datagram datagram = {.flow = to == EVERYONE ? FLOW_SIDE : FLOW_UNICAST,
                                     .from = host->index,
                                     .sent_ns = world->now_ns,
                                     .bytes = memcpy(copy, bytes, length),
                                     .length = length};
    for (; datagram.to < world->plan.host_count; datagram.to++) {
        if (to == EVERYONE || datagram.to == addressee) {
            test_network_carry(&world->network, &datagram, 0);
        }
    }
}

/* Of a datagram in the game's layout, with that sender and number. */
static uint64_t load_hash(const struct test_world *world, uint32_t from, uint32_t sequence)
{
    const struct sequence_layout *layout = &world->protocol->sequences;
    uint8_t header[LOAD_HEADER_BYTES] = {0};
    store_u32(header + layout->sender_at, (uint32_t)hash_fold(world->plan.seed, from));
    store_u32(header + layout->sequence_at, sequence);
    return datagram_hash(layout, header, sizeof header);
}

static int second_at(const struct test_host *host, uint64_t at_ns)
{
    return hears_load(host) ? (int)(elapsed(host->play_ns, clock_at(host, at_ns)) / NS_PER_S) : -1;
}

void test_host_send_load(struct test_host *host, uint64_t until_ns)
{
    struct test_world *world = host->world;
    uint64_t interval_ns = NS_PER_S / world->plan.hosts[host->index].datagrams_per_s;
    while (host->phase >= TEST_JOINING && host->phase <= TEST_VIEWED &&
           host->load_due_ns <= until_ns) {
        struct test_datagram datagram = {.flow = FLOW_GAME,
                                         .from = host->index,
                                         .is_in_play = host->phase == TEST_PLAYING,
                                         .sent_ns = host->load_due_ns,
                                         .sequence = (uint32_t)host->reading.of[TOTAL_SENT]++};
        sample_reporter_on_sent(&host->test.delay.reporter,
                                load_hash(world, host->index, datagram.sequence),
                                clock_at(host, datagram.sent_ns));
        for (; datagram.to < world->plan.host_count; datagram.to++) {
            test_network_carry(&world->network, &datagram,
                               second_at(&world->hosts[datagram.to], datagram.sent_ns));
        }
        host->load_due_ns += random_between(&host->random, interval_ns / 2, interval_ns * 3 / 2);
    }
}

static void meter_arrival(struct test_host *host, const struct test_datagram *datagram,
                          uint64_t now_ns)
{
    uint32_t *place = &host->places[datagram->from];
    uint32_t *next = &host->next_sequences[datagram->from];
    if (*place == 0) {
        *place = ++host->reading.host_count;
        *next = datagram->sequence;
        host->reading.hosts[*place - 1] = (struct host_traffic){
            .address = test_host_address(datagram->from), .last_arrival_ns = now_ns};
    }
    struct host_traffic *seen = &host->reading.hosts[*place - 1];
    seen->of[HOST_RECEIVED]++;
    seen->of[HOST_SKIPPED] += saturating_sub(datagram->sequence, *next);
    seen->of[HOST_LATE] += datagram->sequence < *next;
    seen->longest_gap_ns = MAX(seen->longest_gap_ns, now_ns - seen->last_arrival_ns);
    seen->last_arrival_ns = now_ns;
    *next = MAX(*next, datagram->sequence + 1);
    delay_meter_on_arrival(&host->test.delay, seen->address,
                           load_hash(host->world, datagram->from, datagram->sequence), now_ns);
}

/* Only at a poll has the load been counted up to the present, so only then may a report go out. */
void test_host_receive(struct test_host *host, const struct test_datagram *datagram)
{
    struct test_world *world = host->world;
    uint64_t now_ns = clock_at(host, world->now_ns);
    struct packet packet = {datagram->bytes, datagram->length,
                            endpoint_of(test_host_address(datagram->from), SIDE_PORT)};
    bool is_heard = datagram->flow == FLOW_GAME ? hears_load(host) : is_running(host);
    test_network_book_arrival(&world->network, datagram, is_heard, world->now_ns);
    if (is_heard && datagram->flow == FLOW_GAME) {
        meter_arrival(host, datagram, now_ns);
    } else if (is_heard) {
        bool is_news = datagram->flow == FLOW_UNICAST;
        if (is_news) {
            network_test_on_unicast(&host->test, &packet, now_ns);
        } else {
            is_news = network_test_on_packet(&host->test, &packet, now_ns) == VERDICT_APPLIED;
        }
        if (is_news && world->plan.host_count <= PROMPT_HOSTS_MAX) {
            path_table_observe(&host->channel.paths, &host->reading, now_ns);
            host->reading_due_ns = 0;
        }
    }
}

static void enter(struct test_host *host, enum test_phase phase, uint64_t now_ns)
{
    host->phase = phase;
    host->phase_ns = now_ns;
}

static void announce(struct test_host *host, enum side_stage stage, uint64_t now_ns)
{
    struct side_status status = host->channel.status;
    uint64_t left_ns = elapsed(elapsed(host->play_ns, now_ns), host->world->plan.duration_ns);
    host->reading_due_ns = stage != status.stage ? 0 : host->reading_due_ns;
    status.stage = (uint8_t)stage;
    status.remaining_ms = (uint32_t)MIN(left_ns / NS_PER_MS, UINT32_MAX);
    side_channel_announce(&host->channel, status, now_ns);
}

static void start(struct test_host *host, uint64_t now_ns)
{
    struct test_world *world = host->world;
    struct side_channel *channel = &host->channel;
    struct side_config config = {.protocol = world->protocol,
                                 .game = side_group(0, false),
                                 .own_address = test_host_address(host->index),
                                 .speaks = true,
                                 .hosts_max = world->plan.host_count + 1,
                                 .identity_seed = hash_fold(~world->plan.seed, host->index)};
    side_channel_init(channel, &world->region, &config,
                      &(struct host){.driver = host, .send = on_send}, now_ns);
    network_test_init(&host->test, &world->region, channel);
    channel->status.is_swarm = true;
    channel->status.hosts = (uint16_t)world->plan.host_count;
    if (world->plan.names_hosts) {
        channel->named = world->names;
        channel->named_count = world->plan.host_count;
        channel->detail.name = config.own_address;
        unicast_prober_start(&host->test.unicast, &world->region, now_ns);
    }
    host->random = random_seeded(config.identity_seed + 1);
    host->reading.is_complete = true;
    host->play_ns = NEVER;
    host->until_ns = now_ns + world->plan.wait_ns;
    enter(host, world->region.failed ? TEST_DEAD : TEST_WAITING, now_ns);
}

static void await_hosts(struct test_host *host, uint64_t now_ns)
{
    struct side_channel *channel = &host->channel;
    bool is_late = now_ns >= host->until_ns;
    if (barrier_gather(channel, is_late, now_ns) >= channel->status.hosts || is_late) {
        channel->started_ns = channel->listening_ns = now_ns;
        host->load_due_ns = host->world->now_ns;
        host->until_ns = now_ns + READY_LIMIT_NS;
        enter(host, TEST_JOINING, now_ns);
        announce(host, SIDE_JOINING, now_ns);
    } else if (barrier_find_ahead(channel, SIDE_JOINING) != NULL) {
        host->until_ns = MIN(host->until_ns, now_ns + side_channel_patience_ns(channel));
    }
}

/* Says that we are at `stage`. True once all the others are too, or have taken too long. */
static bool meet_at(struct test_host *host, enum side_stage stage, uint64_t now_ns)
{
    announce(host, stage, now_ns);
    return barrier_find_behind(&host->channel, stage, now_ns) == NULL || now_ns >= host->until_ns;
}

static void play(struct test_host *host, uint64_t now_ns)
{
    struct test_world *world = host->world;
    uint64_t played_ns = now_ns - host->play_ns;
    if (played_ns >= world->plan.hosts[host->index].killed_ns) {
        enter(host, TEST_DEAD, now_ns);
    } else if (played_ns >= world->plan.duration_ns ||
               barrier_find_ahead(&host->channel, SIDE_SETTLING) != NULL) {
        host->play_ended_ns = world->now_ns;
        host->until_ns = now_ns + SETTLE_LIMIT_NS;
        enter(host, TEST_SETTLING, now_ns);
    }
    announce(host, host->phase == TEST_SETTLING ? SIDE_SETTLING : SIDE_PLAYING, now_ns);
}

static void take_stages_of_game(struct test_host *host, uint64_t now_ns)
{
    struct test_world *world = host->world;
    struct side_channel *channel = &host->channel;
    uint64_t spent_ns = now_ns - host->phase_ns;
    if (host->phase == TEST_WAITING) {
        await_hosts(host, now_ns);
    } else if (host->phase == TEST_JOINING) {
        if (spent_ns >= JOINING_NS && meet_at(host, SIDE_READY, now_ns)) {
            host->play_ns = now_ns;
            world->network.play_ns = MIN(world->network.play_ns, world->now_ns);
            enter(host, TEST_PLAYING, now_ns);
            announce(host, SIDE_PLAYING, now_ns);
        }
    } else if (host->phase == TEST_PLAYING) {
        play(host, now_ns);
    } else if (host->phase == TEST_SETTLING) {
        barrier_add_those_ending(channel, now_ns);
        if (spent_ns >= SETTLING_NS && meet_at(host, SIDE_QUIET, now_ns)) {
            host->until_ns = now_ns + LEAVE_LIMIT_NS;
            enter(host, TEST_VIEWED, now_ns);
        }
    } else if (meet_at(host, SIDE_VIEWED, now_ns) &&
               (barrier_count_members(channel) + 1 >= channel->status.hosts ||
                spent_ns >= LINGER_NS)) {
        host->until_ns = now_ns + LEAVE_LIMIT_NS;
        enter(host, TEST_COUNTING, now_ns);
    }
}

static void take_last_stages(struct test_host *host, uint64_t now_ns)
{
    struct network_test *test = &host->test;
    bool is_late = now_ns >= host->until_ns;
    if (host->phase == TEST_COUNTING) {
        if (meet_at(host, SIDE_GONE, now_ns)) {
            enter(host, TEST_DRAINING, now_ns);
        }
    } else if (host->phase == TEST_DRAINING) {
        if (is_late || !network_test_awaits_stragglers(test, now_ns)) {
            host->until_ns =
                now_ns + LEAVE_LIMIT_NS + ROW_ROUNDS * row_exchange_interval_ns(&test->rows);
            network_test_conclude(test, now_ns);
            enter(host, TEST_EXCHANGING, now_ns);
        }
    } else if (host->phase == TEST_EXCHANGING) {
        if (is_late ||
            (network_test_has_all_rows(test) && !network_test_is_asked_for_rows(test, now_ns))) {
            uint64_t hurried_ns = side_channel_interval_ns(&host->channel, true);
            side_channel_hurry(&host->channel, LAST_REPORTS, now_ns);
            host->until_ns = now_ns + MIN(LAST_REPORTS * hurried_ns, LINGER_NS);
            enter(host, TEST_LINGERING, now_ns);
        }
    } else if (is_late) {
        host->world->region.failed |= !network_test_describe(test, now_ns, &host->figures);
        host->done_ns = host->world->now_ns;
        enter(host, TEST_DONE, now_ns);
    }
}

void test_host_poll(struct test_host *host)
{
    const struct host_plan *plan = &host->world->plan.hosts[host->index];
    uint64_t now_ns = clock_at(host, host->world->now_ns);
    if (host->phase == TEST_UNSTARTED && plan->is_absent) {
        enter(host, TEST_DEAD, now_ns);
    } else if (host->phase == TEST_UNSTARTED && host->world->now_ns >= plan->start_ns) {
        start(host, now_ns);
    } else if (is_running(host)) {
        (host->phase <= TEST_VIEWED ? take_stages_of_game : take_last_stages)(host, now_ns);
    }
    if (is_running(host) && now_ns >= MIN(host->reading_due_ns, network_test_due_ns(&host->test))) {
        network_test_on_reading(&host->test, &host->reading, now_ns);
        host->reading_due_ns = now_ns + READING_INTERVAL_NS;
    }
}
