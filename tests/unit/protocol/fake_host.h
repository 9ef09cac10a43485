/*
 * Runs one session of any protocol on virtual time, and records all that it does. What the session
 * sends to everyone comes back to it in the next millisecond, as multicast loopback would bring it.
 */
#pragma once

#include "protocol/protocol.h"
#include "protocol/timer_wheel.h"

struct fake_packet {
    uint64_t at_ns;
    endpoint to;
    bool resent; /* by a timer */
    size_t length;
    uint8_t *bytes;
};

struct fake_host {
    const struct protocol *protocol;
    void *session;
    uint64_t now_ns;
    uint64_t tick_ns; /* 10 ms; a test may change it */
    bool echo;        /* true; a test may change it */
    enum phase phase; /* at the latest tick */

    struct fake_packet *sent;
    size_t sent_count;
    struct event *events;
    size_t event_count;

    /* The rest is the host's own. */
    struct region region;
    struct timer_wheel wheel;
    struct snapshot snapshot;
    uint64_t next_tick_ns;
    size_t echoed;
    uint32_t *expired;
    uint32_t expired_count;
};

/* Fails the test if the protocol refuses `config`. */
struct fake_host *fake_host_start(const struct protocol *protocol,
                                  const struct session_config *config);
void fake_host_stop(struct fake_host *host);

/* Lets time pass, a millisecond at a time: echoes, then timers, then the tick if one is due. */
void fake_host_run_ms(struct fake_host *host, uint64_t duration_ms);

/* The session gets a copy of exactly `length` bytes, so that a sanitizer sees any read past it. */
enum verdict fake_host_deliver(struct fake_host *host, endpoint from, const uint8_t *bytes,
                               size_t length);
void fake_host_input(struct fake_host *host, enum action action);

/* Valid until the next call. */
const struct snapshot *fake_host_view(struct fake_host *host);

size_t fake_host_count_events(const struct fake_host *host, enum event_kind kind);

/* Fails the test if there is none. */
const struct event *fake_host_last_event(const struct fake_host *host, enum event_kind kind);

/* Delivers any echoes that are still due, then empties both records. */
void fake_host_forget(struct fake_host *host);
