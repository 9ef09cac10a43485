/*
 * What a driver notes about a node's players, from their events alone. Checks compare it with what
 * the protocol says, so it shares no number or counter with the rules of any game.
 */
#pragma once

#include "game/event.h"

/* From the published rules. */
enum {
    POINTS_FOR_FIRING = -1,
    POINTS_FOR_TAGGING = 11,
    POINTS_FOR_BEING_TAGGED = -5,
    POINTS_FOR_EATING = 100,
};

struct node_record {
    bool is_kept;     /* false in a result from a release that kept none */
    uint32_t started; /* local players */
    uint32_t dropped; /* times that one lost its place in a game */
    int64_t score;    /* of them all together */
};

void node_record_take(struct node_record *record, const struct event *event);
void node_record_add(struct node_record *into, const struct node_record *from);

/* The local player whose score an event concerns. */
static inline uint64_t event_scorer(const struct event *event)
{
    return event->kind == EVENT_TAG_CREDITED ? event->shooter : event->player;
}

int64_t score_after_event(int64_t score, const struct event *event);
