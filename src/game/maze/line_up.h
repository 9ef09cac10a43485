/*
 * Puts a node's rats in fresh, spread places during a match's countdown. Hosts agree on nothing:
 * each rat moves at a moment of its own, away from where it sees the others. A second pass moves
 * those that are still badly placed, as when two hosts chose at once.
 *
 * No rat jumps more than twice. A referee counts a jump as an offence, but forgets two in less time
 * than lies between two countdowns.
 */
#pragma once

#include "game/maze/rat.h"

/* All zero is off. */
struct line_up {
    bool is_on;
    uint32_t matches; /* that it has begun for */
    uint32_t rats;
    uint32_t turns_taken; /* in both passes */
    uint32_t phases[2];   /* of the node's turns, in each pass */
    uint64_t began_ns;
};

void line_up_begin(struct line_up *line_up, uint32_t rats, struct random *random, uint64_t now_ns);

/* Gives the slot of the next rat whose turn has come. False if there is none. */
bool line_up_next(struct line_up *line_up, uint32_t *slot, uint64_t now_ns);

/* For that rat: true if it is to jump to `*place`. */
bool line_up_find_place(const struct line_up *line_up, const struct rat *rat,
                        const struct arena *arena, struct random *random, struct pose *place);
