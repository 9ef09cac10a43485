/* The rules about time: the State and Nickname deadlines, and game time. */
#pragma once

#include "control/check/client.h"

enum {
    CLOCK_SAMPLES = 64
};

/* The game times in anyone's recent States: what a joining client has heard too. */
struct clock_log {
    uint64_t started_ns;
    uint32_t count; /* ever */
    struct clock_sample {
        uint64_t at_ns;
        int64_t offset_ms;
    } samples[CLOCK_SAMPLES];
};

void clock_log_add(struct clock_log *log, uint64_t timestamp_ms, uint64_t now_ns);

/* Each of these takes packets that are newer than all before them. */
void timing_rules_on_packet(struct checked_client *client, enum mazewar_cs244b_type type,
                            uint64_t now_ns);
void timing_rules_on_timestamp(struct checked_client *client, uint64_t timestamp_ms,
                               uint64_t now_ns);

/* The first State of a client that has just ended its discovery. */
void timing_rules_on_entry(struct checked_client *client, const struct clock_log *log,
                           uint64_t timestamp_ms, uint64_t now_ns);

void timing_rules_conclude(struct checked_client *client, const struct dialect *dialect);
