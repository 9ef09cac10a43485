/*
 * D-Bus, to which SDL connects before it starts anything, and for which it waits without a limit.
 * Both functions change the environment, so call them before SDL or any other thread has started.
 */
#pragma once

#include <stdbool.h>

/* Keeps this process off the session's bus and the system's. */
void message_bus_leave_out(void);

/* Connects in a child process, which can be killed. If that gets stuck, leaves the buses out. */
bool message_bus_answers(void);
