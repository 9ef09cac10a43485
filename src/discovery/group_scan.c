/* Lists the players heard on a group. One thread and one packet at a time are plenty here. */
#include "discovery/group_scan.h"

#include "base/big_endian.h"
#include "net/address.h"
#include "net/bundle.h"
#include "net/clock.h"
#include "net/entropy.h"
#include "net/relayed_reads.h"

#include <string.h>

static const uint8_t probe_mark[] = {0xff, 'd', 'o', 'c', 't', 'o', 'r', 0};

enum {
    PROBE_BYTES = sizeof probe_mark + 8,
    PACKETS_PER_LISTEN = 20000
};

bool group_scan_open(struct group_scan *scan, const struct protocol *protocol,
                     const struct session_config *session, const struct udp_config *udp,
                     struct error *error)
{
    struct udp_config plain = *udp;
    plain.no_offload = true;
    *scan =
        (struct group_scan){.protocol = protocol, .session = session, .probe_id = entropy_next()};
    return udp_open(&scan->udp, &plain, error);
}

void group_scan_close(struct group_scan *scan)
{
    spectator_close(&scan->spectator);
    udp_close(&scan->udp);
}

void group_scan_probe(struct group_scan *scan)
{
    uint8_t probe[PROBE_BYTES];
    memcpy(probe, probe_mark, sizeof probe_mark);
    store_u64(probe + sizeof probe_mark, scan->probe_id);
    scan->probes_sent += socket_send(scan->udp.fd, scan->udp.config.group, probe, sizeof probe);
}

/* When the list is full, the last entry stands for everyone else. */
static struct heard_host *find_host(struct group_scan *scan, ip_address address)
{
    uint32_t i = 0;
    while (i < scan->host_count && i < GROUP_SCAN_HOSTS_MAX - 1 &&
           scan->hosts[i].address != address) {
        i++;
    }
    if (i == scan->host_count) {
        scan->hosts[scan->host_count++].address = address;
    }
    return &scan->hosts[i];
}

bool group_scan_is_probe(const struct packet *packet)
{
    return packet->length == PROBE_BYTES &&
           memcmp(packet->bytes, probe_mark, sizeof probe_mark) == 0;
}

static bool has_spectator(struct group_scan *scan)
{
    return scan->spectator.session != NULL ||
           spectator_open(&scan->spectator, scan->protocol, scan->session, clock_now_ns(),
                          &(struct error){0});
}

const struct snapshot *group_scan_view(struct group_scan *scan)
{
    static const struct snapshot nobody;
    return scan->spectator.session != NULL ? spectator_view(&scan->spectator, clock_now_ns())
                                           : &nobody;
}

static bool is_of_game(const struct spectator *spectator, struct packet packet)
{
    struct bundle_reader bundle = {0};
    if (bundle_open(&bundle, packet.bytes, packet.length)) {
        bundle_next(&bundle, &packet.bytes, &packet.length);
    }
    bool is_readable = false;
    do {
        is_readable |= spectator->protocol->on_packet(spectator->session, &packet,
                                                      clock_now_ns()) != VERDICT_MALFORMED;
    } while (bundle_next(&bundle, &packet.bytes, &packet.length));
    return is_readable;
}

static void take_in(struct group_scan *scan, const struct packet *packet)
{
    bool is_probe = group_scan_is_probe(packet);
    if (is_probe && load_u64(packet->bytes + sizeof probe_mark) == scan->probe_id) {
        scan->probes_returned++;
        return;
    }
    struct heard_host *host = find_host(scan, endpoint_address(packet->from));
    if (is_probe) {
        host->probes++;
    } else if (seal_is_present(packet->bytes, packet->length)) {
        host->sealed++;
        scan->sealed = (struct last_heard){host->address, clock_now_ns()};
    } else {
        bool is_playing = has_spectator(scan) && is_of_game(&scan->spectator, *packet);
        host->playing += is_playing;
        host->foreign += !is_playing;
        if (is_playing || scan->protocol->inspect(packet->bytes, packet->length, false,
                                                  &(struct packet_summary){0})) {
            scan->open = (struct last_heard){host->address, clock_now_ns()};
        }
    }
}

void group_scan_listen(struct group_scan *scan)
{
    for (int i = 0; i < PACKETS_PER_LISTEN; i++) {
        uint8_t bytes[RECEIVE_BUFFER_BYTES];
        struct receive_buffer received = {.bytes = bytes};
        struct receive_buffer run;
        if (receive_buffers_read(scan->udp.fd, &received, 1) == 0) {
            return;
        }
        if (read_next_run(&received, 0, &run) == RUN_GAME) {
            take_in(scan, &(struct packet){.bytes = bytes,
                                           .length = run.length - run.trailer_bytes,
                                           .from = run.from});
        }
    }
}
