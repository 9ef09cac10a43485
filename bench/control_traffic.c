/*
 * Control traffic grows with the number of speakers, so the robots are split among several swarms.
 * The whole run counts, from the wait for each other to the exchange of results. Only bytes are
 * counted, so the games run side by side.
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

struct split_game {
    uint32_t count;
    uint32_t started;
    struct process swarms[SWARMS_MAX];
};

static void start(struct bench *bench, struct split_game *game)
{
    char hosts[24];
    snprintf(hosts, sizeof hosts, "--hosts=%u", game->count);
    struct swarm_plan plan = {.nodes = 1,
                              .duration_ns = bench_duration_ns(bench, USUAL_SECONDS),
                              .port_number = game->count,
                              .option = hosts};
    for (; game->started < game->count; game->started++) {
        plan.robots = (CONTROL_TRAFFIC_ROBOTS + game->started) / game->count;
        if (!bench_start_swarm(bench, &game->swarms[game->started], &plan)) {
            break;
        }
    }
}

static bool finish(struct bench *bench, struct split_game *game)
{
    double played = 0;
    double side = 0;
    uint32_t finished = 0;
    for (uint32_t i = 0; i < game->started; i++) {
        json_t *result = bench_finish_swarm(bench, &game->swarms[i]);
        finished += result != NULL;
        played += wire_bytes(bench, result, "packets.sent", "bytes.sent");
        side +=
            wire_bytes(bench, result, "network.side_channel_sent", "network.side_channel_bytes");
        json_decref(result);
    }
    if (finished < game->count) {
        return false;
    }
    char name[BENCH_NAME_SIZE];
    snprintf(name, sizeof name, "%d robots, %u swarms", CONTROL_TRAFFIC_ROBOTS, game->count);
    json_t *row = bench_add_row(bench, "control_traffic", name);
    json_put_count(row, "game_bytes", (uint64_t)played);
    json_put_count(row, "side_channel_bytes", (uint64_t)side);
    json_put(row, "percent", json_real(100 * ratio(side, side + played)));
    return true;
}

bool control_traffic_measure(struct bench *bench)
{
    struct split_game few = {.count = 2};
    struct split_game many = {.count = SWARMS_MAX};
    if (!bench->progress("scale", "the side channel's share")) {
        return true;
    }
    start(bench, &few);
    start(bench, &many);
    bool has_few = finish(bench, &few);
    return finish(bench, &many) && has_few;
}
