/* No datagram, and no run of them, upsets the side channel or makes a ramp send beyond its ceiling.
 */
#include "control/ramp/ramp.h"
#include "control/side_channel/barrier.h"
#include "fuzz/fuzz.h"
#include "protocol/registry.h"

#include <string.h>

enum {
    HOSTS = 4,
    READINGS = 40,
};

static struct side_channel channel;
static struct traffic_reading reading = {.is_complete = true};
static struct side_datagram last_sent;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)driver;
    REQUIRE(to == EVERYONE && side_decode(bytes, length, &last_sent));
}

/* Whatever decodes is sent again as if from our game, by a speaker that has heard us. */
static void take_as_believed(struct side_datagram *datagram, uint32_t round, uint64_t now_ns)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    memcpy(datagram->protocol, last_sent.protocol, sizeof datagram->protocol);
    datagram->game = last_sent.game;
    datagram->speaker = 1 + round % (2 * HOSTS);
    datagram->sequence = 1 + round;
    datagram->echoes[0] =
        (struct side_echo){channel.id, channel.sequence, datagram->echoes[0].held_us};
    datagram->echo_count = MAX(datagram->echo_count, 1);
    struct packet packet = {bytes, side_encode(datagram, bytes), endpoint_of(1 + round % HOSTS, 1)};
    REQUIRE(side_channel_on_packet(&channel, &packet, now_ns) != VERDICT_MALFORMED);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct side_datagram datagram;
    struct ramp ramp;
    uint64_t now_ns = NS_PER_S;
    struct side_config config = {.protocol = protocols[size % 6],
                                 .game = 7,
                                 .own_address = 1,
                                 .speaks = true,
                                 .hosts_max = HOSTS};
    side_channel_init(&channel, &region, &config, &(struct host){.send = on_send}, now_ns);
    channel.listening_ns = now_ns;
    channel.status = (struct side_status){.is_swarm = true, .ramps = true, .hosts = 2, .robots = 1};
    ramp_init(&ramp, &region, &channel, NULL, (struct ramp_config){.limits.has_loss = true},
              now_ns);
    REQUIRE(!region.failed);
    bool decodes = side_decode(data, size, &datagram);
    for (uint32_t round = 0; round < (decodes ? READINGS : 1); round++, now_ns += 300 * NS_PER_MS) {
        side_channel_on_reading(&channel, &reading, now_ns);
        side_channel_on_packet(&channel, &(struct packet){data, size, endpoint_of(2, 1)}, now_ns);
        if (decodes) {
            take_as_believed(&datagram, round, now_ns);
        }
        barrier_gather(&channel, false, now_ns);
        REQUIRE(ramp_advance(&ramp, &reading, now_ns) <= RAMP_CEILING_PER_S);
    }
    struct network_figures figures;
    REQUIRE(side_channel_describe(&channel, now_ns, &figures) && figures.path_count <= HOSTS);
    network_figures_release(&figures);
    region_release(&region);
    return 0;
}
