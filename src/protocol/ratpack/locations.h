/*
 * Where the rats are: applies each LocationStatus to the arena, and keeps two rats out of one cell.
 */
#pragma once

#include "protocol/protocol.h"
#include "protocol/ratpack/local_players.h"

struct locations {
    const struct host *host;
    const struct ratpack_roster *roster;
    struct ratpack_players *players;

    uint32_t misfits; /* positions heard that lie outside our maze */
    bool told_of_maze;
    uint64_t contended_since_ns[RATPACK_PLAYERS_MAX]; /* zero while a player has its cell alone */
};

/* False for a position outside our maze. After a few, tells the user once what to do about it. */
bool ratpack_locations_check_bounds(struct locations *locations, struct pose pose);

/* False if the peer has sent a later location, join or leave. Otherwise restarts its timeout. */
bool ratpack_locations_advance_sequence(struct ratpack_peer *peer, uint32_t sequence,
                                        uint64_t now_ns);

/* Has the referee judge a location, and moves the rat. If the cell is occupied, the peer is
 * blocked. */
void ratpack_locations_apply(struct locations *locations, struct ratpack_peer *peer,
                             const struct ratpack_message *location, uint64_t now_ns);

/*
 * A remote victim has accepted a tag by a missile that was fired at `fired_ns`, so it has left its
 * cell. Takes it out of the arena until its next location, which the authors' client sends up to a
 * second later. Does nothing if that location has come already, as it has before a repeated accept.
 */
void ratpack_locations_await_respawn(struct locations *locations, struct ratpack_peer *victim,
                                     uint64_t fired_ns);

/* The verdict on the location just applied. Reports a remote one that took effect as seen. */
enum verdict ratpack_locations_report(const struct locations *locations,
                                      const struct ratpack_peer *peer);

/* A location that was ignored takes effect once its cell is free, without waiting for the next. */
void ratpack_locations_retry_blocked(struct locations *locations, uint64_t now_ns);

/* Moves a local rat out of a cell that another member claims too, if it is the one to yield. */
void ratpack_locations_settle_contention(struct locations *locations, struct ratpack_player *player,
                                         uint64_t now_ns);
