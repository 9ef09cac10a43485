/* A game as it is described to those who are not in it: in a list of games, or in a lobby. */
#pragma once

#include "base/text/note.h"
#include "game/maze/maze.h"

enum {
    NAME_SIZE = 32, /* with its NUL */
    PROTOCOL_NAME_SIZE = 24,
    LISTED_NAMES_MAX = 8,
};

struct game_listing {
    char protocol[PROTOCOL_NAME_SIZE];
    bool is_private;
    bool is_relay;
    bool knows_players; /* and its free seats */
    bool in_lobby;
    uint32_t players;
    uint16_t free_seats;
    struct maze_id maze; /* all zero if it has none, or that is not known */
    uint8_t name_count;
    char names[LISTED_NAMES_MAX][NAME_SIZE]; /* of the first few players; sanitized */
};

void listing_add_player(struct game_listing *listing, const char *name);

/* Appends "ada, bob and 3 more". */
void listing_append_names(const struct game_listing *listing, struct note *text);
