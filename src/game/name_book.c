/* A small table of players' names, hashed by ID so that filling in a crowded view stays cheap. */
#include "game/name_book.h"

#include "base/random.h"
#include "base/units.h"

#include <string.h>

#define SERVER_SILENCE_NS (4 * NS_PER_S)

/* The bucket that has this ID, or the empty one where it would go. */
static uint32_t bucket_of(const struct name_book *book, uint64_t id)
{
    uint32_t bucket = (uint32_t)(scramble(id) % NAME_BOOK_BUCKETS);
    while (book->buckets[bucket] != 0 && book->players[book->buckets[bucket] - 1].id != id) {
        bucket = (bucket + 1) % NAME_BOOK_BUCKETS;
    }
    return bucket;
}

void name_book_add(struct name_book *book, struct named_player player)
{
    player.id = name_book_find(book, player.id) == NULL ? player.id : 0;
    if (book->count == NAME_BOOK_PLAYERS_MAX || (player.id == 0 && player.address == 0)) {
        return;
    }
    book->players[book->count++] = player;
    if (player.id != 0) {
        book->buckets[bucket_of(book, player.id)] = (uint16_t)book->count;
    }
}

const struct named_player *name_book_find(const struct name_book *book, uint64_t id)
{
    uint16_t place = book != NULL && book->count > 0 ? book->buckets[bucket_of(book, id)] : 0;
    return place != 0 ? &book->players[place - 1] : NULL;
}

const struct named_player *name_book_find_at(const struct name_book *book, endpoint address)
{
    for (uint32_t i = 0; book != NULL && address != 0 && i < book->count; i++) {
        if (book->players[i].address == address) {
            return &book->players[i];
        }
    }
    return NULL;
}

static uint64_t fold_name(uint64_t hash, const char *name)
{
    return hash_fold(hash, hash_bytes(name, strlen(name)));
}

static uint64_t fold_word(uint64_t hash, const struct server_word *word)
{
    const struct server_news *news = &word->news;
    hash = hash_fold(hash_fold(hash, word->starts_ns), word->left_ns);
    hash = hash_fold(hash_fold(hash, word->is_undecided), news->is_hosted);
    hash = hash_fold(hash, news->leavers);
    return hash_fold(hash, news->has_picture ? hash_bytes(news->picture, GRID_CELLS) : 0);
}

uint64_t name_book_digest(const struct name_book *book)
{
    const struct lobby_view *lobby = &book->lobby;
    uint64_t hash = hash_fold((uint64_t)book->maze.seed << 32 | book->maze.checksum,
                              (uint64_t)lobby->players << 8 | lobby->free_seats);
    hash = fold_word(hash_fold(hash, book->seats_shown), &book->server);
    hash = fold_name(fold_name(hash, lobby->unready), lobby->starter);
    for (uint32_t i = 0; i < lobby->name_count; i++) {
        hash = fold_name(hash, lobby->names[i]);
    }
    for (const struct named_player *each = book->players; each < book->players + book->count;
         each++) {
        hash = hash_fold(hash_fold(hash, each->id), each->address);
        hash = fold_name(hash_fold(hash, each->is_human), each->name);
    }
    return hash;
}

struct event name_book_complete(const struct name_book *book, struct event event)
{
    bool has_gone = event.kind == EVENT_LEFT || event.kind == EVENT_TIMED_OUT;
    const struct named_player *named =
        has_gone && event.text[0] == '\0' ? name_book_find(book, event.player) : NULL;
    if (named != NULL) {
        memcpy(event.text, named->name, NAME_SIZE);
    }
    return event;
}

/*
 * A bucket lobby that is full may still wait for someone to be ready. A Grid Clash server answers
 * those who wait, so a client that hears none says so instead; a directory may be silent for long.
 */
static bool shows_lobby(const struct lobby_view *lobby, const struct snapshot *snapshot)
{
    bool is_held_up = snapshot->phase == PHASE_JOINING && snapshot->maze != NULL &&
                      lobby->free_seats == 0 && lobby->unready[0] != '\0';
    bool has_lost_server =
        snapshot->board.kind == BOARD_GRID &&
        elapsed(snapshot->remote_heard_ns, snapshot->taken_ns) > SERVER_SILENCE_NS;
    return (snapshot->in_lobby || is_held_up) && !has_lost_server;
}

/* A grid names only those who own a cell. */
static void add_seated(const struct name_book *book, struct snapshot *snapshot)
{
    for (uint32_t i = 0; i < book->seats_shown; i++) {
        uint64_t id = book->players[i].id;
        if (id != 0 && id <= UINT8_MAX && snapshot_find(snapshot, id) == NULL) {
            snapshot->players[snapshot->player_count++] =
                (struct player_view){.id = id, .piece = (uint8_t)id};
        }
    }
}

void name_book_fill(const struct name_book *book, bool has_stand_ins, struct snapshot *snapshot)
{
    if (snapshot->board.kind == BOARD_GRID && snapshot->phase == PHASE_PLAYING &&
        !snapshot->finished && !snapshot->in_lobby && snapshot->listing_count == 0) {
        add_seated(book, snapshot);
    }
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        struct player_view *player = &snapshot->players[i];
        const struct named_player *named = player->local ? NULL : name_book_find(book, player->id);
        player->is_human = named != NULL ? named->is_human : player->person;
        if (named != NULL && (has_stand_ins || player->name[0] == '\0')) {
            memcpy(player->name, named->name, NAME_SIZE);
        }
    }
    if (shows_lobby(&book->lobby, snapshot)) {
        snapshot->lobby = book->lobby;
    }
}
