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
    uint32_t people; /* among those, as far as is known; the rest are robots */
    uint16_t free_seats;
    struct maze_id maze; /* all zero if it has none, or that is not known */
    uint8_t name_count;
    char names[LISTED_NAMES_MAX][NAME_SIZE]; /* of a few players, people first; sanitized */
};

/* No game's wire marks a robot, but a robot's name ends in its number, as "robot-3" does. */
bool name_is_of_person(const char *name);

void listing_add_player(struct game_listing *listing, const char *name);

/* For a listing that came without a count of people, and with its names in any order. */
void listing_guess_people(struct game_listing *listing);

/* Appends "ada, bob and 3 more". */
void listing_append_names(const struct game_listing *listing, struct note *text);
