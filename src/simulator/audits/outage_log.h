/*
 * The network's own record of what it kept from whom. An outage lasts from when one node sends to
 * another, or is paused, until something next arrives. It is what may explain a lost player.
 */
#pragma once

#include "base/memory_region.h"
#include "base/units.h"

enum outage_length {
    OUTAGE_BRIEF,     /* enough to spoil a first contact */
    OUTAGE_LONG,      /* enough for a timeout of 10 s, given when the last heartbeat was */
    OUTAGE_VERY_LONG, /* enough for a node to stop trying */
    OUTAGE_LENGTHS,
};

struct outages {
    struct path_record *paths; /* from each node to each */
    uint32_t nodes;
    uint64_t least_ns[OUTAGE_LENGTHS];
};

/* `round_ns` is how long a healthy node may have nothing to send, beyond a second. */
void outages_init(struct outages *outages, struct region *region, uint32_t nodes,
                  uint64_t round_ns);

void outages_note_sent(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns);

/* The node would have gone on sending to all whom it has reached lately. */
void outages_note_paused(struct outages *outages, uint32_t node, uint64_t now_ns);
void outages_note_lost(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns);
void outages_note_arrived(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns);

/* A stream's end has come through. The outage is over, unless a call made at once is held up too.
 */
void outages_note_closed(struct outages *outages, uint32_t from, uint32_t to, uint64_t now_ns);

/* Whether one was under way between the two, in either direction, at any time after `since_ns`. */
bool outages_between(const struct outages *outages, uint32_t one, uint32_t other,
                     enum outage_length length, uint64_t since_ns, uint64_t now_ns);

/* Whether the latest losses, or outages together, could have hidden every heartbeat of a timeout.
 */
bool outages_hid_heartbeats(const struct outages *outages, uint32_t from, uint32_t to,
                            uint64_t now_ns);
