/*
 * Reads gamepads by their state and not by SDL's events, so that they work beside a terminal as
 * well as beside the window, which empties the event queue.
 */
#include "ui/devices/gamepad.h"

#include "base/units.h"

#include <SDL.h>

enum {
    GAMEPADS_MAX = 8,
    PUSHED = 18000, /* of an axis's 32767 */
    STILL_PUSHED = 12000,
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

struct gamepads {
    SDL_GameController *open[GAMEPADS_MAX];
    int count;
    bool is_down[COUNT_OF(controls)];
    uint64_t repeat_ms[COUNT_OF(controls)];
};

struct gamepads *gamepads_open(void)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    struct gamepads *gamepads = calloc(1, sizeof *gamepads);
    if (gamepads == NULL || SDL_InitSubSystem(SDL_INIT_GAMECONTROLLER) != 0) {
        free(gamepads);
        return NULL;
    }
    return gamepads;
}

void gamepads_close(struct gamepads *gamepads)
{
    if (gamepads != NULL) {
        SDL_QuitSubSystem(SDL_INIT_GAMECONTROLLER);
        free(gamepads);
    }
}

bool gamepads_are_present(const struct gamepads *gamepads)
{
    return gamepads != NULL && gamepads->count > 0;
}

static void follow_plugs(struct gamepads *gamepads)
{
    for (int i = gamepads->count; i-- > 0;) {
        if (!SDL_GameControllerGetAttached(gamepads->open[i])) {
            SDL_GameControllerClose(gamepads->open[i]);
            gamepads->open[i] = gamepads->open[--gamepads->count];
        }
    }
    for (int i = 0; i < SDL_NumJoysticks() && gamepads->count < GAMEPADS_MAX; i++) {
        if (SDL_GameControllerFromInstanceID(SDL_JoystickGetDeviceInstanceID(i)) == NULL &&
            SDL_IsGameController(i)) {
            gamepads->open[gamepads->count] = SDL_GameControllerOpen(i);
            gamepads->count += gamepads->open[gamepads->count] != NULL;
        }
    }
}

/* A stick that hovers at the threshold must not press again and again. */
static bool is_held(const struct gamepads *gamepads, const struct control *control, bool was_held)
{
    for (int i = 0; i < gamepads->count; i++) {
        SDL_GameController *gamepad = gamepads->open[i];
        if ((control->button != NONE && SDL_GameControllerGetButton(gamepad, control->button)) ||
            (control->axis != NONE &&
             control->sign * SDL_GameControllerGetAxis(gamepad, control->axis) >
                 (was_held ? STILL_PUSHED : PUSHED))) {
            return true;
        }
    }
    return false;
}

bool gamepads_next_key(struct gamepads *gamepads, struct key *key)
{
    if (gamepads == NULL) {
        return false;
    }
    SDL_GameControllerUpdate();
    SDL_FlushEvents(SDL_JOYAXISMOTION, SDL_FINGERDOWN - 1);
    follow_plugs(gamepads);
    uint64_t now_ms = SDL_GetTicks64();
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        bool was_down = gamepads->is_down[i];
        bool is_down = gamepads->is_down[i] = is_held(gamepads, &controls[i], was_down);
        if (is_down && (!was_down || (controls[i].repeats && now_ms >= gamepads->repeat_ms[i]))) {
            gamepads->repeat_ms[i] = now_ms + (was_down ? REPEAT_MS : FIRST_REPEAT_MS);
            *key = (struct key){.code = controls[i].code};
            return true;
        }
        if (was_down && !is_down && controls[i].repeats) {
            *key = (struct key){.code = PRESS_RELEASE};
            return true;
        }
    }
    return false;
}
