/*
 * Decides who runs a Snake game's directory once the player who ran it has gone. It is pure, like a
 * protocol. The players wait their turns, and the first to start a directory tells the others, who
 * register there. Its address is then the game's on the side channel too, as it is for a newcomer.
 *
 * The body of SIDE_DIRECTORY, big-endian. The datagram's header says where the directory is.
 *
 *   | game 8 | generation 4 |
 */
#pragma once

#include "control/side_channel/channel.h"

enum {
    HANDOVER_MESSAGE_BYTES = 12,
    HANDOVER_PLAYERS_MAX = 8,
};

struct handover_message {
    uint64_t game;       /* as its players know it */
    uint32_t generation; /* how many directories it has had before this one */
};

/* The owner sets `channel`, which outlives this, and zeroes the rest. */
struct handover {
    struct side_channel *channel;
    uint64_t game; /* the last that we played in; zero before any */
    uint32_t generation;
    uint64_t players[HANDOVER_PLAYERS_MAX];
    uint32_t player_count; /* zero while we are not in play */
    uint32_t place;        /* in the order of taking over */
    uint64_t departed_ns;  /* when a player last left; zero if none has since the last handover */
    uint64_t told_ns;      /* when we last sent or heard the message of our directory */
};

bool handover_decode(const uint8_t *bytes, size_t length, struct handover_message *message);

/* Takes the view of our first player, several times a second. */
void handover_on_view(struct handover *handover, const struct snapshot *view, uint64_t now_ns);

/*
 * Takes any datagram of the side channel, on a LAN with that netmask. Returns the directory that
 * our players and `channel` must move to; or zero.
 */
endpoint handover_on_packet(struct handover *handover, const struct packet *packet,
                            uint32_t netmask, uint64_t now_ns);

/* True, once, when it is our turn to start a directory, and to move there. */
bool handover_takes_over(struct handover *handover, uint64_t now_ns);

/* Tells the others of a directory that we took over, if that is due. */
void handover_poll(struct handover *handover, uint64_t now_ns);
