/* The server's account of clients that did not finish their match. */
#pragma once

#include "base/text/note.h"
#include "game/snapshot.h"
#include "protocol/vap1/server_sender.h"

/* Of the matches before the last, whose clients can no longer answer. */
struct unfinished {
    uint32_t count;
    struct note first;
};

/* Tells the user of each client that has not answered the leaderboard. */
void vap1_unfinished_announce(const struct server_match *match, const struct host *host);

/* Adds the clients of a match that are known to have played on after its end. */
void vap1_unfinished_add(struct unfinished *unfinished, const struct server_match *match);

/* Says who never finished, in `match` or before it; failing that, who may not have in `match`. */
void vap1_unfinished_describe(struct unfinished earlier, const struct server_match *match,
                              struct snapshot *snapshot);
