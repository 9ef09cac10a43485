/*
 * Control traffic grows with the number of speakers, so the robots are split among several swarms.
 * The whole run counts, from the wait for each other to the exchange of results.
 */
#include "bench/control_traffic.h"

#include <net/ethernet.h>

enum {
    USUAL_SECONDS = 30,
    SWARMS_MAX = 8,
};

static double wire_bytes(const struct bench *bench, const json_t *result, const char *datagrams,
                         const char *payloads)
{
    bool is_ipv6 = address_is_ipv6(endpoint_address(bench->node.udp.group));
    unsigned headers = ETHER_HDR_LEN + (is_ipv6 ? UDP_IPV6_HEADERS_BYTES : UDP_HEADERS_BYTES);
    return json_number_value(json_at(result, payloads)) +
           json_number_value(json_at(result, datagrams)) * headers;
}

static bool measure(struct bench *bench, uint32_t count)
{
    char name[64];
    char hosts[16];
    snprintf(name, sizeof name, "%d robots, %u swarms", CONTROL_TRAFFIC_ROBOTS, count);
    snprintf(hosts, sizeof hosts, "%u", count);
    if (!bench->progress("scale", name)) {
        return true;
    }
    struct process swarms[SWARMS_MAX];
    uint32_t started = 0;
    while (started < count &&
           bench_start_swarm(bench, &swarms[started], (CONTROL_TRAFFIC_ROBOTS + started) / count, 1,
                             bench_duration_ns(bench, USUAL_SECONDS), "--hosts", hosts)) {
        started++;
    }
    double game = 0;
    double side = 0;
    uint32_t finished = 0;
    for (uint32_t i = 0; i < started; i++) {
        json_t *result = bench_finish_swarm(bench, &swarms[i]);
        finished += result != NULL;
        if (result == NULL) {
            error_set(&bench->error, "%s: a swarm gave no result: %.300s", name,
                      swarms[i].failure.text);
        }
        game += wire_bytes(bench, result, "packets.sent", "bytes.sent");
        side +=
            wire_bytes(bench, result, "network.side_channel_sent", "network.side_channel_bytes");
        json_decref(result);
    }
    if (finished < count) {
        return false;
    }
    json_t *row = bench_add_row(bench, "control_traffic", name);
    json_put_count(row, "game_bytes", (uint64_t)game);
    json_put_count(row, "side_channel_bytes", (uint64_t)side);
    json_put(row, "percent", json_real(100 * ratio(side, side + game)));
    return true;
}

bool control_traffic_measure(struct bench *bench)
{
    return measure(bench, 2) && measure(bench, SWARMS_MAX);
}
