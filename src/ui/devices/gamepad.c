/*
 * Reads gamepads by their state and not by SDL's events, so that they work beside a terminal as
 * well as beside the window, which empties the event queue.
 */
#include "ui/devices/gamepad.h"

#include "base/units.h"
#include "ui/background_call.h"
#include "ui/devices/sdl_call.h"

#include <SDL.h>

enum {
    GAMEPADS_MAX = 8,
    PUSHED = 20000,       /* of an axis's 32767 */
    STILL_PUSHED = 17000, /* above a trigger that rests half way, and a worn stick's drift */
    SETTLE_MS = 200,      /* until a new gamepad's axes have all reported */
    STUCK_MS = 10000,     /* of one control held, with no other touched */
    OVERDUE_MS = 1000,
    START_IDLE_MS = 100,
    START_LIMIT_MS = 300,
    NONE = -1,
};

static const struct control {
    int code;
    bool repeats;
    int button; /* SDL's numbers, or NONE */
    int axis;
    int sign;
} controls[] = {
    {PRESS_UP, true, SDL_CONTROLLER_BUTTON_DPAD_UP, SDL_CONTROLLER_AXIS_LEFTY, -1},
    {PRESS_DOWN, true, SDL_CONTROLLER_BUTTON_DPAD_DOWN, SDL_CONTROLLER_AXIS_LEFTY, 1},
    {PRESS_LEFT, true, SDL_CONTROLLER_BUTTON_DPAD_LEFT, SDL_CONTROLLER_AXIS_LEFTX, -1},
    {PRESS_RIGHT, true, SDL_CONTROLLER_BUTTON_DPAD_RIGHT, SDL_CONTROLLER_AXIS_LEFTX, 1},
    {PRESS_LEFT, false, NONE, SDL_CONTROLLER_AXIS_RIGHTX, -1},
    {PRESS_RIGHT, false, NONE, SDL_CONTROLLER_AXIS_RIGHTX, 1},
    {' ', false, SDL_CONTROLLER_BUTTON_A, SDL_CONTROLLER_AXIS_TRIGGERRIGHT, 1},
    {'x', false, SDL_CONTROLLER_BUTTON_B, NONE, 0},
    {'\t', false, SDL_CONTROLLER_BUTTON_X, NONE, 0},
    {'v', false, SDL_CONTROLLER_BUTTON_Y, NONE, 0},
    {'z', true, SDL_CONTROLLER_BUTTON_LEFTSHOULDER, NONE, 0},
    {'c', true, SDL_CONTROLLER_BUTTON_RIGHTSHOULDER, NONE, 0},
    {'m', false, SDL_CONTROLLER_BUTTON_BACK, NONE, 0},
    {PRESS_ESCAPE, false, SDL_CONTROLLER_BUTTON_START, NONE, 0},
};

/* A button or an axis counts only after it has been seen at rest. */
enum source_state {
    SOURCE_IGNORED,
    SOURCE_AT_REST,
    SOURCE_HELD,
};

struct gamepad {
    SDL_GameController *controller;
    uint64_t opened_ms;
    bool was_reviewed; /* for controls that have never been at rest */
    enum source_state buttons[COUNT_OF(controls)];
    enum source_state axes[COUNT_OF(controls)];
};

static struct gamepads {
    struct background_call starting;
    uint64_t overdue_ms;
    struct gamepad open[GAMEPADS_MAX];
    int count;
    SDL_JoystickID first_unseen; /* SDL numbers devices in the order in which they came */
    bool is_down[COUNT_OF(controls)];
    uint64_t repeat_ms[COUNT_OF(controls)];
    uint64_t touched_ms;
    struct note note;
} all;

static bool start(struct error *error)
{
    return sdl_call_end(SDL_InitSubSystem(SDL_INIT_GAMECONTROLLER) == 0, "cannot look for any",
                        error);
}

/* SDL asks every input device what it is, and a faulty one takes seconds over that. */
struct gamepads *gamepads_open(void)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    all.overdue_ms = SDL_GetTicks64() + OVERDUE_MS;
    background_call_start(&all.starting, start);
    background_call_wait(&all.starting, START_IDLE_MS, START_LIMIT_MS);
    return &all;
}

static bool have_started(const struct gamepads *gamepads)
{
    return gamepads != NULL && background_call_has_succeeded(&gamepads->starting);
}

void gamepads_close(struct gamepads *gamepads)
{
    if (have_started(gamepads)) {
        SDL_QuitSubSystem(SDL_INIT_GAMECONTROLLER);
    }
}

bool gamepads_are_present(const struct gamepads *gamepads)
{
    return gamepads != NULL && gamepads->count > 0;
}

static void open_gamepad(struct gamepads *gamepads, int index, uint64_t now_ms)
{
    const char *name = SDL_JoystickNameForIndex(index);
    name = name != NULL ? name : "";
    if (!SDL_IsGameController(index)) {
        note_set(&gamepads->note,
                 "gamepad '%.60s' is left out: it has no mapping; set SDL_GAMECONTROLLERCONFIG",
                 name);
        return;
    }
    SDL_GameController *controller = SDL_GameControllerOpen(index);
    if (controller == NULL) {
        note_set(&gamepads->note, "a gamepad is left out: %s", SDL_GetError());
        return;
    }
    gamepads->open[gamepads->count++] = (struct gamepad){controller, .opened_ms = now_ms};
    SDL_GameControllerUpdate(); /* until which everything reads as at rest */
}

