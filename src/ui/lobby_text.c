/* Says first what holds the match up, since a narrow screen may cut the rest. */
#include "ui/lobby_text.h"

#include "base/text/text.h"

#include <string.h>

void lobby_text_write(const struct lobby_view *lobby, bool can_start, struct note *text)
{
    note_set(text, "%s", can_start ? "ENTER starts the match. " : "");
    if (lobby->unready[0] != '\0') {
        note_append(text, "waiting for %s to be ready. ", lobby->unready);
    } else if (!can_start && lobby->starter[0] != '\0') {
        note_append(text, "waiting for %s to start the match. ", lobby->starter);
    } else if (!can_start && lobby->free_seats > 0) {
        note_append(text, "waiting for %u more player%s. ", lobby->free_seats,
                    plural(lobby->free_seats));
    }
    struct game_listing listing = {.players = lobby->players, .name_count = lobby->name_count};
    memcpy(listing.names, lobby->names, sizeof listing.names);
    note_append(text, "%u in the lobby: ", lobby->players);
    listing_append_names(&listing, text);
}
