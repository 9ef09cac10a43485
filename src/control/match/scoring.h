/*
 * Writes our own rows in the running match. A tag is written where its victim pays, for the victim
 * and the shooter at once. So it is in exactly one match, however late the shooter hears of it.
 */
#pragma once

#include "control/match/schedule.h"
#include "game/event.h"
#include "game/snapshot.h"

/* What befell one of our players. */
struct score_event {
    enum event_kind kind; /* one of those below, or EVENT_JOINED, which may be repeated */
    uint64_t player;
    uint64_t shooter;
};

static inline bool event_scores(const struct event *event)
{
    return event->kind == EVENT_FIRED || event->kind == EVENT_TAG_TAKEN ||
           event->kind == EVENT_TAG_CREDITED || event->kind == EVENT_ATE;
}

void scoring_take_event(struct schedule *schedule, uint64_t author, struct score_event event,
                        uint64_t now_ns);

/* Names our players, and follows the scores of those whose programs keep no matches. */
void scoring_take_view(struct schedule *schedule, uint64_t author, const struct snapshot *view,
                       uint64_t now_ns);
