/* Putting events into words. */
#include "ui/event_feed.h"

#include "game/maze/rat.h"
#include "ui/badges.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* In a crowd, other people's affairs would wash away the player's own before they could be read. */
#define GOSSIP_INTERVAL_NS (400 * NS_PER_MS)
#define NOTICE_HOLD_NS (4 * NS_PER_S)

enum {
    CROWD = 12,
    STREAK_TAGS = 3
};

void feed_say(struct feed *feed, enum tone tone, uint64_t now_ns, const char *format, ...)
{
    memmove(&feed->lines[1], &feed->lines[0], sizeof feed->lines - sizeof feed->lines[0]);
    feed->lines[0] = (struct feed_line){.tone = tone, .at_ns = now_ns};
    feed->count = MIN(feed->count + 1, FEED_LINES);
    feed->ever++;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(feed->lines[0].text, sizeof feed->lines[0].text, format, arguments);
    va_end(arguments);
}

static const char *name_of(const struct snapshot *snapshot, uint64_t id, char spare[NAME_SIZE])
{
    const struct player_view *player = snapshot_find(snapshot, id);
    return player != NULL ? player_view_name(player, spare) : player_stand_in_name(id, spare);
}

static bool has_room_for_gossip(const struct feed *feed, const struct snapshot *snapshot,
                                uint64_t now_ns)
{
    uint64_t hold_ns = feed->lines[0].tone == TONE_NOTICE ? NOTICE_HOLD_NS : GOSSIP_INTERVAL_NS;
    return snapshot->player_count <= CROWD || feed->count == 0 ||
           now_ns - feed->lines[0].at_ns >= hold_ns;
}

static void gossip(struct feed *feed, const struct event *event, const struct snapshot *snapshot,
                   uint64_t now_ns)
{
    char spares[2][NAME_SIZE];
    const char *name = event->text[0] != '\0' && snapshot_find(snapshot, event->player) == NULL
                           ? event->text
                           : name_of(snapshot, event->player, spares[0]);
    if (event->kind == EVENT_TAG_HEARD) {
        feed_say(feed, TONE_PLAIN, now_ns, "%s tagged %s",
                 name_of(snapshot, event->shooter, spares[1]), name);
    } else {
        const char *deed = event->kind == EVENT_JOINED ? "joined"
                           : event->kind == EVENT_LEFT ? "left"
                                                       : "timed out";
        feed_say(feed, TONE_DIM, now_ns, "%s %s", name, deed);
    }
}

/* `name` is NULL for the person. */
static void tell_crash(struct feed *feed, const struct event *event, const char *name,
                       uint64_t now_ns)
{
    if (name != NULL) {
        feed_say(feed, TONE_PLAIN, now_ns, event->serial > 0 ? "%s crashed" : "%s is out", name);
    } else if (event->serial > 0) {
        feed_say(feed, TONE_BAD, now_ns, "you crashed: %s left",
                 event->serial > 1 ? "two lives" : "one life");
    } else {
        feed_say(feed, TONE_BAD, now_ns, "game over");
    }
}

void feed_take_event(struct feed *feed, const struct event *event, const struct snapshot *snapshot,
                     uint64_t now_ns)
{
    const struct player_view *person = snapshot_person(snapshot);
    bool is_victim = person != NULL && event->player == person->id;
    bool is_shooter = person != NULL && event->shooter == person->id;
    char spare[NAME_SIZE];
    if (event->kind == EVENT_NOTICE) {
        feed_say(feed, TONE_NOTICE, now_ns, "%s", event->text);
    } else if (event->kind == EVENT_TAG_TAKEN && is_victim) {
        feed_say(feed, TONE_BAD, now_ns, "%s tagged you  %+d%s%s",
                 name_of(snapshot, event->shooter, spare), SCORE_TAGGED,
                 feed->shot_source != NULL ? "  " : "",
                 feed->shot_source != NULL ? feed->shot_source : "");
    } else if (event->kind == EVENT_TAG_CREDITED && is_shooter) {
        feed_say(feed, TONE_GOOD, now_ns, "you tagged %s  %+d",
                 name_of(snapshot, event->player, spare), SCORE_TAG);
    } else if (event->kind == EVENT_CRASHED) {
        tell_crash(feed, event, is_victim ? NULL : name_of(snapshot, event->player, spare), now_ns);
    } else if (event->kind <= EVENT_TAG_HEARD && !is_victim && !is_shooter &&
               has_room_for_gossip(feed, snapshot, now_ns)) {
        gossip(feed, event, snapshot, now_ns);
    }
}

/* With no room, the shortest streak is forgotten. */
static struct streak *streak_of(struct feed *feed, uint64_t player)
{
    struct streak *shortest = feed->streaks;
    for (struct streak *streak = feed->streaks; streak < feed->streaks + STREAKS_MAX; streak++) {
        if (streak->player == player) {
            return streak;
        }
        shortest = streak->tags < shortest->tags ? streak : shortest;
    }
    *shortest = (struct streak){.player = player};
    return shortest;
}

/* A node may report one tag in several ways. These are the ones that the feed itself shows. */
void feed_count_streaks(struct feed *feed, const struct event *event,
                        const struct snapshot *snapshot, uint64_t now_ns)
{
    const struct player_view *person = snapshot_person(snapshot);
    bool is_victim = person != NULL && event->player == person->id;
    bool is_shooter = person != NULL && event->shooter == person->id;
    if (event->kind != (is_victim    ? EVENT_TAG_TAKEN
                        : is_shooter ? EVENT_TAG_CREDITED
                                     : EVENT_TAG_HEARD)) {
        return;
    }
    char spares[2][NAME_SIZE];
    const char *shooter = is_shooter ? "you" : name_of(snapshot, event->shooter, spares[0]);
    struct streak *ended = streak_of(feed, event->player);
    uint32_t ended_at = ended->tags;
    ended->tags = 0;
    uint32_t tags = ++streak_of(feed, event->shooter)->tags;
    if (snapshot->player_count > BADGES && !is_victim && !is_shooter) {
        return;
    }
    if (ended_at >= STREAK_TAGS) {
        feed_say(feed, TONE_NOTICE, now_ns, "%s ended %s%s streak of %u", shooter,
                 is_victim ? "your" : name_of(snapshot, event->player, spares[1]),
                 is_victim ? "" : "'s", ended_at);
    }
    if (tags >= STREAK_TAGS) {
        feed_say(feed, TONE_NOTICE, now_ns, "%s %s on a streak of %u", shooter,
                 is_shooter ? "are" : "is", tags);
    }
}
