/* The names in a game's listing. */
#include "game/listing.h"

#include "base/text/text.h"

void listing_add_player(struct game_listing *listing, const char *name)
{
    listing->players++;
    if (listing->name_count < LISTED_NAMES_MAX && name[0] != '\0') {
        text_copy(listing->names[listing->name_count++], NAME_SIZE, name);
    }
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
