/* Checks the limits on loss and latency. Paths are in order, the lossiest first. */
#include "report/checks/path_limits.h"

#include "base/endpoint.h"
#include "base/units.h"
#include "report/text/network_text.h"

static bool keeps_limits(const struct path_figures *path, const struct path_limits *limits,
                         struct error *fault)
{
    char name[PATH_NAME_SIZE];
    path_name(path, name);
    if (path->fell_silent) {
        return FAIL(fault, "%s fell silent for the last %.1f s", name,
                    to_seconds(path->longest_gap_ns));
    }
    if (limits->has_loss && path->loss_source == LOSS_UNKNOWN) {
        return FAIL(fault, "the loss on %s could not be measured", name);
    }
    if (limits->has_loss && path_loss(path) > limits->loss) {
        return FAIL(fault, "%s lost %.3g%%, and the limit is %g%%", name, 100 * path_loss(path),
                    100 * limits->loss);
    }
    if (limits->round_trip_ns > 0 && path->round_trips.count == 0) {
        return FAIL(fault, "the round trip on %s could not be measured", name);
    }
    return limits->round_trip_ns == 0 || path->round_trips.p99_ns <= limits->round_trip_ns ||
           FAIL(fault, "%s has a 99th-percentile round trip of %.3g ms, and the limit is %g ms",
                name, (double)path->round_trips.p99_ns / 1e6, (double)limits->round_trip_ns / 1e6);
}

static bool has_path(const struct network_figures *network, ip_address from, ip_address to)
{
    for (uint32_t i = 0; i < network->path_count; i++) {
        if (network->paths[i].from == from && network->paths[i].to == to) {
            return true;
        }
    }
    return false;
}

static uint32_t paths_from_measuring_hosts(const struct network_figures *network, ip_address to)
{
    uint32_t count = 0;
    for (uint32_t at = 0; at < network->path_count; at++) {
        const struct path_figures *path = &network->paths[at];
        for (uint32_t i = 0; i < network->host_count && path->to == to && path->from != to; i++) {
            count += network->hosts[i] == path->from;
        }
    }
    return count;
}

/* A path that carried nothing at all has no entry. */
static bool has_every_path(const struct network_figures *network, struct error *fault)
{
    for (uint32_t i = 0; i < network->host_count && network->is_group; i++) {
        ip_address to = network->hosts[i];
        bool lacks_one = paths_from_measuring_hosts(network, to) + 1 < network->host_count;
        for (uint32_t j = 0; j < network->host_count && lacks_one; j++) {
            char name[PATH_NAME_SIZE];
            if (j != i && !has_path(network, network->hosts[j], to)) {
                return FAIL(
                    fault, "nothing at all was heard on %s",
                    path_name(&(struct path_figures){.from = network->hosts[j], .to = to}, name));
            }
        }
    }
    return true;
}

void limits_check(struct result *result)
{
    const struct network_figures *network = &result->network;
    struct error *fault = &result->limits_fault;
    fault->text[0] = '\0';
    if (!limits_are_set(&result->limits)) {
        return;
    }
    if (result->limits_are_for_ramp) {
        if (!network->capacity.is_complete || network->capacity.packets_per_s == 0) {
            struct note outcome;
            capacity_describe(&network->capacity, &outcome);
            error_set(fault, "%s", outcome.text);
        }
        return;
    }
    if (network->path_count == 0 || result->has_unmeasured_part) {
        error_set(fault, "%s paths could not be measured",
                  network->path_count == 0 ? "the" : "some hosts'");
        return;
    }
    for (uint32_t i = 0; i < network->path_count; i++) {
        if (!keeps_limits(&network->paths[i], &result->limits, fault)) {
            return;
        }
    }
    has_every_path(network, fault);
}
