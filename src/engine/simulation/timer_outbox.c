/*
 * Holds timer commands until their ring has room. Commands for different tokens are independent, so
 * their order is free.
 */
#include "engine/simulation/timer_outbox.h"

#include <assert.h>

struct outbox_slot {
    bool waiting;
    struct timer_command command;
};

void timer_outbox_init(struct timer_outbox *outbox, struct region *region, uint32_t timers_max)
{
    *outbox = (struct timer_outbox){
        .slots = REGION_ARRAY(region, struct outbox_slot, timers_max),
        .waiting = REGION_ARRAY(region, uint32_t, timers_max),
        .capacity = timers_max,
    };
}

void timer_outbox_put(struct timer_outbox *outbox, const struct timer_command *command)
{
    assert(command->timer.token < outbox->capacity);
    struct outbox_slot *slot = &outbox->slots[command->timer.token];
    if (!slot->waiting) {
        outbox->waiting[outbox->waiting_count++] = command->timer.token;
    }
    *slot = (struct outbox_slot){.waiting = true, .command = *command};
}

/* A cancellation alone wakes nobody: the timer thread reads its commands before it fires. */
bool timer_outbox_flush(struct timer_outbox *outbox, struct timer_command_ring *ring)
{
    bool armed = false;
    for (; outbox->waiting_count > 0; outbox->waiting_count--) {
        struct outbox_slot *slot = &outbox->slots[outbox->waiting[outbox->waiting_count - 1]];
        if (!timer_command_ring_push(ring, slot->command)) {
            return true;
        }
        slot->waiting = false;
        armed = armed || slot->command.arm;
    }
    return armed;
}
