/*
 * Preloaded into mazewar, this is a gamepad that SDL takes for a real one. It obeys the bytes of
 * the pipe that GAMEPAD_PIPE names. A small number is a button that is pressed and let go, and:
 *
 *   P  plug it in               F  plug it in faulty: the left stick at its end, and Start stuck
 *   U  unplug it                N  plug in a device that has no mapping
 *   H  hold Down                E  write a library's complaint on standard error
 *   A  hold A
 *
 * It adds a byte to the file that GAMEPAD_DONE names for each order that it has carried out.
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

static void set_button(SDL_Joystick *joystick, int button, int is_down)
{
    last_read[button] = -1;
    SDL_JoystickSetVirtualButton(joystick, button, (Uint8)is_down);
    while (last_read[button] != is_down) {
        SDL_Delay(1);
    }
}

static SDL_Joystick *plug_in(int order, int *index)
{
    while (!SDL_WasInit(SDL_INIT_GAMECONTROLLER)) {
        SDL_Delay(1);
    }
    SDL_LockJoysticks();
    *index = SDL_JoystickAttachVirtual(order == 'N' ? SDL_JOYSTICK_TYPE_FLIGHT_STICK
                                                    : SDL_JOYSTICK_TYPE_GAMECONTROLLER,
                                       SDL_CONTROLLER_AXIS_MAX, SDL_CONTROLLER_BUTTON_MAX, 0);
    SDL_Joystick *joystick = SDL_JoystickOpen(*index);
    if (order == 'F') {
        SDL_JoystickSetVirtualAxis(joystick, SDL_CONTROLLER_AXIS_LEFTY, SDL_JOYSTICK_AXIS_MIN);
        SDL_JoystickSetVirtualButton(joystick, SDL_CONTROLLER_BUTTON_START, 1);
    }
    SDL_UnlockJoysticks();
    return joystick;
}

static void *obey(void *pipe)
{
    int index = -1;
    SDL_Joystick *joystick = NULL;
    FILE *done = fopen(getenv("GAMEPAD_DONE"), "we");
    for (int order; (order = fgetc(pipe)) != EOF; fputc(order, done), fflush(done)) {
        if (order == 'P' || order == 'F' || order == 'N') {
            joystick = plug_in(order, &index);
        } else if (order == 'U') {
            SDL_JoystickClose(joystick);
            SDL_JoystickDetachVirtual(index);
        } else if (order == 'E') {
            for (int i = 0; i < 5000; i++) {
                fputs("ALSA lib pcm.c: underrun occurred\n", stderr);
            }
        } else {
            int button = order == 'H'   ? SDL_CONTROLLER_BUTTON_DPAD_DOWN
                         : order == 'A' ? SDL_CONTROLLER_BUTTON_A
                                        : order;
            set_button(joystick, button, 0);
            set_button(joystick, button, 1);
            if (button == order) {
                set_button(joystick, button, 0);
            }
        }
    }
    fclose(done);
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
