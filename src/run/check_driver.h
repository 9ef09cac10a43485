/* Drives a check from the game's socket, on the calling thread. */
#pragma once

#include "control/check/checker.h"
#include "net/udp_socket.h"

struct check_observer {
    void (*tell)(const char *text);
    int (*stop_requests)(void);
};

/* Runs a check to its end, or until it is asked to stop. The caller destroys it. NULL on error. */
struct checker *check_driver_run(const struct checker_config *config, const struct udp_config *udp,
                                 const struct check_observer *observer, struct error *error);
