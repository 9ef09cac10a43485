/*
 * Follows the timed matches of a capture's game, from the side channel's datagrams in the same
 * file. It has a reader of its own, so the game's packets are read as if those were not there.
 */
#pragma once

#include "control/match/keeper.h"
#include "control/match/win_exchange.h"
#include "replay/capture_game.h"

struct match_playback {
    struct match_keeper keeper; /* its schedule is on the clock of `now_ns` */
    struct win_list wins;
    uint64_t now_ns;

    const struct capture_game *capture;
    uint64_t first_ns;           /* of the game's first packet, in the file */
    struct side_channel channel; /* never speaks */
    struct win_exchange exchange;
    struct capture_reader reader;
    struct datagram next;
    bool has_next;
    bool has_any; /* in the whole file */
};

/* `capture` has had its first packet read, and outlives it. NULL on failure. */
struct match_playback *match_playback_create(const struct capture_game *capture,
                                             struct error *error);
void match_playback_destroy(struct match_playback *playback);

/* Goes to that time on the capture. Going back starts again. */
bool match_playback_seek(struct match_playback *playback, uint64_t to_ns, struct error *error);
