/* Keeps each speaker's latest names, and settles whose word holds where they disagree. */
#include "control/names/name_exchange.h"

#include "base/units.h"

#include <string.h>

#define SAME_COUNTDOWN_NS NS_PER_S

enum {
    NEWCOMER_REPORTS = 3 /* a speaker that has sent no more than these has just arrived */
};

static void remove_claim(struct name_exchange *names, uint32_t place)
{
    memmove(&names->claims[place], &names->claims[place + 1],
            (--names->claim_count - place) * sizeof names->claims[0]);
}

static bool has_people(const struct name_list *list)
{
    return list->count > 0 && list->players[0].is_human;
}

/* With the table full, a claim that has lapsed makes way, and robots do for a person. */
static struct name_claim *claim_of(struct name_exchange *names, uint64_t speaker,
                                   const struct name_list *players)
{
    uint32_t spare = NO_SLOT;
    for (uint32_t i = 0; i < names->claim_count; i++) {
        const struct name_claim *claim = &names->claims[i];
        if (claim->speaker == speaker) {
            return &names->claims[i];
        }
        if (claim->has_lapsed ||
            (spare == NO_SLOT && has_people(players) && !has_people(&claim->players))) {
            spare = i;
        }
    }
    if (names->claim_count == NAMING_SPEAKERS_MAX) {
        if (spare == NO_SLOT) {
            return NULL;
        }
        remove_claim(names, spare);
    }
    names->claims[names->claim_count] = (struct name_claim){.speaker = speaker};
    return &names->claims[names->claim_count++];
}

static void restate(struct name_exchange *names, struct name_claim *claim,
                    const struct names_message *message, const struct name_list *players)
{
    bool gives_ids = claim == &names->seats || !names->channel->status.serves;
    claim->is_held = names->stage == NAMING_RESULT && gives_ids &&
                     (claim->is_held || (claim->is_finished && !message->is_finished));
    claim->has_lapsed = false;
    claim->maze = message->maze;
    if (!claim->is_held) {
        claim->is_finished = message->is_finished;
        claim->players = *players;
    }
}

/* Only a speaker at the server's address speaks for it, and the first does until it lapses. */
static bool is_server(const struct name_exchange *names, const struct speaker *speaker)
{
    const struct side_channel *channel = names->channel;
    if (channel->status.serves) {
        return speaker->id == channel->id;
    }
    return channel->config.protocol->server != NULL && speaker->status.serves &&
           speaker->address == endpoint_address(channel->config.game) &&
           (names->seats.speaker == 0 || names->seats.speaker == speaker->id ||
            names->seats.has_lapsed);
}

/* Delay only makes a countdown seem to end later, so its earliest reckoning is the best. */
static void take_news(struct name_exchange *names, const struct server_news *news, uint64_t now_ns)
{
    struct server_word *word = &names->server;
    uint64_t starts_ns = news->countdown_ms > 0 ? now_ns + news->countdown_ms * NS_PER_MS : 0;
    bool is_same = word->starts_ns != 0 && starts_ns < word->starts_ns + SAME_COUNTDOWN_NS;
    word->starts_ns = is_same ? MIN(starts_ns, word->starts_ns) : starts_ns;
    uint64_t leavers = names->seats.is_held ? word->news.leavers : news->leavers;
    word->news = *news;
    word->news.leavers = leavers;
    word->is_undecided = !names->seats.is_finished;
}

static void take(struct name_exchange *names, const struct speaker *speaker,
                 const struct names_message *message, uint64_t now_ns)
{
    if (message->has_seats && is_server(names, speaker)) {
        names->seats.speaker = speaker->id;
        names->seats.heard_ns = now_ns;
        names->lobby = message->lobby;
        restate(names, &names->seats, message, &message->seats);
        take_news(names, &message->news, now_ns);
    }
    /* One that is leaving has no players, and its names stay for the summary. */
    struct name_claim *claim = message->own.count > 0 || message->maze.width > 0
                                   ? claim_of(names, speaker->id, &message->own)
                                   : NULL;
    if (claim != NULL) {
        claim->address = speaker->address;
        claim->heard_ns = now_ns;
        restate(names, claim, message, &message->own);
    }
}

void name_exchange_on_datagram(struct name_exchange *names, const struct side_datagram *datagram,
                               ip_address from, uint64_t now_ns)
{
    const struct speaker *speaker = side_channel_sender(names->channel, datagram, from);
    if (speaker == NULL || speaker->id == names->channel->id || !datagram->has_report ||
        datagram->sequence != speaker->sequence) {
        return;
    }
    names->owes_report |= datagram->sequence <= NEWCOMER_REPORTS && !speaker->status.is_swarm;
    struct side_body body = datagram->bodies[SIDE_NAMES];
    struct names_message message;
    if (speaker->is_believed && body.bytes != NULL &&
        names_decode(body.bytes, body.length, &message)) {
        take(names, speaker, &message, now_ns);
    }
}

