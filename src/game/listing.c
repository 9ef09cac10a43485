/* The names in a game's listing. */
#include "game/listing.h"

#include "base/text/text.h"
#include "base/units.h"

#include <string.h>

/* Where the wire has no names, a player goes by its address, and may be either. */
static bool is_address(const char *name)
{
    return name[strspn(name, "0123456789.")] == '\0'
               ? strchr(name, '.') != NULL
               : strchr(name, ':') != NULL && name[strspn(name, "0123456789abcdef:")] == '\0';
}

bool name_is_of_person(const char *name)
{
    const char *dash = strrchr(name, '-');
    bool is_numbered =
        dash != NULL && dash[1] != '\0' && dash[1 + strspn(dash + 1, "0123456789")] == '\0';
    return name[0] != '\0' && !is_numbered && !is_address(name);
}

void listing_add_player(struct game_listing *listing, const char *name)
{
    bool is_person = name_is_of_person(name);
    uint32_t place = is_person ? MIN(listing->people, listing->name_count) : listing->name_count;
    listing->players++;
    listing->people += is_person;
    if (place < LISTED_NAMES_MAX && name[0] != '\0') {
        listing->name_count = (uint8_t)MIN(listing->name_count + 1, LISTED_NAMES_MAX);
        memmove(listing->names + place + 1, listing->names + place,
                (size_t)(listing->name_count - place - 1) * NAME_SIZE);
        text_copy(listing->names[place], NAME_SIZE, name);
    }
}

/* Robots alone fill a lobby at once, so those who wait in one are taken for people. */
void listing_guess_people(struct game_listing *listing)
{
    struct game_listing given = *listing;
    uint32_t waiting = 0;
    listing->people = listing->name_count = 0;
    for (uint32_t i = 0; i < given.name_count; i++) {
        listing_add_player(listing, given.names[i]);
        waiting += given.in_lobby && is_address(given.names[i]);
    }
    listing->people += waiting;
    listing->players = given.players;
}

void listing_append_names(const struct game_listing *listing, struct note *text)
{
    for (uint32_t i = 0; i < listing->name_count; i++) {
        note_append(text, "%s%s", i > 0 ? ", " : "", listing->names[i]);
    }
    if (listing->name_count > 0 && listing->players > listing->name_count) {
        note_append(text, " and %u more", listing->players - listing->name_count);
    }
}
