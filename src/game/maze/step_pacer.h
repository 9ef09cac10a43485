/*
 * Holds a person's actions, in order, so that the rat steps at most once in STEP_INTERVAL_NS. Many
 * terminals do not say whether a key was tapped or is held, so that is told from the timing: taps
 * wait their turn, and the repeats of a held key do not pile up. There a shot also ends the repeats
 * of a key that is still down, so the rat walks on until it is steered or blocked.
 */
#pragma once

#include "base/units.h"
#include "game/input.h"

#define STEP_INTERVAL_NS (140 * NS_PER_MS)

enum {
    PACED_ACTIONS_MAX = 32
};

/* Presses of one key, with no other key and no pause between them. */
struct key_run {
    enum action action;
    uint32_t presses;
    uint64_t first_ns;
    uint64_t last_ns;
    uint32_t repeats; /* the latest presses that came at a rate that only key repeat keeps up */
    bool is_held;
};

/* All zero is empty. */
struct step_pacer {
    uint8_t waiting[PACED_ACTIONS_MAX];
    uint32_t count;
    struct key_run run;
    enum action walk; /* the step that goes on after a shot, or ACTION_NONE */
    bool awaits_step; /* the walk's last step has not been noted as made */
    uint64_t step_due_ns;
    bool was_tick; /* that took the last action */
};

static inline bool action_is_step(enum action action)
{
    return action == ACTION_FORWARD || action == ACTION_BACK;
}

/* Ignores any action that is not a rat's. */
void step_pacer_add(struct step_pacer *pacer, const struct input *input, uint64_t now_ns);

/* Takes the next action, or gives ACTION_NONE if there is none or it is too soon for it. */
enum action step_pacer_next(struct step_pacer *pacer, bool is_tick, uint64_t now_ns);

/* The rat has stepped. A step that was blocked delays nothing. */
void step_pacer_note_step(struct step_pacer *pacer, uint64_t now_ns);

/* For a caller that notes blocked steps too. */
void step_pacer_end_walk(struct step_pacer *pacer);

/* Forgets what waits, when the rat is no longer where those keys were meant for. */
void step_pacer_clear(struct step_pacer *pacer);
