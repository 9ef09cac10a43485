/*
 * The keys that are down, on a keyboard that reports releases. A held key repeats on our own clock:
 * the system's first pause is too long for running down a corridor, and another key ends its
 * repeats.
 */
#pragma once

#include "ui/keymap.h"

struct held_key {
    int place; /* the device's own number for the key; zero for none */
    int code;
};

/* All zero is no key down. */
struct held_keys {
    struct held_key repeating;
    struct held_key earlier; /* and still down */
    uint64_t repeat_ms;
    int claim_place; /* of the key that claims cells, while it is down */
};

struct key held_keys_press(struct held_keys *held, const struct keymap *keymap,
                           struct held_key pressed, uint64_t now_ms);

/* PRESS_RELEASE if that key was repeating, and otherwise a code of zero. */
struct key held_keys_release(struct held_keys *held, int place, uint64_t now_ms);

/* False if no repeat is due. */
bool held_keys_next_repeat(struct held_keys *held, uint64_t now_ms, struct key *key);
