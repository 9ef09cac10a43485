/* Hosts on virtual time, with clocks that have nothing in common. A wire joins them all. */
#include "control/side_channel/barrier.h"
#include "protocol/cs244b/cs244b.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    HOSTS = 200,
    SPEAKERS = 256,
    IN_FLIGHT = 64,
};

struct test_host {
    struct side_channel channel;
    uint64_t clock_ns;
    uint64_t sent;
    uint64_t owed; /* in thousandths of a datagram */
    uint32_t rate;
    uint64_t received[3]; /* of the game's datagrams, from the first hosts */
};

static struct region region;
static struct test_host *hosts;
static uint32_t host_count;
static struct traffic_reading reading = {.is_complete = true};
static uint64_t side_sent;
static uint32_t link_per_s; /* from host 0 to host 1; zero for no limit */
static double link_room;

static struct {
    uint32_t from;
    size_t length;
    uint8_t bytes[SIDE_DATAGRAM_MAX];
} wire[IN_FLIGHT];
static uint32_t wire_count;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    cr_assert(to == EVERYONE && wire_count < IN_FLIGHT);
    wire[wire_count].from = (uint32_t)((struct test_host *)driver - hosts);
    wire[wire_count].length = length;
    memcpy(wire[wire_count++].bytes, bytes, length);
    side_sent++;
}

static void open_hosts(uint32_t count)
{
    hosts = REGION_ARRAY(&region, struct test_host, HOSTS);
    for (host_count = 0; host_count < count; host_count++) {
        struct test_host *host = &hosts[host_count];
        struct side_config config = {
            &cs244b_protocol, side_group(0, false), host_count + 1, true, 0, 0, SPEAKERS,
            host_count};
        host->clock_ns = (1 + 1000 * host_count) * NS_PER_S;
        side_channel_init(&host->channel, &region, &config,
                          &(struct host){.driver = host, .send = on_send}, host->clock_ns);
        host->channel.listening_ns = host->clock_ns;
        host->channel.due_ns += host_count * 7 * NS_PER_MS;
        host->channel.status =
            (struct side_status){.is_swarm = true, .hosts = (uint16_t)count, .robots = 10};
    }
}

static void close_hosts(void)
{
    region_release(&region);
}

TestSuite(side_channel, .fini = close_hosts);

static void send_load(uint32_t from)
{
    struct test_host *host = &hosts[from];
    for (host->owed += host->rate; host->owed >= 1000; host->owed -= 1000) {
        host->sent++;
        for (uint32_t to = 0; to < host_count; to++) {
            bool is_narrow = link_per_s > 0 && from == 0 && to == 1;
            hosts[to].received[from] += !is_narrow || link_room >= 1;
            link_room -= is_narrow && link_room >= 1;
        }
    }
}

static void read_host(struct test_host *host)
{
    reading.of[TOTAL_SENT] = host->sent;
    reading.host_count = (uint32_t)MIN(host_count, COUNT_OF(host->received));
    for (uint32_t from = 0; from < reading.host_count; from++) {
        reading.hosts[from] =
            (struct host_traffic){.address = from + 1, .of = {host->received[from]}};
    }
    side_channel_on_reading(&host->channel, &reading, host->clock_ns);
}

/* A datagram takes one millisecond. */
static void pass_ms(uint64_t duration_ms)
{
    for (uint64_t ms = 0; ms < duration_ms; ms++) {
        link_room = MIN(link_room + link_per_s / 1000.0, 50);
        for (uint32_t i = 0; i < host_count; i++) {
            hosts[i].clock_ns += NS_PER_MS;
            for (uint32_t j = 0; j < wire_count; j++) {
                struct packet packet = {wire[j].bytes, wire[j].length,
                                        endpoint_of(wire[j].from + 1, SIDE_PORT)};
                side_channel_on_packet(&hosts[i].channel, &packet, hosts[i].clock_ns);
            }
        }
        wire_count = 0;
        for (uint32_t i = 0; i < host_count; i++) {
            if (host_count <= COUNT_OF(hosts->received) ||
                hosts[i].clock_ns >= hosts[i].channel.due_ns) {
                read_host(&hosts[i]);
            }
        }
        for (uint32_t i = 0; i < MIN(host_count, COUNT_OF(hosts->received)); i++) {
            send_load(i);
        }
    }
}

static struct path_figures path_to(uint32_t to, uint32_t from)
{
    struct path_figures figures;
    path_describe(path_table_from(&hosts[to].channel.paths, from + 1), PATH_GROUP, &figures);
    return figures;
}

