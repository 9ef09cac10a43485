/*
 * Who has won the evening's matches, in any maze or game. Lists that have taken the same entries,
 * in any order and however often, are the same.
 */
#pragma once

#include "game/listing.h"

enum {
    WINS_KEPT = 512, /* the oldest make way */
    WINS_TEXT_SIZE = 65,
};

struct win {
    uint64_t match;
    uint32_t weight;      /* how much its author knew of the match. The heavier entry stands */
    uint32_t ended_s;     /* by the wall clock */
    uint32_t identity;    /* a person's. Winners without one are told apart by name */
    char name[NAME_SIZE]; /* empty if nobody won */
};

/* All zero is empty. */
struct win_list {
    uint32_t count;
    uint32_t changes;
    uint32_t latest; /* the entry that changed last */
    struct win items[WINS_KEPT];
};

void win_list_take(struct win_list *list, const struct win *win);

/* As in "Wins: ada 3, bob 1", with as many as fit. Empty if nobody has won yet. */
void win_list_describe(const struct win_list *list, char text[WINS_TEXT_SIZE]);
