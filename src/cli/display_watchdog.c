/* A thread that looks, a few times a second, whether the same call is still under way. */
#include "cli/display_watchdog.h"

#include "base/units.h"
#include "cli/output/console.h"
#include "ui/background_call.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    LOOK_MS = 250,
    PATIENCE_MS = 1500,
};

static atomic_uint crossings; /* odd during a call */

static bool watch(struct error *error)
{
    (void)error;
    for (unsigned stuck_ms = 0; stuck_ms < PATIENCE_MS || console_stop_requests() == 0;) {
        unsigned before = crossings;
        nanosleep(&(struct timespec){.tv_nsec = LOOK_MS * NS_PER_MS}, NULL);
        stuck_ms = before % 2 == 1 && crossings == before ? stuck_ms + LOOK_MS : 0;
    }
    console_say("the display has stopped answering; leaving without a result");
    _exit(EXIT_FAILURE);
}

void display_watchdog_start(void)
{
    static struct background_call watching;
    background_call_start(&watching, watch);
}

void display_watchdog_enter(void)
{
    crossings++;
}

void display_watchdog_leave(void)
{
    crossings++;
}
