/* Takes a game's listing from the newest snapshot of its server, or of its first node. */
#include "run/own_listing.h"

#include "base/text/text.h"

#include <string.h>
#include <unistd.h>

uint32_t own_listings(struct node_group *node_group, const struct protocol *protocol,
                      struct side_announcement announcements[LISTINGS_MAX])
{
    struct node *node = node_group->server != NULL ? node_group->server : node_group->nodes[0];
    const struct snapshot *view = node_view(node);
    uint32_t count = 0;
    if (protocol->transport == TRANSPORT_GROUP) {
        snapshot_list_players(view, protocol->name, &announcements[count++].listing);
    }
    for (const struct game_listing *listing = view->listings;
         listing < view->listings + view->listing_count; listing++) {
        if (node_group->server == NULL ||
            (strcmp(listing->protocol, protocol->name) == 0 &&
             (listing->players >= node_group->count || !listing->in_lobby))) {
            announcements[count++].listing = *listing;
        }
    }
    node_release_view(node);

    char host_name[HOST_NAME_SIZE + 1] = "";
    gethostname(host_name, HOST_NAME_SIZE);
    for (uint32_t i = 0; i < count; i++) {
        announcements[i].listing.is_private |= node_socket(node)->config.has_key;
        text_copy(announcements[i].host_name, HOST_NAME_SIZE, host_name);
    }
    return count;
}

struct side_announcement own_listing_in_public(const struct side_announcement *announcement)
{
    struct side_announcement public = {.listing.is_private = true};
    memcpy(public.listing.protocol, announcement->listing.protocol, PROTOCOL_NAME_SIZE);
    return public;
}
