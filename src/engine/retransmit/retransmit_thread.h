/* The retransmit-timer thread: it resends packets on schedule, however busy the simulation is. */
#pragma once

#include "engine/between_threads/channels.h"
#include "net/batch_sender.h"
#include "protocol/timer_wheel.h"

struct retransmitter {
    struct channels *channels;
    struct timer_wheel wheel;
    struct sender sender;
    alignas(CACHE_LINE) struct counters counters;
};

void retransmitter_init(struct retransmitter *retransmitter, struct channels *channels,
                        struct region *region, struct udp_socket *udp, uint32_t timers_max);

/* The thread's body. It returns when it is woken after the channels have been closed. */
void *retransmitter_run(void *argument);
