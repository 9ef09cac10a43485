/* Picks a game's Match and Wins messages out of a capture, and feeds them to a silent keeper. */
#include "replay/match_playback.h"

#include <stdlib.h>
#include <string.h>

#define START_NS (1000 * NS_PER_S) /* the keeper's time at the game's first packet */

/* A relay's member has a second socket for the side channel, which the relay serves too. */
static bool is_beside_game(const struct capture_game_choice *game, const struct datagram *captured)
{
    if (game->member != 0) {
        return captured->from == endpoint_of(game->group, game->port) &&
               endpoint_address(captured->to) == endpoint_address(game->member);
    }
    return endpoint_port(captured->to) == SIDE_PORT;
}

/* A relay may be known by other addresses than the capture shows, and so may a server. */
static bool is_of_game(const struct capture_game_choice *game, const struct side_datagram *datagram)
{
    const struct protocol *server = game->protocol->server;
    if (strcmp(datagram->protocol, (server != NULL ? server : game->protocol)->name) != 0) {
        return false;
    }
    return game->member != 0 ||
           (endpoint_port(datagram->game) == game->port &&
            (server != NULL || endpoint_address(datagram->game) == game->group));
}

static void read_on(struct match_playback *playback)
{
    do {
        playback->has_next = capture_read(&playback->reader, &playback->next);
    } while (playback->has_next && !is_beside_game(&playback->capture->game, &playback->next));
}

static bool start(struct match_playback *playback, struct error *error)
{
    match_keeper_release(&playback->keeper);
    memset(&playback->keeper, 0, sizeof playback->keeper);
    match_keeper_init(&playback->keeper, &playback->channel, 0);
    playback->wins.count = 0;
    playback->wins.changes++;
    playback->now_ns = 0;
    capture_reader_close(&playback->reader);
    if (!capture_reader_open(&playback->reader, playback->capture->path, error)) {
        return false;
    }
    read_on(playback);
    return true;
}

struct match_playback *match_playback_create(const struct capture_game *capture,
                                             struct error *error)
{
    struct match_playback *playback = calloc(1, sizeof *playback);
    if (playback == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    playback->capture = capture;
    playback->first_ns = capture->first_ns;
    playback->exchange.list = &playback->wins;
    if (!start(playback, error)) {
        match_playback_destroy(playback);
        return NULL;
    }
    playback->has_any = playback->has_next;
    return playback;
}

void match_playback_destroy(struct match_playback *playback)
{
    if (playback != NULL) {
        match_keeper_release(&playback->keeper);
        capture_reader_close(&playback->reader);
        free(playback);
    }
}

static void let_time_pass(struct match_playback *playback, uint64_t to_ns)
{
    playback->now_ns = MAX(playback->now_ns, to_ns);
    match_keeper_poll(&playback->keeper, playback->now_ns);
}

/* Seals go unchecked, as the game's do, but in a private game what has none is a stranger's. */
static void take_next(struct match_playback *playback)
{
    const struct datagram *next = &playback->next;
    struct counters counters = {0};
    struct datagram_reader reader = {
        .counters = &counters, .hears_relays = true, .trusts_seals = true};
    datagram_reader_take(&reader, &(struct receive_buffer){.bytes = (uint8_t *)next->bytes,
                                                           .length = (uint32_t)next->length,
                                                           .datagram_size = (uint32_t)next->length,
                                                           .from = next->from});
    struct packet packet;
    for (enum unwrapped kind; (kind = datagram_reader_next(&reader, &packet));) {
        struct side_datagram datagram;
        if (kind == UNWRAPPED_PACKET &&
            (reader.seal == SEAL_GOOD) == playback->capture->is_private &&
            side_decode(packet.bytes, packet.length, &datagram) &&
            is_of_game(&playback->capture->game, &datagram)) {
            match_keeper_on_datagram(&playback->keeper, &datagram, playback->now_ns);
            win_exchange_on_message(&playback->exchange, datagram.bodies[SIDE_WINS]);
        }
    }
}

bool match_playback_seek(struct match_playback *playback, uint64_t to_ns, struct error *error)
{
    if (playback->has_any && START_NS + to_ns < playback->now_ns && !start(playback, error)) {
        return false;
    }
    for (; playback->has_next && playback->next.at_ns <= playback->first_ns + to_ns;
         read_on(playback)) {
        let_time_pass(playback, elapsed(playback->first_ns, START_NS + playback->next.at_ns));
        take_next(playback);
    }
    let_time_pass(playback, START_NS + to_ns);
    win_exchange_take_matches(&playback->exchange, &playback->keeper.schedule, UINT32_MAX);
    return true;
}
