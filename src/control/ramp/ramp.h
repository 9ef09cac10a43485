/*
 * Finds the highest load that keeps the limits, in steps.
 *
 * There is no leader. In each step every member sends, lets the queues drain, and publishes what it
 * found. All then work out the same next rate from the same verdicts. No message names a rate, and
 * a host that was not asked to ramp has no ramp.
 *
 * A host that gives up says why, and after how many steps. The others then give up too, and keep
 * no more steps than it did, so that all end with the same result.
 */
#pragma once

#include "control/ramp/rate_search.h"
#include "control/ramp/step_judge.h"

struct ramp_config {
    struct path_limits limits;
    uint16_t frame_bytes; /* of each datagram of our load, with all its headers */
};

struct ramp {
    struct side_channel *channel;
    uint16_t frame_bytes;
    uint64_t deadline_ns;
    bool is_done;
    bool rests_robots; /* their play would exceed the rate that ramp_advance last returned */
    struct capacity capacity;

    ip_address older_host; /* a member that runs 0.2, whose search all then follow; or zero */
    uint32_t most_robots;  /* at any one member */
    uint64_t tried_before;
    double usual_per_s;     /* that our robots send in ordinary play */
    double usual_per_robot; /* the same for one robot, over all members */

    struct rate_search search;
    uint64_t phase_since_ns;
    uint64_t loaded_until_ns;
    uint64_t all_draining_ns;
    uint32_t complete_readings; /* since then */
    uint64_t overdue;           /* packets, at the last reading of a drain */
    struct step_judge judge;
};

/* `delays` may be NULL. */
void ramp_init(struct ramp *ramp, struct region *region, struct side_channel *channel,
               struct delay_meter *delays, struct ramp_config config, uint64_t now_ns);

/*
 * Call after each reading, also once play has ended. Returns the datagrams a second that this host
 * should now send, or zero to leave that to its robots.
 */
uint32_t ramp_advance(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns);
