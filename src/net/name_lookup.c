/* No signal interrupts getaddrinfo, so it runs on a thread that can be left behind. */
#include "net/name_lookup.h"

#include "base/process/long_wait.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct lookup {
    atomic_int holders; /* the caller and the thread; the last to let go frees it */
    int cause;
    int system_error;
    struct addrinfo *found;
    char name[];
};

static void let_go(struct lookup *lookup)
{
    if (atomic_fetch_sub(&lookup->holders, 1) == 1) {
        if (lookup->found != NULL) {
            freeaddrinfo(lookup->found);
        }
        free(lookup);
    }
}

static void ask(struct lookup *lookup, int flags)
{
    struct addrinfo *found = NULL;
    struct addrinfo wish = {.ai_flags = flags, .ai_socktype = SOCK_DGRAM};
    lookup->cause = getaddrinfo(lookup->name, NULL, &wish, &found);
    lookup->system_error = errno;
    lookup->found = lookup->cause == 0 ? found : NULL;
}

static void *ask_and_let_go(void *lookup)
{
    ask(lookup, 0);
    let_go(lookup);
    return NULL;
}

static bool is_answered(void *context)
{
    const struct lookup *lookup = context;
    return lookup->holders == 1;
}

/* False if it was given up. Where no thread is to be had, it blocks. */
static bool ask_patiently(struct lookup *lookup, struct error *error)
{
    pthread_t thread;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    lookup->holders = 2;
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int refusal = pthread_create(&thread, NULL, ask_and_let_go, lookup);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (refusal != 0) {
        lookup->holders = 1;
        ask(lookup, 0);
        return true;
    }
    struct note doing;
    note_set(&doing, "looking up the name '%.80s'", lookup->name);
    if (!long_wait(is_answered, lookup, doing.text, error)) {
        pthread_detach(thread);
        return FAIL(error, "stopped before the name server answered");
    }
    pthread_join(thread, NULL);
    return true;
}

struct addrinfo *name_look_up(const char *name, struct error *error)
{
    size_t size = strlen(name) + 1;
    struct lookup *lookup = calloc(1, sizeof *lookup + size);
    if (lookup == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    memcpy(lookup->name, name, size);
    lookup->holders = 1;
    ask(lookup, AI_NUMERICHOST);
    struct addrinfo *found = NULL;
    if (lookup->cause == 0 || ask_patiently(lookup, error)) {
        found = lookup->found;
        lookup->found = NULL;
        if (found == NULL) {
            error_set(error, "%s",
                      lookup->cause == EAI_SYSTEM ? strerror(lookup->system_error)
                                                  : gai_strerror(lookup->cause));
        }
    }
    let_go(lookup);
    return found;
}
