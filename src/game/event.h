/* Things that happen in a game: for the feed on screen, for measurements and for the simulator. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum event_kind {
    EVENT_NOTICE,       /* `text` is something that the user should know */
    EVENT_JOINED,       /* `player` appeared */
    EVENT_LEFT,         /* `player`, named `text`, said goodbye */
    EVENT_TIMED_OUT,    /* `player`, named `text`, fell silent */
    EVENT_TAG_HEARD,    /* `shooter` tagged `player`, anywhere in the game */
    EVENT_TAG_TAKEN,    /* the local `player` paid for tag number `serial` by `shooter` */
    EVENT_CRASHED,      /* the snake of `player` crashed, and has `serial` lives left */
    EVENT_TAG_CREDITED, /* the local `shooter` was paid for tag number `serial` on `player` */

    /* Not for display: */
    EVENT_TAG_FORFEITED, /* that tag was given up on, as the protocol permits */
    EVENT_CONFIRMED,     /* a message that must arrive was acknowledged after `elapsed_ns` */
    EVENT_ABANDONED,     /* or it never was */
    EVENT_ACTED,         /* the local `player` chose action number `serial` */
    EVENT_SEEN,          /* that action of a remote `player` shows here */
    EVENT_ROUND,         /* round `serial` of `game` ran, and left the state with `hash` */
    EVENT_LEADING,       /* this node is about to send a leader's tick */
    EVENT_LOCKED,        /* this node has taken the distributed mutex */
    EVENT_DROPPED,       /* the local `player` has lost its place in the game, against its will */
    EVENT_REJOINING,     /* this node has met another game, and is joining that one */
    EVENT_FIRED,         /* the local `player` fired; `shot` names that projectile */
    EVENT_ATE,           /* the local `player`'s snake reached a cell that held food */
    EVENT_NEW_SNAKE,     /* the local `player` starts again, with three lives and no score */
    EVENT_MATCH_STARTED, /* at a server */
    EVENT_REPEATED,      /* a datagram is being sent again, at a peer's request */
    EVENT_CLAIM_HEARD,   /* at a server: `player` has asked for cell `serial`, free or not */
};

enum {
    EVENT_TEXT_MAX = 216
};

struct event {
    enum event_kind kind;
    uint64_t player;
    uint64_t shooter;
    uint64_t serial;
    uint64_t shot; /* in a tag: at least the projectile's, and below its shooter's next */
    uint64_t elapsed_ns;
    uint64_t game;
    uint64_t hash;
    char text[EVENT_TEXT_MAX];
};

static inline bool event_is_abandonment(const struct event *event)
{
    return event->kind == EVENT_ABANDONED || event->kind == EVENT_TAG_FORFEITED;
}

/* Whether it tells of what a view shows, and not of what a local player has done or suffered. */
static inline bool event_is_observation(const struct event *event)
{
    return event->kind <= EVENT_TAG_HEARD || event->kind == EVENT_SEEN;
}
