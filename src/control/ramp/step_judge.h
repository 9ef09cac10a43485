/* What one host makes of one step of a ramp: whether it held and, if not, who gave way. */
#pragma once

#include "control/delay/delay_meter.h"

/* The other swarms that ramp with us. */
#define EACH_MEMBER(each, channel)                                                                 \
    EACH_SPEAKER(each, channel)                                                                    \
        if ((each)->is_member)

struct step_counts {
    uint64_t at_ns;
    uint64_t of[TOTAL_COUNTS];
    uint64_t dropped_socket;
    uint64_t received; /* over the paths that are judged */
};

struct step_judge {
    struct side_channel *channel;
    struct delay_meter *delays; /* may be NULL */
    struct path_limits limits;
    struct judged_path *paths; /* by their places in the channel's table */
    struct step_counts at_start;
    struct step_counts all_loading; /* from here the rate of arrival is measured */
    struct step_counts at_end;      /* the latest, while all were still loading */
    struct step_counts own_end;
};

void step_judge_init(struct step_judge *judge, struct region *region, struct side_channel *channel,
                     struct delay_meter *delays, struct path_limits limits);
void step_judge_begin(struct step_judge *judge, const struct traffic_reading *reading,
                      uint64_t now_ns);

/* Call with each reading. */
void step_judge_take_round_trips(struct step_judge *judge);

/* Whether the latest round trip of some path was much slower than its fastest. */
bool step_judge_sees_queue(const struct step_judge *judge);

/* Call with each reading while this host sends its load. */
void step_judge_watch(struct step_judge *judge, const struct traffic_reading *reading,
                      bool all_are_loading, uint64_t now_ns);

/* Once the queues have drained. `rate` is what this host was to send. */
struct step_verdict step_judge_decide(const struct step_judge *judge,
                                      const struct traffic_reading *reading, uint32_t rate);
