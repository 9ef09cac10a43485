/* Takes a game's listing from its relay, or the newest snapshot of its server or first node. */
#include "run/side_channel/game_announcer.h"

#include "base/text/text.h"
#include "net/address.h"
#include "net/clock.h"

#include <string.h>
#include <unistd.h>

/* A query is never sealed, so that anyone can learn that a private game exists. */
void game_announcer_on_packet(struct game_announcer *games, struct side_channel *channel,
                              const struct packet *packet, bool is_authentic)
{
    struct side_datagram datagram;
    bool has_a_game =
        channel->status.serves ||
        (channel->config.protocol->transport == TRANSPORT_GROUP && channel->config.speaks);
    if (has_a_game && (games->nodes != NULL || games->relay != NULL) &&
        side_decode(packet->bytes, packet->length, &datagram) &&
        (is_authentic || datagram.has_query)) {
        announcer_on_datagram(&games->announcer, channel, &datagram, clock_now_ns());
    }
}

/* Names tell of programs that have no side channel, and speakers of people with any name. */
static void count_people(struct game_listing *listing, const struct node_group *node_group,
                         const struct side_channel *channel, uint64_t now_ns)
{
    const struct side_status *own = &channel->status;
    bool is_on_group = channel->config.protocol->transport == TRANSPORT_GROUP;
    bool has_own =
        !own->is_swarm && (is_on_group ? own->stage == SIDE_PLAYING : node_group->server != NULL);
    uint32_t speaking = announcer_count_others(channel, now_ns).people + has_own;
    bool is_entering = is_on_group && !own->is_swarm && !has_own; /* and is among the names */
    uint32_t named = (uint32_t)saturating_sub(listing->people, is_entering);
    listing->people = MIN(MAX(speaking, named), listing->players);
}

/* Returns how many games the nodes play or serve. A host lists none until its players have seats.
 */
static uint32_t list_games(struct node_group *node_group, const struct protocol *protocol,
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
    return count;
}

void game_announcer_poll(struct game_announcer *games, const struct side_channel *channel,
                         struct side_socket *socket)
{
    uint64_t now_ns = clock_now_ns();
    if (now_ns < games->announcer.due_ns) {
        return;
    }
    games->announcer.due_ns = NEVER;
    struct side_announcement announcements[LISTINGS_MAX];
    uint32_t count = 1;
    if (games->relay != NULL) {
        announcements[0].listing = relay_service_listing(games->relay);
    } else {
        count = list_games(games->nodes, channel->config.protocol, announcements);
        if (count == 1) { /* speakers do not say which of a server's games they are in */
            count_people(&announcements[0].listing, games->nodes, channel, now_ns);
        }
    }
    char host_name[HOST_NAME_SIZE + 1] = "";
    gethostname(host_name, HOST_NAME_SIZE);
    for (uint32_t i = 0; i < count && channel->status.stage != SIDE_GONE; i++) {
        uint8_t bytes[SIDE_DATAGRAM_MAX];
        struct side_announcement *own = &announcements[i];
        own->listing.is_private |= socket->udp.config.has_key;
        text_copy(own->host_name, HOST_NAME_SIZE, host_name);
        side_socket_send(socket, EVERYONE, bytes,
                         announcer_write(&games->announcer, channel, own, bytes, now_ns));
        if (socket->udp.config.has_key) { /* strangers are told only that it exists */
            struct side_announcement public = {.listing.is_private = true};
            memcpy(public.listing.protocol, own->listing.protocol, PROTOCOL_NAME_SIZE);
            socket_send(socket->udp.fd, socket->udp.config.group, bytes,
                        announcer_write(&games->announcer, channel, &public, bytes, now_ns));
        }
    }
}
