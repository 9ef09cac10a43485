/* The timer thread's duty cycle. Its work is never urgent, so it always idles by sleeping. */
#include "engine/retransmit/retransmit_thread.h"

#include "engine/thread.h"
#include "net/clock.h"

void retransmitter_init(struct retransmitter *retransmitter, struct channels *channels,
                        struct region *region, struct udp_socket *udp, uint32_t timers_max)
{
    retransmitter->channels = channels;
    timer_wheel_init(&retransmitter->wheel, region, timers_max, clock_now_ns());
    sender_init(&retransmitter->sender, udp, &retransmitter->counters);
}

static void resend(void *context, endpoint to, const uint8_t *bytes, size_t length)
{
    struct retransmitter *retransmitter = context;
    sender_add(&retransmitter->sender, to, bytes, length);
    counters_add(&retransmitter->counters, COUNT_RESENT, 1);
    traffic_meter_add(retransmitter->sender.meter, TOTAL_REPEATED,
                      retransmitter->sender.bundle_size == 0);
}

/* This thread is off the packet path, so it can afford to wait for room. */
static void expire(void *context, uint32_t token)
{
    struct channels *channels = ((struct retransmitter *)context)->channels;
    while (!expiry_ring_push(&channels->expiries, (struct expiry){token}) &&
           channels_are_open(channels)) {
        clock_sleep(NS_PER_MS);
    }
    wakeup_signal(&channels->simulation_wakeup);
}

static void cycle(struct retransmitter *retransmitter)
{
    for (struct timer_command command;
         timer_command_ring_pop(&retransmitter->channels->timer_commands, &command);) {
        if (command.arm) {
            timer_wheel_arm(&retransmitter->wheel, &command.timer);
        } else {
            timer_wheel_cancel(&retransmitter->wheel, command.timer.token);
        }
    }
    timer_wheel_advance(&retransmitter->wheel, clock_now_ns(),
                        &(struct timer_sink){retransmitter, resend, expire});
    sender_flush(&retransmitter->sender);
}

void *retransmitter_run(void *argument)
{
    struct retransmitter *retransmitter = argument;
    while (channels_are_open(retransmitter->channels)) {
        cycle(retransmitter);
        wakeup_wait(&retransmitter->channels->timer_wakeup,
                    timer_wheel_next_ns(&retransmitter->wheel));
    }
    counters_add(&retransmitter->counters, COUNT_WAKEUPS_RETRANSMIT, thread_wakeups());
    return NULL;
}