static enum verdict forge(struct side_datagram datagram, uint32_t address)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    memcpy(datagram.protocol, "cs244b", sizeof "cs244b");
    datagram.game = datagram.game != 0 ? datagram.game : side_group(0, false);
    datagram.has_report = true;
    struct packet packet = {bytes, side_encode(&datagram, bytes), endpoint_of(address, SIDE_PORT)};
    return side_channel_on_packet(&hosts[0].channel, &packet, hosts[0].clock_ns);
}

Test(side_channel, times_round_trips_with_no_shared_clock)
{
    open_hosts(2);
    pass_ms(5000);
    struct round_trips trips = path_to(0, 1).round_trips;
    cr_assert(trips.count > 10 && trips.p50_ns == 2 * NS_PER_MS && trips.max_ns == 2 * NS_PER_MS);
}

Test(side_channel, counts_the_loss_of_one_path_exactly_and_none_elsewhere)
{
    open_hosts(3);
    pass_ms(1000);
    link_per_s = 800;
    hosts[0].rate = hosts[1].rate = 1000;
    pass_ms(5000);
    hosts[0].rate = 0;
    pass_ms(1000);
    cr_assert_eq(path_to(1, 0).lost, hosts[0].sent - hosts[1].received[0]);
    cr_assert(path_to(1, 0).lost > 900 && path_to(2, 0).lost == 0 && path_to(0, 1).lost == 0);
}

Test(side_channel, two_hundred_hosts_find_each_other_without_a_storm)
{
    open_hosts(HOSTS);
    pass_ms(45000);
    for (uint32_t i = 0; i < HOSTS; i++) {
        cr_assert_eq(barrier_gather(&hosts[i].channel, false, hosts[i].clock_ns), HOSTS);
    }
    side_sent = 0;
    pass_ms(10000);
    cr_assert_leq(side_sent, 10 * 60);
}

Test(side_channel, two_hosts_in_a_crowd_hear_of_each_stage_at_once)
{
    open_hosts(HOSTS);
    hosts[0].channel.status.hosts = hosts[1].channel.status.hosts = 2;
    pass_ms(30000);
    cr_assert_eq(hosts[0].channel.believed_count, HOSTS);

    for (struct side_status status = hosts[0].channel.status; status.stage < SIDE_VIEWED;) {
        status.stage++;
        side_channel_announce(&hosts[0].channel, status, hosts[0].clock_ns);
        pass_ms(3);
        cr_assert_eq(side_channel_speaker(&hosts[1].channel, hosts[0].channel.id)->status.stage,
                     status.stage);
    }
}

Test(side_channel, believes_nobody_who_has_not_echoed_it)
{
    open_hosts(1);
    hosts[0].channel.status.hosts = 2;
    pass_ms(500);
    struct side_datagram recorded = {.speaker = 9,
                                     .sequence = 5,
                                     .report.sent = 1000,
                                     .status = hosts[0].channel.status,
                                     .echo_count = 1,
                                     .echoes = {{hosts[0].channel.id, 1000, 0}}};
    cr_assert_eq(forge(recorded, 2), VERDICT_APPLIED);
    cr_assert_eq(forge(recorded, 2), VERDICT_STALE);
    pass_ms(1);
    cr_assert(barrier_gather(&hosts[0].channel, false, hosts[0].clock_ns) == 1 &&
              path_to(0, 1).lost == 0);
}

Test(side_channel, keeps_games_apart)
{
    open_hosts(1);
    cr_assert_eq(forge((struct side_datagram){.game = 1, .speaker = 9, .sequence = 1}, 2),
                 VERDICT_IGNORED);
}

Test(side_channel, a_flood_of_invented_speakers_keeps_no_real_host_out)
{
    open_hosts(2);
    for (uint64_t id = 1; id <= 100000; id++) {
        forge((struct side_datagram){.speaker = id, .sequence = 1}, (uint32_t)id + 100);
        pass_ms(id % 20 == 0);
    }
    cr_assert_eq(barrier_gather(&hosts[0].channel, false, hosts[0].clock_ns), 2);
    cr_assert_eq(hosts[0].channel.speaker_count, SPEAKERS);
}

Test(side_channel, skips_a_message_that_it_does_not_know)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    struct side_datagram datagram = {
        .speaker = 9, .sequence = 1, .has_report = true, .report.sent = 7};
    size_t length = side_encode(&datagram, bytes);
    memcpy(bytes + length, (uint8_t[]){99, 0, 2, 'h', 'i'}, 5);
    cr_assert(side_decode(bytes, length + 5, &datagram) && datagram.report.sent == 7);
    cr_assert_not(side_decode(bytes, length + 4, &datagram));
}
