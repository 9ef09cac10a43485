/* Follows a series of matches, and starts a tally for each. */
#include "control/match/schedule.h"

#include <string.h>

void schedule_release(struct schedule *schedule)
{
    while (schedule->tally_count > 0) {
        tally_release(&schedule->tallies[--schedule->tally_count]);
    }
}

void schedule_consider(struct schedule *schedule, uint64_t id, uint64_t length_ns, uint64_t age_ns,
                       uint64_t now_ns)
{
    if (schedule->id == 0 || id < schedule->id) {
        schedule->id = id;
        schedule->length_ns = length_ns;
        schedule->start_ns = now_ns - age_ns;
    } else if (id == schedule->id && age_ns > now_ns - schedule->start_ns) {
        schedule->start_ns = now_ns - age_ns;
    }
}

struct match_clock schedule_clock(const struct schedule *schedule, uint64_t now_ns)
{
    return schedule_has_matches(schedule)
               ? match_clock_at(schedule->length_ns, now_ns - schedule->start_ns)
               : (struct match_clock){.phase = MATCH_NONE};
}

static void trim_old_matches(struct schedule *schedule)
{
    uint32_t old_count = schedule->tally_count - MIN(schedule->tally_count, RECENT_MATCHES);
    uint32_t rows = 0;
    for (uint32_t i = schedule->trimmed_count; i < old_count; i++) {
        rows += schedule->tallies[i].count;
    }
    while (rows > OLD_ROWS_MAX) {
        struct tally *oldest = &schedule->tallies[schedule->trimmed_count++];
        rows -= oldest->count;
        tally_trim(oldest);
    }
}

static struct tally *start_tally(struct schedule *schedule, uint32_t number)
{
    if (schedule->tally_count == MATCHES_KEPT) {
        schedule->dropped_count +=
            schedule->tallies[0].was_played && schedule->tallies[0].is_finished;
        schedule->trimmed_count -= schedule->trimmed_count > 0;
        tally_release(&schedule->tallies[0]);
        memmove(schedule->tallies, schedule->tallies + 1,
                --schedule->tally_count * sizeof *schedule->tallies);
    }
    struct tally *tally = &schedule->tallies[schedule->tally_count++];
    *tally = (struct tally){.key = {schedule->id, number},
                            .length_ns = schedule->length_ns,
                            .slots.salt = schedule->salt};
    trim_old_matches(schedule);
    return tally;
}

/* A match that gives way to another series before its whistle is never finished. */
struct tally *schedule_advance(struct schedule *schedule, uint64_t now_ns)
{
    if (schedule->id == 0) {
        return NULL;
    }
    struct match_clock clock = schedule_clock(schedule, now_ns);
    struct tally *tally =
        schedule->tally_count > 0 ? &schedule->tallies[schedule->tally_count - 1] : NULL;
    if (tally == NULL || tally->key.schedule != schedule->id) {
        tally = start_tally(schedule, clock.number);
    } else if (tally->key.number != clock.number) {
        tally->is_finished = true;
        tally = start_tally(schedule, clock.number);
    }
    tally->was_played = tally->was_played || match_is_undecided(clock.phase);
    tally->is_finished = clock.phase == MATCH_PODIUM;
    return tally;
}

struct tally *schedule_find(struct schedule *schedule, struct match_key key)
{
    for (uint32_t i = schedule->tally_count; i-- > schedule->trimmed_count;) {
        struct tally *tally = &schedule->tallies[i];
        if (tally->key.schedule == key.schedule && tally->key.number == key.number) {
            return tally;
        }
    }
    return NULL;
}

bool schedule_knows_owner(const struct schedule *schedule, uint64_t player)
{
    for (uint32_t i = 1; i <= MIN(schedule->tally_count, RECENT_MATCHES); i++) {
        if (tally_find_owner(&schedule->tallies[schedule->tally_count - i], player) != NULL) {
            return true;
        }
    }
    return false;
}

bool schedule_describe(const struct schedule *schedule, struct match_list *list)
{
    list->dropped_count += schedule->dropped_count;
    for (uint32_t i = 0; i < schedule->tally_count; i++) {
        const struct tally *tally = &schedule->tallies[i];
        bool is_listed =
            tally->was_played && (tally->is_finished || i + 1 == schedule->tally_count);
        if (is_listed && !tally_add_up(tally, list)) {
            return false;
        }
    }
    return true;
}
