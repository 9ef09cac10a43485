/*
 * The players that this node owns, and the LocationStatus that each sends. A `player` is the truth
 * about a rat, where its `peer` is only what the wire has said.
 */
#pragma once

#include "protocol/local_rats.h"
#include "protocol/ratpack/sender.h"

enum ratpack_seat {
    SEAT_WAITING, /* for its turn to join */
    SEAT_TAKEN,
    SEAT_REFUSED,
};

struct ratpack_player {
    const struct ratpack_peer *peer; /* its record in the roster, which has its ID */
    struct local_rat own;
    enum ratpack_seat seat;
    bool has_played;
    uint32_t missiles_fired;
    uint32_t missile; /* the ID of its latest */
    uint64_t location_due_ns;

    /* Its own part of each peer's tallies, which leaves the view with it if it loses its seat. */
    struct tag_tally tags_by[PEER_SLOTS];
    struct tag_tally tags_on[PEER_SLOTS];
};

struct ratpack_players {
    struct local_rats rats;
    struct ratpack_sender *sender;

    struct ratpack_player *items; /* by slot */
    uint32_t count;
    uint32_t seated;
    uint32_t next_update; /* whose turn it is to send one that is not needed */
    bool leaving;         /* they have asked to leave, and send no more locations */
};

static inline uint32_t player_id(const struct ratpack_player *player)
{
    return player->peer->id;
}

#define EACH_SEATED(each, players)                                                                 \
    for (struct ratpack_player * (each) = ratpack_players_next_seated(players, 0); (each) != NULL; \
         (each) = ratpack_players_next_seated(players, (each)->own.rat.slot + 1))

/* The first seated player from `slot` on, or NULL. */
static inline struct ratpack_player *
ratpack_players_next_seated(const struct ratpack_players *players, uint32_t slot)
{
    while (slot < players->count && players->items[slot].seat != SEAT_TAKEN) {
        slot++;
    }
    return slot < players->count ? &players->items[slot] : NULL;
}

/* Gives each player its name and its record in `roster`, and places the person's rat. */
void ratpack_players_start(struct ratpack_players *players, struct ratpack_roster *roster);

/* NULL unless the ID is a local player's. */
struct ratpack_player *ratpack_players_find(const struct ratpack_players *players,
                                            const struct ratpack_roster *roster, uint32_t id);

/* Seats a player that has joined: puts its rat in a free cell, and sends its first location. */
void ratpack_players_seat(struct ratpack_players *players, struct ratpack_player *player,
                          uint64_t now_ns);

/* Sends a LocationStatus and puts off the next heartbeat, if it is seated and not leaving. */
void ratpack_players_send_location(struct ratpack_players *players, struct ratpack_player *player,
                                   uint64_t now_ns);

/* Moves the rats whose turn it is to their places for the next match. */
void ratpack_players_line_up(struct ratpack_players *players, uint64_t now_ns);

/* Has the players in turn send `count` locations more than they need to. */
void ratpack_players_send_updates(struct ratpack_players *players, uint32_t count, uint64_t now_ns);

/* Clears the tags counted for a roster slot that has a new ID. */
void ratpack_players_forget_peer(struct ratpack_players *players, uint32_t slot);
