/* What the side channel has told of a game, for views in which the game's own wire has not. */
#pragma once

#include "base/endpoint.h"
#include "game/event.h"
#include "game/grid/server_news.h"
#include "game/snapshot.h"

enum {
    NAME_BOOK_PLAYERS_MAX = 256,
    NAME_BOOK_BUCKETS = 4 * NAME_BOOK_PLAYERS_MAX,
};

struct named_player {
    uint64_t id;      /* in the game; zero if it is known only by `address` */
    endpoint address; /* from which it talks to a server; or zero */
    bool is_human;
    char name[NAME_SIZE];
};

/* What has been heard from a Grid Clash server. The times are by our own clock. */
struct server_word {
    struct server_news news; /* with `starts_ns` in place of its countdown */
    bool is_undecided;       /* it has yet to say that its match is over */
    uint64_t starts_ns;      /* when its countdown ends; zero without one */
    uint64_t left_ns;        /* when a server last said that it was gone; or zero */
};

/* All zeros is an empty book. */
struct name_book {
    struct maze_id maze; /* of those who are playing; all zero if unknown */
    struct lobby_view lobby;
    struct server_word server;
    uint32_t count;
    uint32_t
        seats_shown; /* the first so many are in a grid's match, whether they own cells or not */
    uint16_t buckets[NAME_BOOK_BUCKETS]; /* by ID: a place in `players`, from 1 */
    struct named_player players[NAME_BOOK_PLAYERS_MAX];
};

/* The first to be added with an ID keeps it. A full book takes no more. */
void name_book_add(struct name_book *book, struct named_player player);

/* NULL if there is no such player, or no book. */
const struct named_player *name_book_find(const struct name_book *book, uint64_t id);
const struct named_player *name_book_find_at(const struct name_book *book, endpoint address);

/* Changes whenever what the book says does. */
uint64_t name_book_digest(const struct name_book *book);

/* Names a player who has gone before the wire did, and so is in no later snapshot. */
struct event name_book_complete(const struct name_book *book, struct event event);

/*
 * Says who is human, names the remote players that have no name, and describes the lobby. With
 * `has_stand_ins`, the names that they have are made up, and are replaced too.
 */
void name_book_fill(const struct name_book *book, bool has_stand_ins, struct snapshot *snapshot);
