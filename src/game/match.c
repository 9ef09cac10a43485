/* The phases of a match, and lists of results. */
#include "game/match.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>

#define COUNTDOWN_NS (MATCH_COUNTDOWN_MS * NS_PER_MS)

uint64_t match_cycle_ns(uint64_t length_ns)
{
    return COUNTDOWN_NS + length_ns + CLAMP(length_ns / 4, 3 * NS_PER_S, 8 * NS_PER_S);
}

struct match_clock match_clock_at(uint64_t length_ns, uint64_t age_ns)
{
    const uint64_t ends_ns[] = {[MATCH_COUNTDOWN] = COUNTDOWN_NS,
                                [MATCH_PLAY] = COUNTDOWN_NS + length_ns,
                                [MATCH_PODIUM] = match_cycle_ns(length_ns)};
    uint64_t at_ns = age_ns % ends_ns[MATCH_PODIUM];
    enum match_phase phase = at_ns < ends_ns[MATCH_COUNTDOWN] ? MATCH_COUNTDOWN
                             : at_ns < ends_ns[MATCH_PLAY]    ? MATCH_PLAY
                                                              : MATCH_PODIUM;
    return (struct match_clock){phase, (uint32_t)(1 + age_ns / ends_ns[MATCH_PODIUM]),
                                ends_ns[phase] - at_ns};
}

unsigned match_seconds_left(struct match_clock clock)
{
    return (unsigned)((clock.left_ns + NS_PER_S - 1) / NS_PER_S);
}

/* One projectile can tag two rats, but no more than every shot can hit. */
double standing_accuracy(const struct standing *standing)
{
    return standing->has_counts && standing->shots > 0
               ? 100 * ratio(MIN(standing->tags, standing->shots), standing->shots)
               : -1;
}

int standing_compare(const void *a, const void *b)
{
    const struct standing *one = a;
    const struct standing *other = b;
    return one->score != other->score ? COMPARE(other->score, one->score)
                                      : COMPARE(one->id, other->id);
}

const struct standing *match_winner(const struct match_result *match)
{
    const struct standing *best = NULL;
    for (uint32_t i = 0; i < match->player_count; i++) {
        const struct standing *standing = &match->standings[i];
        if (standing_may_win(standing) && best != NULL) {
            return standing->score < best->score ? best : NULL;
        }
        best = standing_may_win(standing) ? standing : best;
    }
    return best;
}

static bool has_restarts(const struct match_result *match)
{
    for (uint32_t i = 0; i < match->player_count; i++) {
        if (match->standings[i].restarts > 0) {
            return true;
        }
    }
    return false;
}

bool match_results_agree(const struct match_result *a, const struct match_result *b)
{
    bool are_judged = !a->is_unjudged && !b->is_unjudged;
    if (!are_judged && (has_restarts(a) || has_restarts(b))) {
        return true; /* one lists a player once, and the other for each of its runs */
    }
    bool agree = a->player_count + a->omitted_count == b->player_count + b->omitted_count;
    for (uint32_t i = 0; i < MIN(a->player_count, b->player_count) && agree; i++) {
        const struct standing *one = &a->standings[i];
        const struct standing *other = &b->standings[i];
        agree = standing_compare(one, other) == 0 && strcmp(one->name, other->name) == 0 &&
                one->has_counts == other->has_counts && one->tags == other->tags &&
                one->deaths == other->deaths && one->shots == other->shots &&
                (!are_judged || a->is_finished != b->is_finished ||
                 (one->has_left == other->has_left && one->is_idle == other->is_idle));
    }
    return agree;
}

struct match_result *match_list_add(struct match_list *list, struct match_result match)
{
    struct match_result *items = reallocarray(list->items, list->count + 1, sizeof *items);
    if (items == NULL) {
        return NULL;
    }
    list->items = items;
    match.standings = calloc(match.player_count + 1, sizeof *match.standings);
    items[list->count] = match;
    return match.standings != NULL ? &items[list->count++] : NULL;
}

bool match_list_add_copy(struct match_list *list, const struct match_result *match)
{
    struct match_result *copy = match_list_add(list, *match);
    if (copy != NULL) {
        memcpy(copy->standings, match->standings, match->player_count * sizeof *match->standings);
    }
    return copy != NULL;
}

struct match_result *match_list_find(const struct match_list *list,
                                     const struct match_result *match)
{
    for (uint32_t i = 0; i < list->count; i++) {
        if (list->items[i].schedule == match->schedule && list->items[i].number == match->number) {
            return &list->items[i];
        }
    }
    return NULL;
}

void match_list_release(struct match_list *list)
{
    for (uint32_t i = 0; i < list->count; i++) {
        free(list->items[i].standings);
    }
    free(list->items);
    *list = (struct match_list){0};
}
