/*
 * Timer commands on their way to the timer thread. Only the latest command for a token matters, so
 * one slot for each token is enough never to lose a command and never to wait for the ring.
 */
#pragma once

#include "engine/between_threads/channels.h"

struct timer_outbox {
    struct outbox_slot *slots;
    uint32_t *waiting; /* tokens, as a stack */
    uint32_t waiting_count;
    uint32_t capacity;
};

void timer_outbox_init(struct timer_outbox *outbox, struct region *region, uint32_t timers_max);
void timer_outbox_put(struct timer_outbox *outbox, const struct timer_command *command);

/* Moves what fits into the ring. True if the timer thread should be woken. */
bool timer_outbox_flush(struct timer_outbox *outbox, struct timer_command_ring *ring);
