/* Tries D-Bus before SDL relies on it. */
#include "ui/devices/message_bus.h"

#include "ui/background_call.h"

#include <SDL.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    IDLE_MS = 400,
    LIMIT_MS = 3000,
};

void message_bus_leave_out(void)
{
    setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", true);
    setenv("DBUS_SYSTEM_BUS_ADDRESS", "disabled:", true);
}

static bool connect_to_buses(struct error *error)
{
    (void)error;
    return SDL_Init(0) == 0;
}

/* Its process group includes any dbus-launch that the library has started and is waiting for. */
static _Noreturn void try_in_child(void)
{
    static struct background_call connecting;
    if (setpgid(0, 0) == 0) {
        background_call_start(&connecting, connect_to_buses);
        if (!background_call_wait(&connecting, IDLE_MS, LIMIT_MS)) {
            kill(0, SIGKILL);
        }
    }
    _exit(0);
}

bool message_bus_answers(void)
{
    pid_t child = fork();
    if (child == 0) {
        try_in_child();
    }
    int status = 0;
    if (child > 0 && waitpid(child, &status, 0) == child && WIFSIGNALED(status)) {
        message_bus_leave_out();
        return false;
    }
    return true;
}
