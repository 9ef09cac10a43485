/*
 * Keeps one command's matches in step with everyone else's, over the side channel. It is pure, like
 * a protocol. Each host sends its own rows as they change, and passes on everyone's in turn, so a
 * player's results outlive its host. Where two digests of a match differ, both send all its rows.
 */
#pragma once

#include "control/match/scoring.h"
#include "control/side_channel/channel.h"

struct match_keeper {
    struct side_channel *channel;
    uint64_t wanted_length_ns; /* of the matches that it is yet to start; or zero */
    struct schedule schedule;

    uint64_t news_sent_ns; /* zero has the next poll send what is unsent */
    uint64_t round_due_ns;
    uint64_t heard_ns; /* when someone last spoke of our series */
    uint32_t rounds;
    uint64_t disputed_ns; /* when someone's digest last differed from ours */
};

/* `channel` outlives it. */
void match_keeper_init(struct match_keeper *keeper, struct side_channel *channel,
                       uint64_t wanted_length_ns);
void match_keeper_release(struct match_keeper *keeper);

/*
 * Our players are in: starts a series if one is wanted and none has been heard of. The wall clock
 * only ranks series, so that of two that meet the older goes on.
 */
void match_keeper_start(struct match_keeper *keeper, uint64_t wall_ms, uint64_t now_ns);

/*
 * Starts a series for everyone, in place of any that is running; or, with a length of zero, goes
 * back to free play. False if the running series has an ID that none can go before.
 */
bool match_keeper_replace(struct match_keeper *keeper, uint64_t length_ns, uint64_t wall_ms,
                          uint64_t now_ns);

/* Takes any datagram of the side channel. */
void match_keeper_on_packet(struct match_keeper *keeper, const struct packet *packet,
                            uint64_t now_ns);

/* The same, once it is decoded and believed. */
void match_keeper_on_datagram(struct match_keeper *keeper, const struct side_datagram *datagram,
                              uint64_t now_ns);

/* Sends what is due. Call it at least ten times a second. */
void match_keeper_poll(struct match_keeper *keeper, uint64_t now_ns);

/* Between matches, and before the first, our players may not fire. */
bool match_keeper_holds_fire(const struct match_keeper *keeper, uint64_t now_ns);

/* Whether nobody has lately been heard to have other standings. */
bool match_keeper_is_agreed(const struct match_keeper *keeper, uint64_t now_ns);
