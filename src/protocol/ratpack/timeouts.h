/* The timeouts, retry limit and timer tokens that several parts of Ratpack share. */
#pragma once

#include "base/units.h"
#include "protocol/host.h"

#define TIMEOUT_NS (10 * NS_PER_S)
#define PATIENCE_NS (7 * NS_PER_S) /* the waits of 1, 2 and 4 s together */

enum {
    TRIES = 3,
    TAG_REQUESTS_MAX = 1000,

    /* Timer tokens. A tag request's is its index. */
    TOKEN_JOIN = TAG_REQUESTS_MAX,
    TOKEN_LEAVE,
};

/* Arms the wait that follows try number `tries`. Waits double: 1, 2 and 4 s. */
static inline void arm_retry_timer(const struct host *host, uint32_t token, uint32_t tries,
                                   uint64_t now_ns)
{
    host_arm(host,
             &(struct timer){.token = token, .start_ns = now_ns, .expire_after_ms = 500U << tries});
}
