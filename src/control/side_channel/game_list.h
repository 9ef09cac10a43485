/*
 * The games that have been heard of, and the others who are looking for the same one. It is
 * bounded, and no one host can fill it.
 */
#pragma once

#include "control/side_channel/codec.h"
#include "control/side_channel/lan_map.h"
#include "protocol/protocol.h"

enum {
    GAMES_MAX = 64,
    GAMES_PER_HOST_MAX = 8,
    GAME_REPORTERS_MAX = 8,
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
    uint64_t own_heard_ns; /* when `own_speaker` spoke for it; zero if it is others' game */

    /* On a group: the people whose own reports we hear. A free place is all zero. */
    struct game_reporter {
        uint64_t speaker;
        uint64_t heard_ns;
    } reporters[GAME_REPORTERS_MAX];
};

struct game_list {
    struct found_game games[GAMES_MAX];
    uint32_t count;
    bool is_partial;      /* some were left out */
    struct lan_map lans;  /* its owner adds the interfaces */
    uint64_t own_speaker; /* its owner's ID in the game that it plays meanwhile; or zero */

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

/* Takes only a report from what a relay passes on, since the relay announces itself. */
void game_list_on_relayed_packet(struct game_list *list, const struct packet *packet, int interface,
                                 bool was_sealed, uint64_t now_ns);

/* Adds a game, or renews it. What its own players announce is not replaced by what was overheard.
 */
void game_list_add(struct game_list *list, const struct found_game *game);

/*
 * Forgets the games that were last heard of before then, keeps each of the rest on its best
 * interface only, and puts those with the most people first.
 */
void game_list_tidy(struct game_list *list, uint64_t since_ns);

/* The wanted game that has room for `players`: by people and then by players, so that
 * everyone picks the same. */
const struct found_game *game_list_choose(const struct game_list *list, uint32_t players);

/* Whether `relay` is one, and `group` is the game that it carries as its own LAN hears it. */
bool game_list_relays(const struct game_list *list, const struct found_game *relay,
                      const struct found_game *group);

/* As far as is known. */
uint32_t found_game_people(const struct found_game *game);

static inline bool found_game_has_server(const struct found_game *game)
{
    return game->protocol->server != NULL || game->about.listing.is_relay;
}
