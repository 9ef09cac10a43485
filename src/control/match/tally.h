/*
 * One match's rows, as every host keeps them. Only its author changes a row, and a higher version
 * replaces a lower one. So hosts that have heard the same rows, in any order, have the same tally.
 */
#pragma once

#include "base/id_map.h"
#include "control/match/codec.h"
#include "game/pose.h"

enum {
    TALLY_ROWS_MAX = 16 * MATCH_PLAYERS_MAX,
    LEADERS_KEPT = 10,
};

/* A player as the last view showed it. */
struct last_seen {
    bool is_known;
    struct pose pose;
    int32_t score;
};

struct tally_entry {
    struct match_row row; /* at version zero, it is known only here */
    bool is_unsent;
    struct last_seen last;

    /* For observing a player whose program keeps no matches. */
    uint64_t first_seen_ns;
    int32_t score_at_start;
};

struct tally {
    struct match_key key;
    uint64_t length_ns;
    bool was_played; /* we were there before its whistle */
    bool is_finished;
    bool is_partial;

    struct region region;
    struct id_map slots; /* by row, and by the player of each own row */
    struct tally_entry *entries;
    uint32_t count;
    uint32_t capacity;
    uint64_t digest;
    uint64_t changed_ns;
    uint64_t entered_digest; /* when its winner was last entered among the wins */

    uint32_t unsent_count;
    uint32_t cursor;      /* where the last message stopped */
    uint64_t disputed_by; /* a speaker whose latest digest differs from ours; or zero */

    /* Once it is trimmed it has no rows, and these are all that is left. */
    struct standing *leaders;
    uint32_t player_count;
};

void tally_release(struct tally *tally);

/*
 * The entry for the row with that author, player, victim and class of kind; a new one if there is
 * none. Valid until the next call. NULL, and the tally is partial, if there is no room.
 */
struct tally_entry *tally_enter(struct tally *tally, const struct match_row *wanted);

/* Replaces an entry's row with a later version. */
void tally_replace(struct tally *tally, struct tally_entry *entry, const struct match_row *row,
                   uint64_t now_ns);

/* Makes `row` the next version of one of our own, which is then to be sent. */
void tally_revise(struct tally *tally, struct tally_entry *entry, struct match_row row,
                  uint64_t now_ns);

void tally_set_unsent(struct tally *tally, struct tally_entry *entry, bool is_unsent);

/* Some host's own row for the player, or NULL. */
const struct match_row *tally_find_owner(const struct tally *tally, uint64_t player);

/* Frees the rows, and keeps the best LEADERS_KEPT standings. Does nothing if memory runs out. */
void tally_trim(struct tally *tally);

static inline bool tally_is_trimmed(const struct tally *tally)
{
    return tally->leaders != NULL;
}

/* Adds the match's standings to `list`. False when memory runs out. */
bool tally_add_up(const struct tally *tally, struct match_list *list);
