/* Lists the players heard on a group. One thread and one packet at a time are plenty here. */
#include "discovery/group_scan.h"

#include "control/probe.h"
#include "net/address.h"
#include "net/clock.h"
#include "net/datagram_reader.h"
#include "net/entropy.h"

#include <errno.h>

enum {
    PACKETS_PER_LISTEN = 20000
};

bool group_scan_open(struct group_scan *scan, const struct protocol *protocol,
                     const struct session_config *session, const struct udp_config *udp,
                     struct error *error)
{
    struct udp_config plain = *udp;
    plain.no_offload = true;
    *scan =
        (struct group_scan){.protocol = protocol, .session = session, .loop.id = entropy_next()};
    return udp_open(&scan->udp, &plain, error);
}

void group_scan_close(struct group_scan *scan)
{
    spectator_close(&scan->spectator);
    udp_close(&scan->udp);
}

void loop_test_send(struct loop_test *test, const struct udp_socket *udp, uint8_t *probe,
                    size_t length)
{
    store_u64(probe, PROBE_MARK);
    store_u64(probe + PROBE_ID_AT, test->id);
    test->tried++;
    if (!socket_send(udp->fd, udp->config.group, probe, length)) {
        test->send_error = errno;
    }
}

void group_scan_probe(struct group_scan *scan)
{
    uint8_t probe[PROBE_BYTES];
    loop_test_send(&scan->loop, &scan->udp, probe, sizeof probe);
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

static struct last_heard heard_now(const struct packet *packet)
{
    return (struct last_heard){endpoint_address(packet->from), clock_now_ns(),
                               hash_bytes(packet->bytes, packet->length)};
}

static void take_in(struct group_scan *scan, const struct packet *packet, bool is_sealed)
{
    bool is_probe = packet_is_probe(packet);
    if (is_probe && load_u64(packet->bytes + PROBE_ID_AT) == scan->loop.id) {
        scan->loop.returned++;
        return;
    }
    struct heard_host *host = find_host(scan, endpoint_address(packet->from));
    if (is_probe) {
        host->probes++;
    } else if (is_sealed) {
        host->sealed++;
        scan->sealed = heard_now(packet);
    } else {
        bool is_playing =
            has_spectator(scan) && scan->protocol->on_packet(scan->spectator.session, packet,
                                                             clock_now_ns()) != VERDICT_MALFORMED;
        if (!is_playing && scan->spectator.session != NULL) {
            explainer_take(&scan->explainer, scan->protocol, scan->spectator.session, packet);
        }
        host->playing += is_playing;
        host->foreign += !is_playing;
        if (is_playing || scan->protocol->inspect(packet->bytes, packet->length, false,
                                                  &(struct packet_summary){0})) {
            scan->open = heard_now(packet);
        }
    }
}

void group_scan_listen(struct group_scan *scan)
{
    uint8_t room[RECEIVE_BUFFER_BYTES];
    struct counters uncounted = {0};
    struct datagram_reader reader = {.counters = &uncounted, .hears_relays = true};
    for (int i = 0; i < PACKETS_PER_LISTEN && datagram_reader_receive(&reader, scan->udp.fd, room);
         i++) {
        struct packet packet;
        for (enum unwrapped kind; (kind = datagram_reader_next(&reader, &packet));) {
            if (kind != UNWRAPPED_RELAY_MESSAGE) {
                take_in(scan, &packet, kind == UNWRAPPED_UNAUTHENTIC);
            }
        }
    }
}
