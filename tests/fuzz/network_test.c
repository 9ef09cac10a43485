/* No run of datagrams makes a network test grow without bound, or send to an unnamed address. */
#include "control/network_test/network_test.h"
#include "control/side_channel/barrier.h"
#include "fuzz/fuzz.h"
#include "protocol/registry.h"

enum {
    SPEAKERS = 6,
    ROUNDS = 24,
    SENT_PER_ROUND_MAX = 64,
};

static const struct host_figures named[] = {
    {.address = 0x0a000001}, {.address = 0x0a000002}, {.address = 0x0a000003}};
static const struct traffic_reading reading = {.is_complete = true};
static struct side_channel channel;
static struct network_test test;
static uint32_t sent;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver;
    struct side_datagram datagram;
    REQUIRE(to == EVERYONE || to == endpoint_of(named[1].address, SIDE_PORT) ||
            to == endpoint_of(named[2].address, SIDE_PORT));
    REQUIRE(side_decode(bytes, length, &datagram) && ++sent <= SENT_PER_ROUND_MAX);
}

static void take(const uint8_t *bytes, size_t length, uint32_t host, uint64_t now_ns)
{
    struct packet packet = {bytes, length, endpoint_of(named[0].address + host, SIDE_PORT)};
    network_test_on_packet(&test, &packet, now_ns);
    network_test_on_unicast(&test, &packet, now_ns);
}

/* A report that shows that its speaker hears us, and then the input as that speaker's message. */
static void take_as_believed(const uint8_t *data, size_t size, uint32_t round, uint64_t now_ns)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    uint32_t host = 1 + round % (SPEAKERS - 2);
    struct side_datagram message = side_channel_datagram(&channel);
    message.speaker = host;
    message.sequence = 1 + round;
    struct side_datagram report = message;
    report.has_report = true;
    report.status = channel.status;
    report.detail = (struct side_detail){
        .is_present = true, .name = named[0].address + host, .wanted_row = data[0] % SPEAKERS};
    report.echoes[report.echo_count++] = (struct side_echo){channel.id, channel.sequence, 0};
    take(bytes, side_encode(&report, bytes), host, now_ns);
    message.bodies[SIDE_HOSTS + data[0] % (SIDE_MESSAGES - SIDE_HOSTS)] =
        (struct side_body){data + 1, MIN(size - 1, (size_t)SIDE_BODY_MAX)};
    take(bytes, side_encode(&message, bytes), host, now_ns);
}

static void require_bounds(uint64_t now_ns)
{
    const struct matrix *matrix = &test.rows.matrix;
    struct network_figures figures;
    REQUIRE(channel.speaker_count <= SPEAKERS && matrix->count <= MATRIX_ROWS_MAX);
    for (const struct matrix_row *row = matrix->rows; row < matrix->rows + matrix->count; row++) {
        REQUIRE(row->count <= row->room && row->room <= MATRIX_ROWS_MAX);
    }
    REQUIRE(network_test_describe(&test, now_ns, &figures) && figures.path_count <= SPEAKERS &&
            figures.attendee_count <= HOSTS_MAX &&
            figures.matrix_count <= SPEAKERS * figures.attendee_count);
    network_figures_release(&figures);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    uint64_t now_ns = NS_PER_S;
    struct side_config config = {.protocol = protocols[0],
                                 .game = 7,
                                 .own_address = named[0].address,
                                 .speaks = true,
                                 .hosts_max = SPEAKERS};
    test = (struct network_test){0};
    side_channel_init(&channel, &region, &config, &(struct host){.send = on_send}, now_ns);
    network_test_init(&test, &region, &channel);
    channel.listening_ns = now_ns;
    channel.named = named;
    channel.named_count = COUNT_OF(named);
    channel.detail.name = named[0].address;
    unicast_prober_start(&test.unicast, &region, now_ns);
    for (uint32_t round = 0; round < ROUNDS && size > 0; round++, now_ns += 300 * NS_PER_MS) {
        struct side_status status = {.stage = (uint8_t)(round * SIDE_STAGES / ROUNDS),
                                     .is_swarm = true,
                                     .hosts = COUNT_OF(named)};
        sent = 0;
        side_channel_announce(&channel, status, now_ns);
        network_test_on_reading(&test, &reading, now_ns);
        take(data, size, 1, now_ns);
        take_as_believed(data, size, round, now_ns);
        if (status.stage <= SIDE_JOINING) {
            barrier_gather(&channel, false, now_ns);
        } else if (status.stage == SIDE_GONE) {
            network_test_conclude(&test, now_ns);
        }
    }
    REQUIRE(!region.failed);
    require_bounds(now_ns);
    region_release(&region);
    return 0;
}
