/* Paces a person's steps, and tells taps from a held key. */
#include "game/maze/step_pacer.h"

#include <string.h>

#define PAUSE_NS (200 * NS_PER_MS) /* ends a run of presses */
#define TOGETHER_NS                                                                                \
    (20 * NS_PER_MS)               /* presses within this were pasted, or held up on their way     \
                                    */
#define FINGER_NS (90 * NS_PER_MS) /* nobody keeps tapping faster than this */
#define LET_GO_MIN_NS (50 * NS_PER_MS)

/* A key is plainly repeating after REPEATS_MIN gaps in this range, with no longer one among them.
 */
#define REPEAT_GAP_MIN_NS (8 * NS_PER_MS)
#define REPEAT_GAP_MAX_NS (65 * NS_PER_MS)
#define REPEATS_MIN 4

/*
 * Ticks wake late by varying amounts. Unless that is allowed for between two of them, every other
 * step of a held key slips by a whole tick.
 */
#define TICK_JITTER_NS (2 * NS_PER_MS)

/* How many steps may wait. */
enum {
    FAST_TAPS_MAX = 2, /* of one key that comes faster than a finger */
    TAPS_MAX = 4,      /* of one key */
    STEPS_MAX = 8,     /* of any keys, as when two devices pull different ways */
};

static uint64_t mean_interval_ns(const struct key_run *run)
{
    return (run->last_ns - run->first_ns) / MAX(run->presses - 1, 1);
}

/* The run's earlier presses that still wait. They are the last in the queue. */
static uint32_t count_waiting_in_run(const struct step_pacer *pacer)
{
    return MIN(pacer->count, pacer->run.presses - 1);
}

static uint32_t count_waiting_steps(const struct step_pacer *pacer)
{
    uint32_t steps = 0;
    for (uint32_t i = 0; i < pacer->count; i++) {
        steps += action_is_step(pacer->waiting[i]);
    }
    return steps;
}

/* Of a held key only the latest repeat waits, and it is void once the key is let go. */
static void end_run(struct step_pacer *pacer)
{
    pacer->count -= pacer->run.is_held && pacer->count > 0;
    pacer->run = (struct key_run){0};
}

static bool has_outrun_a_finger(const struct step_pacer *pacer)
{
    const struct key_run *run = &pacer->run;
    uint32_t taps_max = mean_interval_ns(run) < FINGER_NS ? FAST_TAPS_MAX : TAPS_MAX;
    return run->last_ns - run->first_ns >= TOGETHER_NS && count_waiting_in_run(pacer) >= taps_max;
}

static bool was_let_go(const struct key_run *run, uint64_t now_ns)
{
    uint64_t silence_ns = run->presses > 1 ? mean_interval_ns(run) * 3 / 2 : PAUSE_NS;
    return run->is_held && elapsed(run->last_ns, now_ns) > MAX(silence_ns, LET_GO_MIN_NS);
}

static enum action walk_after(const struct step_pacer *pacer, const struct input *input,
                              uint64_t now_ns)
{
    const struct key_run *run = &pacer->run;
    if (input->action != ACTION_FIRE || !input->hides_release) {
        return ACTION_NONE;
    }
    bool is_walking = run->is_held && run->repeats >= REPEATS_MIN && !was_let_go(run, now_ns);
    return is_walking ? run->action : pacer->walk;
}

void step_pacer_add(struct step_pacer *pacer, const struct input *input, uint64_t now_ns)
{
    struct key_run *run = &pacer->run;
    enum action action = input->action;
    if (action == ACTION_LET_GO) {
        end_run(pacer);
    }
    if (action == ACTION_NONE || action > ACTION_FIRE) {
        return;
    }
    pacer->walk = walk_after(pacer, input, now_ns);
    uint64_t gap_ns = elapsed(run->last_ns, now_ns);
    if (action != run->action || gap_ns >= PAUSE_NS) {
        end_run(pacer);
        *run = (struct key_run){.action = action, .first_ns = now_ns};
    }
    run->last_ns = now_ns;
    run->presses++;
    run->repeats = gap_ns > REPEAT_GAP_MAX_NS ? 0 : run->repeats + (gap_ns >= REPEAT_GAP_MIN_NS);
    if (run->is_held) {
        pacer->count -= pacer->count > 0;
    } else if (action_is_step(action) && (input->is_repeat || has_outrun_a_finger(pacer))) {
        pacer->count -= count_waiting_in_run(pacer);
        run->is_held = true;
    }
    if (pacer->count == PACED_ACTIONS_MAX || (action_is_step(action) && gap_ns >= TOGETHER_NS &&
                                              count_waiting_steps(pacer) >= STEPS_MAX)) {
        run->presses--;
        run->is_held = false;
        return;
    }
    pacer->waiting[pacer->count++] = (uint8_t)action;
}

enum action step_pacer_next(struct step_pacer *pacer, bool is_tick, uint64_t now_ns)
{
    if (pacer->awaits_step) {
        step_pacer_end_walk(pacer);
    }
    enum action action = pacer->count > 0 ? pacer->waiting[0] : pacer->walk;
    if (action == ACTION_NONE) {
        return ACTION_NONE;
    }
    uint64_t allowance_ns = is_tick && pacer->was_tick ? TICK_JITTER_NS : 0;
    if (action_is_step(action) && now_ns + allowance_ns < pacer->step_due_ns) {
        return ACTION_NONE;
    }
    pacer->was_tick = is_tick;
    if (pacer->count == 0) {
        pacer->awaits_step = true;
        return action;
    }
    memmove(pacer->waiting, pacer->waiting + 1, --pacer->count);
    return pacer->count == 0 && was_let_go(&pacer->run, now_ns) ? ACTION_NONE : action;
}

void step_pacer_note_step(struct step_pacer *pacer, uint64_t now_ns)
{
    pacer->step_due_ns = now_ns + STEP_INTERVAL_NS;
    pacer->awaits_step = false;
}

void step_pacer_end_walk(struct step_pacer *pacer)
{
    pacer->walk = ACTION_NONE;
    pacer->awaits_step = false;
}

void step_pacer_clear(struct step_pacer *pacer)
{
    pacer->count = 0;
    step_pacer_end_walk(pacer);
}
