/* Reads what there is to say from the nodes' newest views, and publishes what has been heard. */
#include "run/side_channel/name_driver.h"

#include "base/text/text.h"
#include "net/clock.h"

#include <string.h>

#define LOOK_INTERVAL_NS (50 * NS_PER_MS)

static struct name_exchange *exchange_of(struct name_driver *driver, struct side_channel *channel)
{
    driver->exchange.channel = channel;
    driver->exchange.wire_lacks_names = protocol_lacks_names(channel->config.protocol);
    return &driver->exchange;
}

void name_driver_on_packet(struct name_driver *driver, struct side_channel *channel,
                           const struct packet *packet)
{
    struct side_datagram datagram;
    if (side_decode(packet->bytes, packet->length, &datagram)) {
        bool owed = driver->exchange.owes_report;
        name_exchange_on_datagram(exchange_of(driver, channel), &datagram,
                                  endpoint_address(packet->from), clock_now_ns());
        driver->due_ns = driver->exchange.owes_report && !owed ? 0 : driver->due_ns;
    }
}

static struct named_player named(const struct player_view *player, uint16_t port)
{
    struct named_player entry = {player->id, endpoint_of(0, port), player->is_human, ""};
    memcpy(entry.name, player->name, NAME_SIZE);
    return entry;
}

/* False if the node has more players than a list holds. */
static bool list_own(struct node *node, bool says_port, struct name_list *list)
{
    uint16_t port = says_port ? endpoint_port(node_socket(node)->config.local) : 0;
    const struct snapshot *view = node_view(node);
    bool has_room = true;
    for (uint32_t i = 0; i < view->player_count && has_room; i++) {
        if (view->players[i].local) {
            has_room = list->count < NAMES_LISTED_MAX;
            name_list_add(list, named(&view->players[i], port));
        }
    }
    node_release_view(node);
    return has_room;
}

/* Where the wire has names, it is left to name a crowd of robots. */
static void describe_players(const struct name_exchange *exchange, struct node_group *nodes,
                             struct names_message *message)
{
    bool has_room = true;
    for (size_t i = 0; i < nodes->count && has_room; i++) {
        has_room = list_own(nodes->nodes[i], exchange->wire_lacks_names, &message->own);
    }
    if (!has_room && !exchange->wire_lacks_names) {
        message->own.count = message->own.players[0].is_human;
    }
}

static void describe_lobby(const struct snapshot *view, const struct protocol *protocol,
                           struct lobby_view *lobby)
{
    const struct game_listing *listing = view->listings;
    if (protocol->server != NULL) {
        listing = snapshot_find_listing(view, protocol->name);
    }
    if (listing != NULL && listing->in_lobby && listing->players > 0) {
        *lobby = view->lobby;
        lobby->players = (uint8_t)MIN(listing->players, UINT8_MAX);
        lobby->free_seats = (uint8_t)MIN(listing->free_seats, UINT8_MAX);
        lobby->name_count = (uint8_t)MIN(listing->name_count, lobby->players);
        memcpy(lobby->names, listing->names, sizeof lobby->names);
    }
}

static void describe_grid(const struct snapshot *view, uint64_t now_ns, struct server_news *news)
{
    if (view->match_clock.phase == MATCH_COUNTDOWN) {
        uint64_t left_ns = elapsed(now_ns, view->taken_ns + view->match_clock.left_ns);
        news->countdown_ms = (uint16_t)CLAMP(left_ns / NS_PER_MS, 1, NEWS_COUNTDOWN_MS_MAX);
    }
    news->has_picture = view->is_watched;
    EACH_PLAYER(player, view) {
        news->leavers |= player->has_left ? news_bit_of(player->id) : 0;
        news->has_picture = news->has_picture && player->id <= NEWS_PICTURE_OWNER_MAX;
    }
    for (unsigned cell = 0; cell < GRID_CELLS && news->has_picture; cell++) {
        news->picture[cell] = view->board.cells[cell / GRID_SIDE][cell % GRID_SIDE];
    }
}

static void describe_server(const struct name_driver *driver, struct node *server,
                            struct names_message *message)
{
    const struct snapshot *view = node_view(server);
    message->has_seats = true;
    message->is_finished = view->finished;
    EACH_PLAYER(player, view) {
        name_list_add(&message->seats, named(player, 0));
    }
    describe_lobby(view, driver->exchange.channel->config.protocol, &message->lobby);
    if (view->board.kind == BOARD_GRID) {
        message->has_news = true;
        message->news.is_hosted = driver->has_keyboard;
        describe_grid(view, clock_now_ns(), &message->news);
    }
    node_release_view(server);
    if (driver->has_keyboard && message->lobby.players > 0) {
        const struct named_player *own = message->own.players; /* none yet in a bucket lobby */
        text_copy(message->lobby.starter, NAME_SIZE,
                  own->is_human ? own->name : driver->person_name);
    }
}

static void speak(struct name_driver *driver, struct node_group *nodes, uint64_t now_ns)
{
    const struct side_channel *channel = driver->exchange.channel;
    const struct snapshot *view = node_view(nodes->nodes[0]);
    struct names_message message = {.is_finished = view->finished};
    enum naming_stage stage = view->finished && view->listing_count == 0 ? NAMING_RESULT
                              : view->in_lobby                           ? NAMING_LOBBY
                                                                         : NAMING_PLAY;
    if (channel->config.protocol->names_maze && view->phase == PHASE_PLAYING) {
        message.maze = view->maze->id;
    }
    node_release_view(nodes->nodes[0]);
    if (channel->config.speaks) {
        describe_players(&driver->exchange, nodes, &message);
    }
    if (channel->status.serves) {
        describe_server(driver, nodes->server != NULL ? nodes->server : nodes->nodes[0], &message);
    }
    name_exchange_say(&driver->exchange, &message, stage, now_ns);
}

void name_driver_poll(struct name_driver *driver, struct side_channel *channel,
                      struct node_group *node_group)
{
    struct name_exchange *exchange = exchange_of(driver, channel);
    uint64_t now_ns = clock_now_ns();
    if (node_group == NULL || node_group->count == 0 || now_ns < driver->due_ns) {
        return;
    }
    driver->due_ns = now_ns + LOOK_INTERVAL_NS;
    speak(driver, node_group, now_ns);
    name_exchange_write_book(exchange, &driver->book);
    if (!driver->has_keyboard) { /* a result lists only what the game's own wire has shown */
        driver->book.seats_shown = 0;
    }
    uint64_t digest = name_book_digest(&driver->book);
    if (digest != driver->published_digest && name_feed_publish(&driver->feed, &driver->book)) {
        driver->published_digest = digest;
    }
}
