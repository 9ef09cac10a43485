/* Looks often at first, since most such waits are over at once. */
#include "base/process/long_wait.h"

#include "base/units.h"

#include <time.h>

#define FIRST_PAUSE_NS (NS_PER_MS / 10)
#define PAUSE_MAX_NS (20 * NS_PER_MS)
#define TELL_AFTER_NS (500 * NS_PER_MS)

static long_wait_observer *goes_on;

void long_wait_observe(long_wait_observer *observer)
{
    goes_on = observer;
}

bool long_wait(bool (*is_over)(void *context), void *context, const char *doing,
               struct error *error)
{
    for (uint64_t waited_ns = 0; !is_over(context);) {
        uint64_t pause_ns = MIN(FIRST_PAUSE_NS + waited_ns / 4, PAUSE_MAX_NS);
        nanosleep(&(struct timespec){.tv_nsec = (long)pause_ns}, NULL);
        bool is_news = waited_ns < TELL_AFTER_NS && waited_ns + pause_ns >= TELL_AFTER_NS;
        waited_ns += pause_ns;
        if (goes_on != NULL && !goes_on(is_news ? doing : NULL)) {
            return FAIL(error, "stopped while %s", doing);
        }
    }
    return true;
}
