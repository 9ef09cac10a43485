/* The first thing that each sender got wrong. Its size is fixed, whatever arrives. */
#pragma once

#include "base/endpoint.h"
#include "base/rejection.h"

enum {
    REJECTION_LOG_MAX = 32
};

struct logged_rejection {
    char address[ENDPOINT_TEXT_SIZE];
    bool is_remark; /* on a sender's conduct over many packets, which may all have been accepted */
    struct rejection why;
};

struct rejection_log {
    uint32_t count;
    bool is_partial; /* there were more senders than it lists */
    struct logged_rejection entries[REJECTION_LOG_MAX];
};

/* A sender keeps its first rejection, and its first remark on each field. */
void rejection_log_add(struct rejection_log *log, const struct logged_rejection *entry);
void rejection_log_add_from(struct rejection_log *log, endpoint from, bool is_remark,
                            const struct rejection *why);
void rejection_log_drop_remarks_on(struct rejection_log *log, uint64_t player);
void rejection_log_merge(struct rejection_log *into, const struct rejection_log *from);

/* As "rejected 10.0.0.7:5244, player ID: REASON". */
void logged_rejection_describe(const struct logged_rejection *entry, struct note *text);
