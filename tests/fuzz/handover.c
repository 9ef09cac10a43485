/* No run of Directory messages sends a player anywhere but to their sender, on its own LAN. */
#include "control/handover/handover.h"
#include "fuzz/fuzz.h"
#include "protocol/snaked/snaked.h"

#define NETMASK 0xffffff00U

enum {
    GAME = 7,
    OWN_ADDRESS = 1,
};

/* Each message follows a byte with its length below, and its sender and header above. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct region region = {0};
    struct side_channel channel;
    side_channel_init(&channel, &region,
                      &(struct side_config){
                          .protocol = &snaked_protocol, .own_address = OWN_ADDRESS, .hosts_max = 2},
                      &(struct host){0}, NS_PER_S);
    REQUIRE(!region.failed);
    struct handover handover = {.channel = &channel, .game = GAME};
    uint64_t now_ns = NS_PER_S;
    for (size_t at = 0; at < size && at + 1 + data[at] % 16 <= size; at += 1 + data[at] % 16U) {
        uint8_t bytes[SIDE_DATAGRAM_MAX];
        ip_address sender = data[at] & 16 ? 0x102 : 2;
        struct side_datagram datagram = side_channel_datagram(&channel);
        datagram.speaker++;
        datagram.game = endpoint_of(data[at] & 32 ? 3 : sender, data[at] >> 6 ^ 1);
        datagram.bodies[SIDE_DIRECTORY] = (struct side_body){data + at + 1, data[at] % 16};
        struct packet packet = {bytes, side_encode(&datagram, bytes), endpoint_of(sender, 1)};
        endpoint next = handover_on_packet(&handover, &packet, NETMASK, now_ns += 600 * NS_PER_MS);
        REQUIRE(next == 0 || (endpoint_address(next) == 2 && sender == 2 && endpoint_port(next)));
        channel.config.game = next != 0 ? next : channel.config.game;
    }
    region_release(&region);
    return 0;
}
