/* Starts the thread of a background call, and tells a slow call from a stuck one. */
#include "ui/background_call.h"

#include "base/units.h"

#include <signal.h>
#include <string.h>

enum {
    POLL_MS = 2
};

static void *run(void *argument)
{
    struct background_call *call = argument;
    call->has_succeeded = call->function(&call->error);
    call->has_returned = true;
    return NULL;
}

/* The threads that a library starts from this one inherit its mask, so they take no signal either.
 */
void background_call_start(struct background_call *call, bool (*function)(struct error *error))
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    *call = (struct background_call){.function = function, .cpu_clock = CLOCK_MONOTONIC};
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(crashes); i++) {
        sigdelset(&blocked, crashes[i]);
    }
    pthread_t thread;
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    int cause = pthread_create(&thread, NULL, run, call);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (cause != 0) {
        error_set(&call->error, "cannot start a thread: %s", strerror(cause));
        call->has_returned = true;
        return;
    }
    pthread_getcpuclockid(thread, &call->cpu_clock);
    pthread_detach(thread);
}

bool background_call_wait(const struct background_call *call, uint32_t idle_ms, uint32_t limit_ms)
{
    struct timespec used = {0};
    for (uint32_t waited_ms = 0, worked_ms = 0;
         !call->has_returned && waited_ms < limit_ms && waited_ms - worked_ms < idle_ms;
         waited_ms += POLL_MS) {
        if (nanosleep(&(struct timespec){.tv_nsec = POLL_MS * NS_PER_MS}, NULL) != 0) {
            break;
        }
        long before_ns = used.tv_nsec;
        clock_gettime(call->cpu_clock, &used);
        worked_ms = used.tv_nsec != before_ns ? waited_ms : worked_ms;
    }
    return call->has_returned;
}
