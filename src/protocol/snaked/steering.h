/*
 * A person's keys, on their way into turns. The rules drop a key that comes while the snake has no
 * place or too many turns queued, so such a key waits here for a later turn.
 */
#pragma once

#include "protocol/snaked/events.h"

enum {
    KEYS_KEPT = 8
};

/* All zero is empty. */
struct steering {
    uint8_t keys[KEYS_KEPT];
    uint8_t key_count;
    bool is_starting; /* the first key has started a snake, and has yet to steer it */
};

/* False if the key repeats the last one, or there is no room. */
bool steering_press(struct steering *steering, unsigned direction);

/*
 * Moves keys into the turn that will next be applied to `field`. A turn that rests takes only a
 * key that starts a snake, and the latest key is kept for when play goes on.
 */
void steering_fill(struct steering *steering, const struct field *field, int seat,
                   struct snaked_events *turn);
