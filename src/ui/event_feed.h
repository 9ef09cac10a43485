/* The last few things that happened, in words. */
#pragma once

#include "game/event.h"
#include "game/snapshot.h"
#include "ui/colour.h"

enum {
    FEED_LINES = 12,
    STREAKS_MAX = 32,
};

struct feed_line {
    char text[EVENT_TEXT_MAX];
    enum tone tone;
    uint64_t at_ns;
};

/* Tags since the player was last tagged. */
struct streak {
    uint64_t player;
    uint32_t tags;
};

struct feed {
    struct feed_line lines[FEED_LINES]; /* the newest first */
    uint32_t count;
    uint64_t ever;
    struct streak streaks[STREAKS_MAX];
    const char *shot_source; /* of the tag on the person that comes next, as in "from behind" */
};

__attribute__((format(printf, 4, 5))) void feed_say(struct feed *feed, enum tone tone,
                                                    uint64_t now_ns, const char *format, ...);

/* Adds a line if the event deserves one. `snapshot` supplies the names. */
void feed_take_event(struct feed *feed, const struct event *event, const struct snapshot *snapshot,
                     uint64_t now_ns);

/* After that, for the same event: adds a line if it makes or ends a streak. */
void feed_count_streaks(struct feed *feed, const struct event *event,
                        const struct snapshot *snapshot, uint64_t now_ns);
