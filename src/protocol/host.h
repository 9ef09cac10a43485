/*
 * All that a protocol may do to the world. The threaded engine and the simulator each implement
 * this; a protocol cannot tell which one it has. No call blocks, fails or calls back.
 */
#pragma once

#include "base/stream_framing.h"
#include "game/behaviour.h"
#include "game/event.h"

#include <stdbool.h>
#include <stddef.h>

/* The game's multicast group or, where datagrams go to a server, that server. */
#define EVERYONE ((endpoint)0)

enum {
    TIMER_PACKET_MAX = 96
};

/*
 * A timer, and optionally a packet that it resends by itself until cancelled. The protocol sends
 * the first copy. Waits count from the copy before.
 */
struct timer {
    uint32_t token; /* below protocol_timers_max; arming a token again replaces its timer */
    uint64_t start_ns;
    uint32_t expire_after_ms;    /* then the timer ends, and the protocol's on_timer runs */
    uint16_t resend_after_ms[3]; /* the last wait repeats; zero is never */
    uint16_t length;
    endpoint to;
    uint8_t packet[TIMER_PACKET_MAX];
};

struct host {
    void *driver;
    void (*send)(void *driver, endpoint to, const uint8_t *bytes, size_t length);
    void (*arm)(void *driver, const struct timer *timer);

    /* A copy or an expiry that is already on its way may still come after this. */
    void (*cancel)(void *driver, uint32_t token);
    void (*notify)(void *driver, const struct event *event);

    /*
     * For protocols on streams. A new stream takes frames at once; if it cannot be made, it closes.
     * Zero when the node has no room for another. Nothing more is heard of a stream once the
     * protocol has closed it, and frames sent before that still go out.
     */
    endpoint (*connect)(void *driver, endpoint to);
    void (*close)(void *driver, endpoint stream);
};

static inline void host_send(const struct host *host, endpoint to, const uint8_t *bytes,
                             size_t length)
{
    host->send(host->driver, to, bytes, length);
}

static inline void host_arm(const struct host *host, const struct timer *timer)
{
    host->arm(host->driver, timer);
}

static inline void host_cancel(const struct host *host, uint32_t token)
{
    host->cancel(host->driver, token);
}

static inline void host_notify(const struct host *host, const struct event *event)
{
    host->notify(host->driver, event);
}

static inline endpoint host_connect(const struct host *host, endpoint to)
{
    return host->connect(host->driver, to);
}

static inline void host_close(const struct host *host, endpoint stream)
{
    host->close(host->driver, stream);
}

/* Tells the user something. */
__attribute__((format(printf, 2, 3))) void host_notice(const struct host *host, const char *format,
                                                       ...);

/* Reports that a player came or went. `name` is already sanitized. */
void host_announce(const struct host *host, enum event_kind kind, uint64_t player,
                   const char *name);

/* Reports a step in the life of a tag. */
void host_report_tag(const struct host *host, enum event_kind kind, uint64_t victim,
                     uint64_t shooter, uint64_t serial);

/* Report a shot, and a tag that a local victim has paid for, with the projectile's number. */
void host_report_shot(const struct host *host, uint64_t player, uint64_t shot);
void host_report_tag_taken(const struct host *host, uint64_t victim, uint64_t shooter,
                           uint64_t serial, uint64_t shot);

/* Reports EVENT_ACTED or EVENT_SEEN. */
void host_report_action(const struct host *host, enum event_kind kind, uint64_t player,
                        uint64_t serial);

/* Tells the user that the referee has marked a player. */
void host_report_cheat(const struct host *host, uint64_t player, const char *name,
                       enum cheat cheat);

/* Tells the user, once, what to do about a peer that stands in our walls, or beyond them. */
void host_explain_foreign_maze(const struct host *host, bool seen, bool *told);

/* Reports how long a message that must arrive took to be acknowledged. */
void host_report_confirmed(const struct host *host, uint64_t elapsed_ns);
