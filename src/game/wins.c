/* Merges and counts wins. */
#include "game/wins.h"

#include "base/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare_winners(const struct win *one, const struct win *other)
{
    int by_name = strcmp(one->name, other->name);
    return by_name != 0 ? by_name : COMPARE(one->identity, other->identity);
}

static bool stands_over(const struct win *win, const struct win *other)
{
    return win->weight != other->weight     ? win->weight > other->weight
           : win->ended_s != other->ended_s ? win->ended_s < other->ended_s
                                            : compare_winners(win, other) > 0;
}

static bool is_older(const struct win *win, const struct win *other)
{
    return win->ended_s != other->ended_s ? win->ended_s < other->ended_s
                                          : win->match < other->match;
}

/* WINS_KEPT if it has no place. */
static uint32_t find_place(const struct win_list *list, const struct win *win)
{
    uint32_t oldest = 0;
    for (uint32_t i = 0; i < list->count; i++) {
        if (list->items[i].match == win->match) {
            return stands_over(win, &list->items[i]) ? i : WINS_KEPT;
        }
        oldest = is_older(&list->items[i], &list->items[oldest]) ? i : oldest;
    }
    return list->count < WINS_KEPT               ? list->count
           : is_older(&list->items[oldest], win) ? oldest
                                                 : WINS_KEPT;
}

void win_list_take(struct win_list *list, const struct win *win)
{
    uint32_t place = find_place(list, win);
    if (place < WINS_KEPT) {
        list->items[place] = *win;
        list->count = MAX(list->count, place + 1);
        list->latest = place;
        list->changes++;
    }
}

struct winner {
    const struct win *win;
    uint32_t count;
};

static int compare_counts(const void *a, const void *b)
{
    const struct winner *one = a;
    const struct winner *other = b;
    return one->count != other->count ? COMPARE(other->count, one->count)
                                      : compare_winners(one->win, other->win);
}

static uint32_t rank_winners(const struct win_list *list, struct winner winners[WINS_KEPT])
{
    uint32_t count = 0;
    for (const struct win *win = list->items; win < list->items + list->count; win++) {
        uint32_t place = 0;
        while (place < count && compare_winners(winners[place].win, win) != 0) {
            place++;
        }
        if (place < count) {
            winners[place].count++;
        } else if (win->name[0] != '\0') {
            winners[count++] = (struct winner){win, 1};
        }
    }
    qsort(winners, count, sizeof *winners, compare_counts);
    return count;
}

void win_list_describe(const struct win_list *list, char text[WINS_TEXT_SIZE])
{
    struct winner winners[WINS_KEPT];
    uint32_t count = rank_winners(list, winners);
    size_t used = 0;
    text[0] = '\0';
    for (uint32_t i = 0; i < count; i++) {
        size_t room = WINS_TEXT_SIZE - used;
        size_t length = (size_t)snprintf(text + used, room, "%s %s %u", i == 0 ? "Wins:" : ",",
                                         winners[i].win->name, winners[i].count);
        if (length + (i + 1 < count ? strlen(", ...") : 0) >= room) {
            snprintf(text + used, room, ", ...");
            return;
        }
        used += length;
    }
}
