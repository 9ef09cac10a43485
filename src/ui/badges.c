/* Hands out badges by identifier, so that nodes differ only where two players want the same one. */
#include "ui/badges.h"

#include "base/text/text.h"
#include "ui/colour.h"

#include <stdio.h>
#include <string.h>

static void hand_out(struct badges *badges)
{
    for (unsigned slot = 0; slot < BADGES; slot++) {
        const struct player_view *holder =
            badges->is_held[slot] ? snapshot_find(&badges->copy, badges->holders[slot]) : NULL;
        badges->is_held[slot] = holder != NULL;
        if (holder != NULL) {
            badges->players[holder - badges->players].badge = (uint8_t)(slot + 1);
        }
    }
    for (uint32_t i = 0; i < badges->copy.player_count; i++) {
        struct player_view *player = &badges->players[i];
        for (unsigned step = 0; step < BADGES && player->badge == 0; step++) {
            unsigned slot = (unsigned)((player->id - 1 + step) % BADGES);
            if (!badges->is_held[slot]) {
                badges->is_held[slot] = true;
                badges->holders[slot] = player->id;
                player->badge = (uint8_t)(slot + 1);
            }
        }
    }
}

/* Of players with one name, all but the lowest identifier get a number: the same on every node. */
static void number_namesakes(struct badges *badges, const struct snapshot *snapshot)
{
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        const struct player_view *player = &snapshot->players[i];
        unsigned number = 1;
        for (uint32_t j = 0; j < snapshot->player_count && player->name[0] != '\0'; j++) {
            number += snapshot->players[j].id < player->id &&
                      strcmp(snapshot->players[j].name, player->name) == 0;
        }
        if (number > 1) {
            char suffix[16];
            char *name = badges->players[i].name;
            size_t length = (size_t)snprintf(suffix, sizeof suffix, " (%u)", number);
            text_copy(name, NAME_SIZE - length, player->name);
            memcpy(name + strlen(name), suffix, length + 1);
        }
    }
}

/* On a board, a badge is the mark on the player's cells, if that is one character. */
static uint8_t badge_of_piece(enum board_kind board, uint8_t piece)
{
    if (board == BOARD_GRID) {
        return piece <= 9 ? BADGE_DIGIT + piece : 0;
    }
    return board == BOARD_SNAKE ? piece : 0;
}

const struct snapshot *badges_apply(struct badges *badges, const struct snapshot *snapshot)
{
    if (snapshot->player_count > BADGED_PLAYERS_MAX) {
        return snapshot;
    }
    badges->copy = *snapshot;
    badges->copy.players = badges->players;
    for (uint32_t i = 0; i < snapshot->player_count; i++) {
        badges->players[i] = snapshot->players[i];
        badges->players[i].badge = badge_of_piece(snapshot->board.kind, snapshot->players[i].piece);
    }
    if (snapshot->board.kind == BOARD_NONE) {
        hand_out(badges);
    }
    number_namesakes(badges, snapshot);
    return &badges->copy;
}
