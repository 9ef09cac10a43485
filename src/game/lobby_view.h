/* A lobby as its server sees it: who is in it, and whom it waits for. */
#pragma once

#include "game/listing.h"

struct lobby_view {
    uint8_t players; /* zero if there is no lobby, or nothing is known of it */
    uint8_t free_seats;
    uint8_t name_count;
    char names[LISTED_NAMES_MAX][NAME_SIZE];
    char unready[NAME_SIZE]; /* a player who has a seat and is not ready; or empty */
    char starter[NAME_SIZE]; /* the person who can start the match early; or empty */
};
