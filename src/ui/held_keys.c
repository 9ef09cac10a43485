/* Repeats the steering key that was pressed last, until it is let go. */
#include "ui/held_keys.h"

#include "base/units.h"

#include <string.h>

static struct key typed(const struct held_keys *held, int code)
{
    return (struct key){
        .code = code, .typed = code, .hold = held->claim_place != 0 ? HOLD_DOWN : HOLD_UP};
}

static bool repeats(int job)
{
    return job < PRESS_UP ? job != 0 && strchr("wasdzc,.", job) != NULL : job <= PRESS_RIGHT;
}

struct key held_keys_press(struct held_keys *held, const struct keymap *keymap,
                           struct held_key pressed, uint64_t now_ms)
{
    int job = pressed.code != 0 ? keymap_translate(keymap, pressed.code) : 0;
    if (job == ' ') {
        held->claim_place = pressed.place;
    }
    if (repeats(job)) {
        held->earlier = held->repeating;
        held->repeating = pressed;
        held->repeat_ms = now_ms + FIRST_REPEAT_MS;
    }
    return typed(held, pressed.code);
}

/* Someone who taps a turn while running goes on running. */
struct key held_keys_release(struct held_keys *held, int place, uint64_t now_ms)
{
    if (place == held->claim_place) {
        held->claim_place = 0;
    }
    if (place == held->earlier.place) {
        held->earlier = (struct held_key){0};
    }
    if (place == 0 || place != held->repeating.place) {
        return (struct key){0};
    }
    held->repeating = held->earlier;
    held->earlier = (struct held_key){0};
    held->repeat_ms = now_ms + REPEAT_MS;
    return (struct key){.code = PRESS_RELEASE};
}

bool held_keys_next_repeat(struct held_keys *held, uint64_t now_ms, struct key *key)
{
    if (held->repeating.place == 0 || now_ms < held->repeat_ms) {
        return false;
    }
    held->repeat_ms = next_beat(held->repeat_ms, REPEAT_MS, now_ms);
    *key = typed(held, held->repeating.code);
    key->is_repeat = true;
    return true;
}
