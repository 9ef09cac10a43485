/* Finds winners, and sends and receives Wins messages. */
#include "control/match/win_exchange.h"

#include "base/text/text.h"

#include <string.h>

enum {
    WINS_PER_MESSAGE = 20,
    INTERVALS_BETWEEN_ROUNDS = 4,
};

struct wins_message {
    uint8_t count;
    struct win wins[WINS_PER_MESSAGE];
};

_Static_assert(1 + WINS_PER_MESSAGE * (20 + NAME_SIZE) <= SIDE_BODY_MAX, "it fits a datagram");

static void transcribe(struct cursor *cursor, struct wins_message *message)
{
    cursor_u8(cursor, &message->count, WINS_PER_MESSAGE);
    for (struct win *win = message->wins; win < message->wins + message->count; win++) {
        cursor_u64(cursor, &win->match);
        cursor_u32(cursor, &win->weight);
        cursor_u32(cursor, &win->ended_s);
        cursor_u32(cursor, &win->identity);
        cursor_text(cursor, win->name, sizeof win->name);
    }
}

/* Versions only rise, so of two hosts the one that has heard more has the greater sum. */
static uint32_t weight_of(const struct tally *tally)
{
    uint64_t sum = 0;
    for (uint32_t slot = 0; slot < tally->count; slot++) {
        sum += tally->entries[slot].row.version;
    }
    return (uint32_t)MIN(sum, UINT32_MAX);
}

void win_exchange_take_matches(struct win_exchange *exchange, struct schedule *schedule,
                               uint32_t wall_s)
{
    for (uint32_t i = schedule->trimmed_count; i < schedule->tally_count && exchange->list != NULL;
         i++) {
        struct tally *tally = &schedule->tallies[i];
        struct match_list list = {0};
        if (tally->is_finished && tally->digest != tally->entered_digest &&
            tally_add_up(tally, &list)) {
            const struct standing *winner = match_winner(&list.items[0]);
            struct win win = {.match = hash_fold(tally->key.schedule, tally->key.number),
                              .weight = weight_of(tally),
                              .ended_s = wall_s};
            if (winner != NULL) {
                win.identity = winner->identity;
                memcpy(win.name, winner->name, NAME_SIZE);
            }
            tally->entered_digest = tally->digest;
            win_list_take(exchange->list, &win);
        }
        match_list_release(&list);
    }
}

static const struct player_view *find_sole_leader(const struct snapshot *view)
{
    const struct player_view *best = NULL;
    bool is_tie = false;
    EACH_PLAYER(player, view) {
        if (!player->has_left && player->score > 0 &&
            (best == NULL || player->score >= best->score)) {
            is_tie = best != NULL && player->score == best->score;
            best = player;
        }
    }
    return is_tie ? NULL : best;
}

/* Such a match has no number, so its final grid names it. Only the winner knows its identity. */
void win_exchange_take_grid(struct win_exchange *exchange, const struct snapshot *view,
                            struct win person)
{
    if (exchange->list == NULL || view->board.kind != BOARD_GRID || !view->finished ||
        view->is_provisional || !board_is_full(&view->board)) {
        return;
    }
    const struct player_view *winner = find_sole_leader(view);
    if (winner == NULL) {
        return;
    }
    struct win win = person;
    win.weight = 2;
    if (!winner->person) {
        char spare[NAME_SIZE];
        win = (struct win){.weight = 1, .ended_s = person.ended_s};
        text_copy(win.name, NAME_SIZE, player_view_name(winner, spare));
    }
    win.match = hash_bytes(view->board.cells, sizeof view->board.cells);
    win_list_take(exchange->list, &win);
}

void win_exchange_on_message(struct win_exchange *exchange, struct side_body body)
{
    if (exchange->list == NULL || body.bytes == NULL) {
        return;
    }
    struct wins_message message = {0};
    struct cursor cursor = cursor_reading(body.bytes, body.length);
    transcribe(&cursor, &message);
    for (uint32_t i = 0; i < message.count && !cursor.failed; i++) {
        win_list_take(exchange->list, &message.wins[i]);
    }
}

/* The entry that changed last leads every message. */
void win_exchange_poll(struct win_exchange *exchange, const struct side_channel *channel,
                       uint64_t now_ns)
{
    const struct win_list *list = exchange->list;
    if (list == NULL || list->count == 0 || !channel->config.speaks) {
        return;
    }
    uint64_t intervals = list->changes != exchange->sent_changes ? 1 : INTERVALS_BETWEEN_ROUNDS;
    if (now_ns < exchange->sent_ns + intervals * side_channel_interval_ns(channel, false)) {
        return;
    }
    exchange->sent_ns = now_ns;
    exchange->sent_changes = list->changes;
    struct wins_message message = {.count = 1, .wins = {list->items[list->latest]}};
    for (uint32_t i = 0; i < list->count && message.count < WINS_PER_MESSAGE; i++) {
        exchange->cursor = (exchange->cursor + 1) % list->count;
        if (exchange->cursor != list->latest) {
            message.wins[message.count++] = list->items[exchange->cursor];
        }
    }
    uint8_t body[SIDE_BODY_MAX];
    struct cursor cursor = cursor_writing(body, sizeof body);
    transcribe(&cursor, &message);
    side_channel_send(channel, SIDE_WINS, body, cursor.used);
}
