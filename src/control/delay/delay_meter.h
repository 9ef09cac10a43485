/*
 * Measures the one-way delay of the game's own datagrams, on every path that leads here.
 * docs/protocols/delay-samples.md has the method.
 *
 * Its driver tells `reporter` of the datagrams that are sent, and delay_meter_on_arrival of those
 * that arrive. Both go by datagram_hash.
 */
#pragma once

#include "base/statistics/histogram.h"
#include "control/delay/sample_reporter.h"
#include "control/delay/selection.h"

struct delay_meter {
    struct side_channel *channel;
    struct region *region;
    struct sample_reporter reporter;
    struct delay_sender *senders; /* one for each of the channel's speakers */
    uint64_t window_ns;

    struct id_map path_slots; /* by address */
    struct delay_path *paths;
    uint32_t path_count;

    /* A datagram and the news of its sending come in either order, so each waits for the other. */
    struct recent_keys arrival_slots;
    uint64_t *arrivals_ns;
    struct recent_keys sample_slots;
    struct delay_sample *samples;
};

void delay_meter_init(struct delay_meter *meter, struct region *region,
                      struct side_channel *channel);

/* The speaker's report has just been applied, and its `exchange` is that report's. */
void delay_meter_on_report(struct delay_meter *meter, const struct speaker *speaker);

/* A SIDE_SAMPLES message. */
void delay_meter_on_message(struct delay_meter *meter, const struct speaker *speaker,
                            struct side_body body, uint64_t arrived_ns);

/* Those that a selector passed over may be left out. */
void delay_meter_on_arrival(struct delay_meter *meter, ip_address from, uint64_t hash,
                            uint64_t arrived_ns);

/* Call at least ten times a second. */
void delay_meter_poll(struct delay_meter *meter, uint64_t now_ns);

/* Over all of play so far. */
struct delay_figures delay_meter_describe(const struct delay_meter *meter, ip_address from);

/* The same delays, in nanoseconds. Each sample counts for the datagrams that it stands for. */
void delay_meter_histogram(const struct delay_meter *meter, ip_address from,
                           struct histogram *delays_ns);

/* A window is the part of play since the latest of these calls, such as one step of a ramp. */
void delay_meter_begin_window(struct delay_meter *meter, uint64_t now_ns);
struct delay_figures delay_meter_describe_window(const struct delay_meter *meter, ip_address from);
