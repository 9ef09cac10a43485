/* The body of the side channel's Names message. docs/protocols/side-channel.md has its layout. */
#pragma once

#include "game/name_book.h"

enum {
    NAMES_BODY_MAX = 640,
    NAMES_LISTED_MAX = 32,
};

/* People come before robots. On the wire, a player's `address` is only a port. */
struct name_list {
    uint8_t count;
    struct named_player players[NAMES_LISTED_MAX];
};

/* All that one speaker says. It replaces what that speaker said before. */
struct names_message {
    bool is_finished;    /* its match is over, and the IDs are still those of that match */
    struct maze_id maze; /* in which its players play; all zero if they do not yet */
    struct name_list own;

    /* From a speaker that runs the game's server. */
    bool has_seats;
    struct name_list seats; /* of the latest match, if the game's wire has no names */
    struct lobby_view lobby;
    bool has_news; /* of Grid Clash */
    struct server_news news;
};

/* A full list gives a robot's place to a person. */
void name_list_add(struct name_list *list, struct named_player player);

/* Leaves off what it must to fit: the last players, and the picture. Returns the length. */
size_t names_encode(struct names_message message, uint8_t body[NAMES_BODY_MAX]);
bool names_decode(const uint8_t *body, size_t length, struct names_message *message);
