/* Scores, as they follow from events. */
#include "game/node_record.h"

int64_t score_after_event(int64_t score, const struct event *event)
{
    switch (event->kind) {
    case EVENT_FIRED:
        return score + POINTS_FOR_FIRING;
    case EVENT_TAG_CREDITED:
        return score + POINTS_FOR_TAGGING;
    case EVENT_TAG_TAKEN:
        return score + POINTS_FOR_BEING_TAGGED;
    case EVENT_ATE:
        return score + POINTS_FOR_EATING;
    case EVENT_NEW_SNAKE:
    case EVENT_DROPPED:
        return 0;
    default:
        return score;
    }
}

/* A node with several players never takes one back, and its sum is then no longer compared. */
void node_record_take(struct node_record *record, const struct event *event)
{
    record->score = score_after_event(record->score, event);
    record->dropped += event->kind == EVENT_DROPPED;
}

void node_record_add(struct node_record *into, const struct node_record *from)
{
    into->started += from->started;
    into->dropped += from->dropped;
    into->score += from->score;
}
