/*
 * Starting a worker. Workers block every signal, so handlers run on the render thread and wake it.
 */
#pragma once

#include "base/error.h"

#include <pthread.h>

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument,
                  struct error *error);
