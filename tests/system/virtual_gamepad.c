/*
 * Preloaded into mazewar, this is a gamepad that SDL takes for a real one. It obeys the bytes of
 * the pipe that GAMEPAD_PIPE names: 'P' plugs it in, 'U' unplugs it, and a small number is a button
 * that is pressed and let go.
 */
#include <SDL.h>
#include <dlfcn.h>
#include <pthread.h>

static _Atomic int last_read[SDL_CONTROLLER_BUTTON_MAX];

/* So that a button is held until mazewar has seen it, however busy the machine is. */
Uint8 SDL_GameControllerGetButton(SDL_GameController *gamecontroller,
                                  SDL_GameControllerButton button)
{
    Uint8 (*real)(SDL_GameController *, SDL_GameControllerButton);
    *(void **)&real = dlsym(RTLD_NEXT, "SDL_GameControllerGetButton");
    Uint8 is_down = real(gamecontroller, button);
    last_read[button] = is_down;
    return is_down;
}

static void *obey(void *pipe)
{
    int index = -1;
    SDL_Joystick *joystick = NULL;
    for (int order; (order = fgetc(pipe)) != EOF;) {
        if (order == 'P') {
            index =
                SDL_JoystickAttachVirtual(SDL_JOYSTICK_TYPE_GAMECONTROLLER, SDL_CONTROLLER_AXIS_MAX,
                                          SDL_CONTROLLER_BUTTON_MAX, 0);
            joystick = SDL_JoystickOpen(index);
        } else if (order == 'U') {
            SDL_JoystickClose(joystick);
            SDL_JoystickDetachVirtual(index);
        } else {
            for (int is_down = 1; is_down >= 0; is_down--) {
                SDL_JoystickSetVirtualButton(joystick, order, (Uint8)is_down);
                while (last_read[order] != is_down) {
                    SDL_Delay(1);
                }
            }
        }
    }
    return NULL;
}

__attribute__((constructor)) static void start(void)
{
    const char *path = getenv("GAMEPAD_PIPE");
    FILE *pipe = path != NULL ? fopen(path, "re") : NULL;
    pthread_t thread;
    if (pipe != NULL) {
        pthread_create(&thread, NULL, obey, pipe);
    }
}
