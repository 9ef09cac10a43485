/*
 * Starting a worker. Workers block every signal, so handlers run on the render thread and wake it.
 */
#pragma once

#include "base/error.h"

#include <pthread.h>
#include <stdint.h>

enum {
    THREAD_STACK_BYTES = 1 << 20
};

/* A `stack_bytes` of zero is the system's default. */
bool thread_start(pthread_t *thread, const char *name, size_t stack_bytes, void *(*run)(void *),
                  void *argument, struct error *error);

/* How often the calling thread has slept. */
uint64_t thread_wakeups(void);

/* Whether that thread of this process waits in the kernel. True if /proc does not say. */
bool thread_is_asleep(pid_t thread);
