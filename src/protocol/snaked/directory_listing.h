/* Keeps this node registered with the directory, and the directory's list of its game true. */
#pragma once

#include "protocol/lockstep/directory_client.h"
#include "protocol/lockstep/rounds.h"

/* The owner sets the pointers and zeroes the rest. What they point to outlives the listing. */
struct directory_listing {
    struct directory_client *directory;
    const struct rounds *rounds;
    bool is_registered;  /* on the present connection to the directory */
    bool is_registering; /* again, so the list that comes in answer is not wanted */
    uint64_t retry_ns;
};

/* Tell the directory that a player is in our game, or is no longer. Only while registered. */
void directory_listing_add(const struct directory_listing *listing, uint64_t player);
void directory_listing_remove(const struct directory_listing *listing, uint64_t player);

/* Asks for the list of games, which also registers this node. */
void directory_listing_ask_for_games(const struct directory_listing *listing, uint64_t now_ns);

/* Sees every message from the directory. False for one that is the newcomer's. */
bool directory_listing_takes_message(struct directory_listing *listing,
                                     const struct lockstep_message *message, enum phase phase,
                                     uint64_t now_ns);

/* True if it has just replaced a closed connection, so no earlier question will be answered. */
bool directory_listing_redial(struct directory_listing *listing, uint64_t now_ns);

/* For a node that is past asking for games: registers again if the directory has forgotten it. */
void directory_listing_keep_registered(struct directory_listing *listing, uint64_t now_ns);
