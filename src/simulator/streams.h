/*
 * Ordered streams on virtual time. Loss, a partition or a pause holds a stream up and loses
 * nothing. A crash or a break loses some of what was on its way, and the far end then sees a
 * closure. After a power cut it sees nothing, and its calls go unanswered.
 */
#pragma once

#include "simulator/world.h"

endpoint streams_connect(struct sim_node *node, endpoint to);
void streams_send(struct sim_node *node, endpoint stream, const uint8_t *bytes, size_t length);
void streams_close(struct sim_node *node, endpoint stream);

/* The node is gone. If it did not leave properly, its latest frames may go with it. */
void streams_abandon(struct sim_node *node);

/* Resets one open stream, at both ends. */
void streams_break(struct world *world, uint64_t choice);

/* Loss has stopped, so every frame that is stalled gets through with its next retransmission. */
void streams_end_stalls(struct world *world);

/* Delivers what is due by now. */
void streams_deliver(struct world *world);
void streams_destroy(struct sim_streams *streams);
