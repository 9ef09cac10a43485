/* A hashed timing wheel, after Varghese and Lauck: arming and cancelling take constant time. */
#include "protocol/timer_wheel.h"

#include "base/units.h"

#include <assert.h>

struct wheel_entry {
    struct timer timer;
    uint64_t due_ms;
    uint64_t expiry_ms;
    bool armed;
    uint32_t resent;
    uint32_t next;
    uint32_t previous;
};

void timer_wheel_init(struct timer_wheel *wheel, struct region *region, uint32_t capacity,
                      uint64_t now_ns)
{
    *wheel = (struct timer_wheel){
        .entries = REGION_ARRAY(region, struct wheel_entry, capacity),
        .capacity = capacity,
        .cursor_ms = now_ns / NS_PER_MS,
    };
    for (size_t i = 0; i < WHEEL_SPOKES; i++) {
        wheel->spokes[i] = NO_SLOT;
    }
}

/* Hangs an entry on the spoke of its next resend or its expiry, whichever comes first. */
static void schedule(struct timer_wheel *wheel, uint32_t slot, uint64_t from_ms)
{
    struct wheel_entry *entry = &wheel->entries[slot];
    const struct timer *timer = &entry->timer;
    uint16_t wait_ms =
        timer->resend_after_ms[MIN(entry->resent, COUNT_OF(timer->resend_after_ms) - 1)];
    uint64_t due_ms = wait_ms != 0 ? MIN(from_ms + wait_ms, entry->expiry_ms) : entry->expiry_ms;
    entry->due_ms = MAX(due_ms, wheel->cursor_ms);

    uint32_t *spoke = &wheel->spokes[entry->due_ms % WHEEL_SPOKES];
    entry->previous = NO_SLOT;
    entry->next = *spoke;
    if (*spoke != NO_SLOT) {
        wheel->entries[*spoke].previous = slot;
    }
    *spoke = slot;
}

static void unschedule(struct timer_wheel *wheel, uint32_t slot)
{
    const struct wheel_entry *entry = &wheel->entries[slot];
    if (entry->previous != NO_SLOT) {
        wheel->entries[entry->previous].next = entry->next;
    } else {
        wheel->spokes[entry->due_ms % WHEEL_SPOKES] = entry->next;
    }
    if (entry->next != NO_SLOT) {
        wheel->entries[entry->next].previous = entry->previous;
    }
}

void timer_wheel_cancel(struct timer_wheel *wheel, uint32_t token)
{
    assert(token < wheel->capacity);
    if (wheel->entries[token].armed) {
        unschedule(wheel, token);
        wheel->entries[token].armed = false;
        wheel->armed--;
    }
}

void timer_wheel_arm(struct timer_wheel *wheel, const struct timer *timer)
{
    timer_wheel_cancel(wheel, timer->token);
    uint64_t start_ms = (timer->start_ns + NS_PER_MS - 1) / NS_PER_MS; /* never early */
    wheel->entries[timer->token] = (struct wheel_entry){
        .timer = *timer, .expiry_ms = start_ms + timer->expire_after_ms, .armed = true};
    wheel->armed++;
    schedule(wheel, timer->token, start_ms);
}

static void fire(struct timer_wheel *wheel, uint32_t slot, uint64_t now_ms,
                 const struct timer_sink *sink)
{
    struct wheel_entry *entry = &wheel->entries[slot];
    if (now_ms >= entry->expiry_ms) {
        sink->expire(sink->context, entry->timer.token);
        timer_wheel_cancel(wheel, entry->timer.token);
        return;
    }
    sink->resend(sink->context, entry->timer.to, entry->timer.packet, entry->timer.length);
    entry->resent++;
    unschedule(wheel, slot);
    schedule(wheel, slot, now_ms); /* from now, so that a stall does not end in a burst */
}

unsigned timer_wheel_advance(struct timer_wheel *wheel, uint64_t now_ns,
                             const struct timer_sink *sink)
{
    uint64_t now_ms = now_ns / NS_PER_MS;
    uint64_t spokes =
        wheel->armed > 0 ? MIN(elapsed(wheel->cursor_ms, now_ms + 1), WHEEL_SPOKES) : 0;
    unsigned fired = 0;
    for (uint64_t i = 0; i < spokes; i++) {
        uint32_t slot = wheel->spokes[(wheel->cursor_ms + i) % WHEEL_SPOKES];
        while (slot != NO_SLOT) {
            uint32_t next = wheel->entries[slot].next;
            if (wheel->entries[slot].due_ms <= now_ms) {
                fire(wheel, slot, now_ms, sink);
                fired++;
            }
            slot = next;
        }
    }
    wheel->cursor_ms = MAX(wheel->cursor_ms, now_ms + 1);
    return fired;
}

uint64_t timer_wheel_next_ns(const struct timer_wheel *wheel)
{
    if (wheel->armed == 0) {
        return NEVER;
    }
    uint64_t ms = wheel->cursor_ms;
    while (wheel->spokes[ms % WHEEL_SPOKES] == NO_SLOT) {
        ms++;
    }
    return ms * NS_PER_MS;
}
