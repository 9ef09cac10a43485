/*
 * Finds the highest load that keeps the limits, in the manner of RFC 2544: double it until a step
 * gives way, and then halve the interval that is left.
 *
 * There is no leader. In each step every member sends, lets the queues drain, and publishes what it
 * found. All then work out the same next rate from the same verdicts. No message names a rate, and
 * a host that was not asked to ramp has no ramp.
 */
#pragma once

#include "control/delay/delay_meter.h"
#include "control/ramp/step_judge.h"

enum {
    RAMP_CEILING_PER_S = 1000000 /* from one host */
};

struct ramp {
    struct side_channel *channel;
    struct delay_meter *delays;
    uint64_t deadline_ns;
    bool is_done;
    struct capacity capacity;
    uint32_t most_robots; /* at any one member */
    uint64_t sent_before;
    double usual_per_robot; /* datagrams a second, before any load */

    uint32_t rate;   /* in this step, at the host with the most robots */
    uint32_t held;   /* the highest that has; or zero */
    uint32_t failed; /* the lowest that has; or zero */
    uint64_t phase_since_ns;
    uint64_t all_draining_ns;
    uint32_t complete_readings; /* since then */
    struct step_judge judge;
};

void ramp_init(struct ramp *ramp, struct region *region, struct side_channel *channel,
               struct delay_meter *delays, struct path_limits limits, uint64_t now_ns);

/* Call after each reading. Returns the datagrams a second that this host should now send, or zero.
 */
uint32_t ramp_advance(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns);
