/* Probes the side channel's group, and notes who is heard there. */
#include "discovery/side_check.h"

#include "base/units.h"
#include "control/probe.h"
#include "control/side_channel/codec.h"
#include "net/address.h"
#include "net/datagram_reader.h"

enum {
    DATAGRAMS_PER_LISTEN = 1024,
    GAME_PROBES_NEEDED = 3, /* in which time a doctor sends at least seven datagrams here */
};

bool side_check_open(struct side_check *check, const struct group_scan *game, struct error *error)
{
    struct udp_config udp = game->udp.config;
    ip_address group = endpoint_address(udp.group);
    udp.group = side_group(group, !address_is_multicast(group));
    *check = (struct side_check){.game = game, .loop.id = ~game->loop.id};
    return udp_open(&check->udp, &udp, error);
}

static uint32_t find_host(const struct side_check *check, ip_address address)
{
    uint32_t i = 0;
    while (i < check->host_count && check->hosts[i].address != address) {
        i++;
    }
    return i;
}

/* The last of the game's hosts may stand for many, and a full list here may have left one out. */
bool side_check_misses(const struct side_check *check, const struct heard_host *host)
{
    return host->probes >= GAME_PROBES_NEEDED &&
           host != &check->game->hosts[GROUP_SCAN_HOSTS_MAX - 1] &&
           check->host_count < COUNT_OF(check->hosts) &&
           find_host(check, host->address) == check->host_count;
}

void side_check_probe(struct side_check *check)
{
    uint8_t probe[PROBE_BYTES + GROUP_SCAN_HOSTS_MAX * ADDRESS_BYTES];
    size_t length = PROBE_BYTES;
    for (uint32_t i = 0; i < check->game->host_count; i++) {
        if (side_check_misses(check, &check->game->hosts[i])) {
            address_to_bytes(check->game->hosts[i].address, probe + length);
            length += ADDRESS_BYTES;
        }
    }
    loop_test_send(&check->loop, &check->udp, probe, length);
}

static void take_in(struct side_check *check, const struct packet *packet)
{
    bool is_probe = packet->length >= PROBE_BYTES && load_u64(packet->bytes) == PROBE_MARK;
    check->loop.returned += is_probe && load_u64(packet->bytes + PROBE_ID_AT) == check->loop.id;
    uint32_t slot = find_host(check, endpoint_address(packet->from));
    if (slot == COUNT_OF(check->hosts)) {
        return;
    }
    struct side_check_host *host = &check->hosts[slot];
    check->host_count = MAX(check->host_count, slot + 1);
    host->address = endpoint_address(packet->from);
    host->misses_us = host->misses_us && !is_probe;
    for (size_t at = PROBE_BYTES; is_probe && at + ADDRESS_BYTES <= packet->length;
         at += ADDRESS_BYTES) {
        host->misses_us = host->misses_us || address_from_bytes(packet->bytes + at, 0) ==
                                                 check->udp.config.interface.address;
    }
}

void side_check_listen(struct side_check *check)
{
    uint8_t room[RECEIVE_BUFFER_BYTES];
    struct counters uncounted = {0};
    struct datagram_reader reader = {.counters = &uncounted, .hears_relays = true};
    for (int i = 0;
         i < DATAGRAMS_PER_LISTEN && datagram_reader_receive(&reader, check->udp.fd, room); i++) {
        for (struct packet packet; datagram_reader_next(&reader, &packet) != UNWRAPPED_NOTHING;) {
            take_in(check, &packet);
        }
    }
}