static void note_lapse(const struct name_exchange *names, struct name_claim *claim, uint64_t now_ns)
{
    const struct speaker *speaker = side_channel_speaker(names->channel, claim->speaker);
    if (claim->speaker != 0 && !claim->has_lapsed &&
        (elapsed(claim->heard_ns, now_ns) > 2 * side_channel_patience_ns(names->channel) ||
         (speaker != NULL && speaker->status.stage == SIDE_GONE))) {
        claim->has_lapsed = true;
    }
}

/* A server that falls silent may be back, so only its own word says that it has left. */
static void note_server_lapse(struct name_exchange *names, uint64_t now_ns)
{
    bool had_lapsed = names->seats.has_lapsed;
    note_lapse(names, &names->seats, now_ns);
    if (names->seats.has_lapsed && !had_lapsed) {
        const struct speaker *speaker = side_channel_speaker(names->channel, names->seats.speaker);
        struct server_word *word = &names->server;
        word->news.has_picture = word->is_undecided = false;
        word->starts_ns = 0;
        if (speaker != NULL && speaker->status.stage == SIDE_GONE) {
            word->left_ns = now_ns;
        }
    }
}

/* Those who have left keep their names until the next lobby, where their IDs are given out anew. */
static void expire(struct name_exchange *names, uint64_t now_ns)
{
    bool forgets = names->stage == NAMING_LOBBY;
    for (uint32_t i = names->claim_count; i-- > 0;) {
        note_lapse(names, &names->claims[i], now_ns);
        if (forgets && names->claims[i].has_lapsed) {
            remove_claim(names, i);
        }
    }
    note_server_lapse(names, now_ns);
    if (forgets && names->seats.has_lapsed) {
        names->seats = (struct name_claim){0};
        names->lobby = (struct lobby_view){0};
        names->server.news.leavers = 0;
    }
}

/* News and newcomers bring one report forward, but no more than one in each interval. */
void name_exchange_say(struct name_exchange *names, const struct names_message *own,
                       enum naming_stage stage, uint64_t now_ns)
{
    struct side_channel *channel = names->channel;
    names->stage = stage;
    expire(names, now_ns);
    if (!channel->config.speaks) {
        return;
    }
    uint8_t body[NAMES_BODY_MAX];
    size_t length = names_encode(*own, body);
    if (length != channel->names.length || memcmp(body, names->body, length) != 0) {
        memcpy(names->body, body, length);
        channel->names = (struct side_body){names->body, length};
        names->owes_report |= !channel->status.is_swarm || names->wire_lacks_names;
    }
    take(names, &(struct speaker){.id = channel->id, .address = channel->paths.own_address}, own,
         now_ns);
    if (names->owes_report && channel->hurried == 0 &&
        elapsed(names->hurried_ns, now_ns) >= side_channel_interval_ns(channel, false)) {
        names->owes_report = false;
        names->hurried_ns = now_ns;
        side_channel_hurry(channel, 1, now_ns);
    }
}

static void write_claims(const struct name_exchange *names, bool lapsed, struct name_book *book)
{
    bool gives_ids = !names->wire_lacks_names || names->seats.speaker == 0;
    for (const struct name_claim *claim = names->claims; claim < names->claims + names->claim_count;
         claim++) {
        for (uint32_t i = 0; i < claim->players.count && claim->has_lapsed == lapsed; i++) {
            struct named_player player = claim->players.players[i];
            uint16_t port = endpoint_port(player.address);
            player.address = port != 0 ? endpoint_of(claim->address, port) : 0;
            player.id = gives_ids ? player.id : 0;
            if (player.is_human || book->count < NAME_BOOK_PLAYERS_MAX - NAMING_SPEAKERS_MAX) {
                name_book_add(book, player);
            }
        }
        if (book->maze.width == 0 && !claim->has_lapsed && claim->speaker != names->channel->id) {
            book->maze = claim->maze;
        }
    }
}

void name_exchange_write_book(const struct name_exchange *names, struct name_book *book)
{
    memset(book, 0, sizeof *book);
    book->server = names->server;
    book->lobby = names->seats.has_lapsed ? book->lobby : names->lobby;
    for (uint32_t i = 0; i < names->seats.players.count; i++) {
        struct named_player seated = names->seats.players.players[i];
        seated.address = 0;
        name_book_add(book, seated);
    }
    book->seats_shown = names->seats.has_lapsed || names->seats.is_finished ? 0 : book->count;
    write_claims(names, false, book);
    write_claims(names, true, book);
}
