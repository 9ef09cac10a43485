/* One thread and one packet at a time are plenty here. */
#include "engine/survey.h"

#include "base/bytes.h"
#include "net/address.h"
#include "net/bundle.h"
#include "net/clock.h"
#include "net/entropy.h"

#include <string.h>

static const uint8_t probe_mark[] = {0xff, 'd', 'o', 'c', 't', 'o', 'r', 0};

enum {
    PROBE_BYTES = sizeof probe_mark + 8,
    PACKETS_PER_LISTEN = 20000
};

bool survey_open(struct survey *survey, const struct protocol *protocol,
                 const struct session_config *session, const struct udp_config *udp,
                 struct error *error)
{
    struct udp_config plain = *udp;
    plain.no_offload = true;
    *survey = (struct survey){.protocol = protocol, .session = session, .probe_id = entropy_next()};
    return udp_open(&survey->udp, &plain, error);
}

void survey_close(struct survey *survey)
{
    listener_close(&survey->listener);
    udp_close(&survey->udp);
}

void survey_probe(struct survey *survey)
{
    uint8_t probe[PROBE_BYTES];
    memcpy(probe, probe_mark, sizeof probe_mark);
    store_u64(probe + sizeof probe_mark, survey->probe_id);
    struct sockaddr_in group = endpoint_to_socket(survey->udp.config.group);
    survey->probes_sent +=
        sendto(survey->udp.fd, probe, sizeof probe, 0, (struct sockaddr *)&group, sizeof group) > 0;
}

/* When the list is full, the last entry stands for everyone else. */
static struct heard_host *find_host(struct survey *survey, uint32_t address)
{
    uint32_t i = 0;
    while (i < survey->host_count && i < SURVEY_HOSTS_MAX - 1 &&
           survey->hosts[i].address != address) {
        i++;
    }
    if (i == survey->host_count) {
        survey->hosts[survey->host_count++].address = address;
    }
    return &survey->hosts[i];
}

bool survey_is_probe(const struct packet *packet)
{
    return packet->length == PROBE_BYTES &&
           memcmp(packet->bytes, probe_mark, sizeof probe_mark) == 0;
}

static bool has_listener(struct survey *survey)
{
    return survey->listener.session != NULL ||
           listener_open(&survey->listener, survey->protocol, survey->session, clock_now_ns(),
                         &(struct error){0});
}

const struct snapshot *survey_view(struct survey *survey)
{
    static const struct snapshot nobody;
    return survey->listener.session != NULL ? listener_view(&survey->listener, clock_now_ns())
                                            : &nobody;
}

static bool is_of_game(const struct listener *listener, struct packet packet)
{
    struct bundle_reader bundle = {0};
    if (bundle_open(&bundle, packet.bytes, packet.length)) {
        bundle_next(&bundle, &packet.bytes, &packet.length);
    }
    bool is_readable = false;
    do {
        is_readable |= listener->protocol->on_packet(listener->session, &packet, clock_now_ns()) !=
                       VERDICT_MALFORMED;
    } while (bundle_next(&bundle, &packet.bytes, &packet.length));
    return is_readable;
}

static void take_in(struct survey *survey, const struct packet *packet)
{
    bool is_probe = survey_is_probe(packet);
    if (is_probe && load_u64(packet->bytes + sizeof probe_mark) == survey->probe_id) {
        survey->probes_returned++;
        return;
    }
    struct heard_host *host = find_host(survey, endpoint_address(packet->from));
    if (is_probe) {
        host->probes++;
    } else if (seal_is_present(packet->bytes, packet->length)) {
        host->sealed++;
    } else if (has_listener(survey) && is_of_game(&survey->listener, *packet)) {
        host->playing++;
    } else {
        host->foreign++;
    }
}

void survey_listen(struct survey *survey)
{
    for (int i = 0; i < PACKETS_PER_LISTEN; i++) {
        uint8_t bytes[PADDED_SIZE_MAX];
        struct sockaddr_in from = {0};
        ssize_t length = recvfrom(survey->udp.fd, bytes, sizeof bytes, 0, (struct sockaddr *)&from,
                                  &(socklen_t){sizeof from});
        if (length < 0) {
            return;
        }
        take_in(survey, &(struct packet){bytes, (size_t)length, endpoint_from_socket(&from)});
    }
}