static void follow_plugs(struct gamepads *gamepads, uint64_t now_ms)
{
    for (int i = gamepads->count; i-- > 0;) {
        if (!SDL_GameControllerGetAttached(gamepads->open[i].controller)) {
            SDL_GameControllerClose(gamepads->open[i].controller);
            gamepads->open[i] = gamepads->open[--gamepads->count];
        }
    }
    SDL_JoystickID first_unseen = gamepads->first_unseen;
    for (int i = 0; i < SDL_NumJoysticks() && gamepads->count < GAMEPADS_MAX; i++) {
        SDL_JoystickID id = SDL_JoystickGetDeviceInstanceID(i);
        if (id >= first_unseen) {
            gamepads->first_unseen = MAX(gamepads->first_unseen, id + 1);
            open_gamepad(gamepads, i, now_ms);
        }
    }
}

static enum source_state next_state(enum source_state state, bool is_pushed, bool may_count)
{
    if (!is_pushed) {
        return SOURCE_AT_REST;
    }
    return may_count && state != SOURCE_IGNORED ? SOURCE_HELD : SOURCE_IGNORED;
}

/* A stick that hovers at the threshold must not press again and again. */
static bool read_control(struct gamepad *gamepad, size_t index, bool may_count, uint64_t now_ms)
{
    const struct control *control = &controls[index];
    enum source_state *button = &gamepad->buttons[index];
    enum source_state *axis = &gamepad->axes[index];
    bool is_pressed = control->button != NONE &&
                      SDL_GameControllerGetButton(gamepad->controller, control->button);
    int push = control->axis != NONE
                   ? control->sign * SDL_GameControllerGetAxis(gamepad->controller, control->axis)
                   : 0;
    *button = next_state(*button, is_pressed, may_count);
    *axis = next_state(*axis, push > (*axis == SOURCE_AT_REST ? PUSHED : STILL_PUSHED),
                       may_count && now_ms - gamepad->opened_ms >= SETTLE_MS);
    return *button == SOURCE_HELD || *axis == SOURCE_HELD;
}

static void review(struct gamepad *gamepad, struct note *note)
{
    gamepad->was_reviewed = true;
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        const char *name = gamepad->buttons[i] == SOURCE_IGNORED
                               ? SDL_GameControllerGetStringForButton(controls[i].button)
                           : gamepad->axes[i] == SOURCE_IGNORED
                               ? SDL_GameControllerGetStringForAxis(controls[i].axis)
                               : NULL;
        if (name != NULL) {
            note_set(note, "the gamepad's '%s' seems stuck, and is left out until it is let go",
                     name);
        }
    }
}

static bool is_held(struct gamepads *gamepads, size_t index, bool has_focus, uint64_t now_ms)
{
    bool is_stuck = gamepads->is_down[index] && now_ms - gamepads->touched_ms >= STUCK_MS;
    bool is_so = false;
    for (int i = 0; i < gamepads->count; i++) {
        is_so |= read_control(&gamepads->open[i], index, has_focus && !is_stuck, now_ms);
        gamepads->open[i].was_reviewed &= !is_stuck;
    }
    return is_so;
}

static enum claim_hold claim_hold_of(const struct gamepads *gamepads)
{
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        if (controls[i].code == ' ' && gamepads->is_down[i]) {
            return HOLD_DOWN;
        }
    }
    return HOLD_UP;
}

bool gamepads_next_key(struct gamepads *gamepads, bool has_focus, struct key *key)
{
    if (!have_started(gamepads)) {
        return false;
    }
    uint64_t now_ms = SDL_GetTicks64();
    SDL_GameControllerUpdate();
    follow_plugs(gamepads, now_ms);
    SDL_FlushEvents(SDL_JOYAXISMOTION, SDL_FINGERDOWN - 1);
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        bool was_down = gamepads->is_down[i];
        bool is_down = gamepads->is_down[i] = is_held(gamepads, i, has_focus, now_ms);
        gamepads->touched_ms = is_down && !was_down ? now_ms : gamepads->touched_ms;
        if (is_down && (!was_down || (controls[i].repeats && now_ms >= gamepads->repeat_ms[i]))) {
            gamepads->repeat_ms[i] = was_down ? next_beat(gamepads->repeat_ms[i], REPEAT_MS, now_ms)
                                              : now_ms + FIRST_REPEAT_MS;
            *key = (struct key){
                .code = controls[i].code, .hold = claim_hold_of(gamepads), .is_repeat = was_down};
            return true;
        }
        if (was_down && !is_down && controls[i].repeats) {
            *key = (struct key){.code = PRESS_RELEASE};
            return true;
        }
    }
    for (int i = 0; i < gamepads->count && has_focus; i++) {
        if (!gamepads->open[i].was_reviewed && now_ms - gamepads->open[i].opened_ms >= OVERDUE_MS) {
            review(&gamepads->open[i], &gamepads->note);
        }
    }
    return false;
}

bool gamepads_next_note(struct gamepads *gamepads, struct note *note)
{
    if (gamepads == NULL) {
        return false;
    }
    if (!have_started(gamepads) && SDL_GetTicks64() >= gamepads->overdue_ms) {
        gamepads->overdue_ms = UINT64_MAX;
        note_set(&gamepads->note, "playing without gamepads: %.300s",
                 gamepads->starting.has_returned ? gamepads->starting.error.text
                                                 : "an input device does not answer");
    }
    *note = gamepads->note;
    gamepads->note.text[0] = '\0';
    return note->text[0] != '\0';
}
