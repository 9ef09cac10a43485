/* What a run measures. Measures from many nodes add up exactly. */
#pragma once

#include "base/rejection_log.h"
#include "base/statistics/backlog.h"
#include "base/statistics/counters.h"
#include "base/statistics/histogram.h"

/* X(constant, JSON name, label) */
#define TIMING_TABLE(X)                                                                            \
    X(WIRE_TO_APPLIED, "wire_to_applied", "wire to applied")                                       \
    X(WIRE_TO_TICK, "wire_to_tick", "wire to tick")                                                \
    X(CONFIRM, "confirm", "sent to acknowledged")                                                  \
    X(TICK_WORK, "tick_work", "work in a tick")                                                    \
    X(STAGE_RECEIVE, "stage_receive", "answer: kernel to read")                                    \
    X(STAGE_HAND_OFF, "stage_hand_off", "answer: ring, wake-up")                                   \
    X(STAGE_APPLY, "stage_apply", "answer: apply")                                                 \
    X(STAGE_SEND, "stage_send", "answer: send")

enum timing {
#define X(constant, name, label) TIMING_##constant,
    TIMING_TABLE(X)
#undef X
    TIMINGS
};

struct timing_name {
    const char *name;
    const char *label;
};

extern const struct timing_name timing_names[TIMINGS];

struct measures {
    struct counts counts;
    struct histogram timings_ns[TIMINGS];
    struct backlog backlog;
    struct rejection_log rejections;
};

void measures_add(struct measures *into, const struct measures *from);
