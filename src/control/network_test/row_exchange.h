/*
 * Gets every host's row of the matrix to every other. Rows go out now and then during play, so that
 * a host that dies leaves figures behind. At the end each host asks for those that it lacks, and
 * any host that has one may answer.
 */
#pragma once

#include "control/network_test/matrix.h"
#include "control/side_channel/channel.h"

struct row_exchange {
    struct side_channel *channel;
    struct matrix matrix;
    uint64_t sent_ns;
    uint64_t due_ns;
    uint64_t concluded_ns; /* when our own row became final; or zero */
};

void row_exchange_init(struct row_exchange *rows, struct region *region,
                       struct side_channel *channel);

/* A SIDE_ROW message from a known speaker. */
void row_exchange_on_message(struct row_exchange *rows, const struct speaker *sender,
                             struct side_body body, uint64_t arrived_ns);

/* Says in our reports which row we lack. True if rows are to be sent now. */
bool row_exchange_poll(struct row_exchange *rows, uint64_t now_ns);

/* Our own row has become final. */
void row_exchange_conclude(struct row_exchange *rows, uint64_t now_ns);

/* Sends our own row, and another that was asked for. */
void row_exchange_send(struct row_exchange *rows, bool passes_on, uint64_t now_ns);

/* Another speaker that still lacks a row and is still there; or NULL. */
const struct speaker *row_exchange_find_asker(struct row_exchange *rows, uint64_t now_ns);

/* Between our rounds of sending. It grows with the matrix, so that all together stay slow. */
uint64_t row_exchange_interval_ns(const struct row_exchange *rows);
