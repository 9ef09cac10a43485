/* Measures the one-way delay of the game's own datagrams, on every path that leads here. */
#pragma once

#include "control/side_channel/channel.h"

struct delay_meter {
    struct side_channel *channel;
};

void delay_meter_init(struct delay_meter *meter, struct region *region,
                      struct side_channel *channel);

/* The speaker's report has just been applied, and its `exchange` is that report's. */
void delay_meter_on_report(struct delay_meter *meter, const struct speaker *speaker);

/* A SIDE_SAMPLES message. */
void delay_meter_on_message(struct delay_meter *meter, const struct speaker *speaker,
                            struct side_body body, uint64_t arrived_ns);

/* Call at least ten times a second. */
void delay_meter_poll(struct delay_meter *meter, uint64_t now_ns);

/* Over all of play so far. */
struct delay_figures delay_meter_describe(const struct delay_meter *meter, ip_address from);

/* A window is the part of play since the latest of these calls, such as one step of a ramp. */
void delay_meter_begin_window(struct delay_meter *meter, uint64_t now_ns);
struct delay_figures delay_meter_describe_window(const struct delay_meter *meter, ip_address from);
