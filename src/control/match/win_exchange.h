/*
 * Enters finished matches in a list of wins, and shares that list over the side channel. Every host
 * sends all its entries by turns, so a latecomer learns them from anyone. Big-endian:
 *
 *   | count 1 | entries, each | match 8 | weight 4 | ended 4 | identity 4 | name: length 1, text |
 */
#pragma once

#include "control/match/schedule.h"
#include "control/side_channel/channel.h"
#include "game/snapshot.h"
#include "game/wins.h"

struct win_exchange {
    struct win_list *list; /* outlives it. While this is NULL it does nothing */
    uint32_t cursor;
    uint32_t sent_changes;
    uint64_t sent_ns;
};

/* Enters each timed match that has ended, and again if its rows have changed since. */
void win_exchange_take_matches(struct win_exchange *exchange, struct schedule *schedule,
                               uint32_t wall_s);

/*
 * Enters a finished match on a grid. `person` has the identity and name under which the person at
 * this keyboard wins, and the time.
 */
void win_exchange_take_grid(struct win_exchange *exchange, const struct snapshot *view,
                            struct win person);

/* The body of a Wins message that is believed. One that is malformed changes nothing. */
void win_exchange_on_message(struct win_exchange *exchange, struct side_body body);

/* Sends what is due. */
void win_exchange_poll(struct win_exchange *exchange, const struct side_channel *channel,
                       uint64_t now_ns);
