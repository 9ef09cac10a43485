/* Ranks the players for the scoreboard and the podium. */
#include "ui/scoreboard.h"

#include "base/units.h"

#include <stdio.h>
#include <string.h>

const char *const podium_headings[PODIUM_COLUMNS] = {"score", "tags", "deaths", "accuracy"};

/* An insertion sort of the best few: one pass, and most players fall at the first comparison. */
static void rank_players(struct scoreboard *board, const struct snapshot *snapshot,
                         const struct player_view *person)
{
    const struct player_view *best[RANKS_MAX];
    uint32_t ahead = 0;
    board->count = 0;
    EACH_PLAYER(player, snapshot) {
        ahead += person != NULL && player_view_compare(player, person) < 0;
        uint32_t place = board->count;
        for (; place > 0 && player_view_compare(player, best[place - 1]) < 0; place--) {
            if (place < RANKS_MAX) {
                best[place] = best[place - 1];
            }
        }
        if (place < RANKS_MAX) {
            best[place] = player;
            board->count = MIN(board->count + 1, RANKS_MAX);
        }
    }
    for (uint32_t i = 0; i < board->count; i++) {
        board->lines[i] = (struct score_line){.player = *best[i], .rank = i + 1};
    }
    if (person != NULL) {
        board->own = (struct score_line){.player = *person, .rank = ahead + 1};
    }
}

/*
 * Someone who has left keeps a line. Someone who crashed and came back is no namesake of the rat
 * that has yet to time out, though the view numbers them so.
 */
static struct score_line line_of(const struct standing *standing, uint32_t rank,
                                 const struct snapshot *snapshot)
{
    const struct player_view *player = snapshot_find(snapshot, standing->id);
    struct score_line line = {.player.id = standing->id, .rank = rank, .standing = *standing};
    if (player != NULL) {
        line.player = *player;
    }
    if (player == NULL || player->name[0] == '\0' || standing->restarts > 0) {
        memcpy(line.player.name, standing->name, NAME_SIZE);
    }
    line.player.score = standing->score;
    return line;
}

/* Adds those who may win, or else the others. Equal scores share a rank. */
static void rank_standings(struct scoreboard *board, const struct snapshot *snapshot,
                           const struct player_view *person, const struct match_result *match,
                           bool may_win)
{
    const struct standing *above = NULL;
    for (uint32_t i = 0, place = board->count, rank = 0; i < match->player_count; i++) {
        const struct standing *standing = &match->standings[i];
        if (standing_may_win(standing) != may_win) {
            continue;
        }
        place++;
        rank = above != NULL && standing->score == above->score ? rank : place;
        above = standing;
        if (board->count < RANKS_MAX) {
            board->lines[board->count++] = line_of(standing, rank, snapshot);
        }
        if (person != NULL && standing->id == person->id) {
            board->own = line_of(standing, rank, snapshot);
        }
    }
}

static void describe_scoring(enum board_kind board, char text[SCORING_SIZE])
{
    if (board == BOARD_NONE) {
        snprintf(text, SCORING_SIZE, "tag %+d, tagged %+d, shot %+d", POINTS_FOR_TAGGING,
                 POINTS_FOR_BEING_TAGGED, POINTS_FOR_FIRING);
    } else if (board == BOARD_SNAKE) {
        snprintf(text, SCORING_SIZE, "food %+d", POINTS_FOR_EATING);
    } else {
        snprintf(text, SCORING_SIZE, "each cell that you claim first +1");
    }
}

void scoreboard_fill(struct scoreboard *board, const struct snapshot *snapshot,
                     const struct player_view *person, const struct match_result *match)
{
    board->count = board->placed_count = 0;
    board->own.rank = 0;
    board->column_count = snapshot->board.kind == BOARD_NONE ? PODIUM_COLUMNS : 1;
    describe_scoring(snapshot->board.kind, board->scoring);
    if (match != NULL) {
        rank_standings(board, snapshot, person, match, true);
        board->placed_count = board->count;
        rank_standings(board, snapshot, person, match, false);
    } else {
        rank_players(board, snapshot, person);
    }
}

const struct score_line *scoreboard_line(const struct scoreboard *board, uint32_t line,
                                         uint32_t lines)
{
    lines = MIN(lines, board->count);
    bool is_displaced = board->own.rank > 0 && line + 1 == lines;
    for (uint32_t i = 0; i < lines && is_displaced; i++) {
        is_displaced = !board->lines[i].player.person;
    }
    return is_displaced ? &board->own : line < lines ? &board->lines[line] : NULL;
}

const char *podium_figure(const struct score_line *line, int column, char text[NAME_SIZE])
{
    const struct standing *standing = &line->standing;
    double accuracy = standing_accuracy(standing);
    if (column == 0) {
        snprintf(text, NAME_SIZE, "%d", standing->score);
    } else if (!standing->has_counts) {
        snprintf(text, NAME_SIZE, "?");
    } else if (column < PODIUM_COLUMNS - 1) {
        snprintf(text, NAME_SIZE, "%u", column == 1 ? standing->tags : standing->deaths);
    } else if (accuracy < 0) {
        snprintf(text, NAME_SIZE, "-");
    } else {
        snprintf(text, NAME_SIZE, "%.0f%%", accuracy);
    }
    return text;
}
