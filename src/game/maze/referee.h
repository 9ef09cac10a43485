/*
 * Watches what players say of themselves, for the three cheats that Mansoor Malik sketches. A node
 * sees only what reaches it, so a gap in a player's sequence numbers excuses whatever it could
 * hide, and only repeated offences count.
 */
#pragma once

#include "base/units.h"
#include "game/behaviour.h"
#include "game/maze/arena.h"

#include <stdalign.h>

/* One player's record. What every report touches is in its first cache line. */
struct conduct {
    alignas(CACHE_LINE) uint64_t reported_ns;
    uint64_t stood_since_ns;
    struct pose pose;
    bool known;
    uint8_t suspected; /* a bit for each enum cheat; never withdrawn */
    int32_t score;
    uint32_t hidden; /* packets missed since its last report */

    /* Tags that it may have earned: confirmed ones, and ones that a gap could hide. */
    uint8_t excuses;
    uint8_t charged;   /* a bit for each offence in its last report */
    bool shot_hidden;  /* a gap since its missile was last heard of */
    bool maze_differs; /* it has stood in our walls, and was not known to share them */

    /* A slot plus one: the last tag that it claimed and we saw no word of. */
    uint32_t claimed_victim;
    uint64_t claimed_ns;
    bool claim_cashed;

    uint8_t hashes_walked; /* the bits set in `cells_walked` */
    uint8_t offences[CHEATS];
    uint64_t gap_ns;
    uint64_t cells_walked; /* a bit for the hash of each floor cell that it has stood in */
    uint64_t offended_ns[CHEATS];
};

struct referee {
    const struct arena *arena;
    struct conduct *records; /* by arena slot */
    uint64_t burst_ns;       /* reports this close are parts of one change, and prove nothing */
    bool maze_in_doubt;      /* someone stands in our walls, and may have a maze of their own */
};

struct report {
    struct pose pose;
    int32_t score;
    bool shares_maze; /* the player has said that it has our walls */
    bool may_retreat; /* it could be giving up a contended cell */
    bool second_shot; /* its projectile was replaced in flight */
};

void referee_init(struct referee *referee, struct region *region, const struct arena *arena,
                  uint32_t slots);

/* The slot has a new owner. */
void referee_forget(struct referee *referee, uint32_t slot);

/* The player has been away, so its next report is taken on trust. */
void referee_excuse_absence(struct referee *referee, uint32_t slot);
void referee_note_gap(struct referee *referee, uint32_t slot, uint64_t missing, uint64_t now_ns);

/* The victim itself has said that `shooter` tagged it. */
void referee_note_confirmation(struct referee *referee, uint32_t shooter);

/* The shooter has said so. `victim` may be NO_SLOT. */
void referee_note_claim(struct referee *referee, uint32_t shooter, uint32_t victim,
                        uint64_t now_ns);

/* For protocols that report missiles apart from rats: each is either in order, or a second one. */
void referee_note_missile(struct referee *referee, uint32_t slot, bool is_second, uint64_t now_ns);

/* Call before the arena takes the report in. */
void referee_judge(struct referee *referee, uint32_t slot, const struct report *report,
                   uint64_t now_ns);
