/*
 * The games that have been heard of, and the others who are looking for the same one. It is
 * bounded, and no one host can fill it.
 */
#pragma once

#include "control/side_channel/codec.h"
#include "protocol/protocol.h"

enum {
    GAMES_MAX = 64,
    GAMES_PER_HOST_MAX = 8,
};

struct found_game {
    const struct protocol *protocol;
    endpoint address; /* its group, server or relay */
    int interface;    /* the index of the one that it was heard on */
    ip_address host;  /* that it was first heard from */
    bool is_announced;
    bool is_unlocked; /* it is private, and our key fits */
    struct side_announcement about;
    uint64_t heard_ns;
};

struct game_list {
    struct found_game games[GAMES_MAX];
    uint32_t count;
    bool is_partial; /* some were left out */

    /* Set by its owner, who looks for a game to join and would otherwise host one. */
    uint64_t own_id;
    const struct protocol *wanted; /* may be NULL */
    bool has_key;
    uint64_t rival_heard_ns; /* the last query of someone who should host before us; or zero */
};

/* Writes our query, and returns its length. */
size_t game_list_query(const struct game_list *list, uint8_t bytes[SIDE_DATAGRAM_MAX]);

/* `was_sealed` is that our key has opened the datagram. */
void game_list_on_packet(struct game_list *list, const struct packet *packet, int interface,
                         bool was_sealed, uint64_t now_ns);

/* Adds a game, or renews it. What its own players announce is not replaced by what was overheard.
 */
void game_list_add(struct game_list *list, const struct found_game *game);

/* Forgets the games that were last heard of before then, and puts the rest in order. */
void game_list_tidy(struct game_list *list, uint64_t since_ns);

/* The wanted game that has room for `players`: the fullest, so that everyone picks the same. */
const struct found_game *game_list_choose(const struct game_list *list, uint32_t players);

static inline bool found_game_has_server(const struct found_game *game)
{
    return game->protocol->server != NULL || game->about.listing.is_relay;
}
