/* Words for both podium painters. */
#include "ui/podium_text.h"

#include <stdio.h>

void podium_verdict(const struct scoreboard *board, char text[VERDICT_SIZE])
{
    char spares[2][NAME_SIZE];
    uint32_t winners = 0;
    while (winners < board->placed_count && board->lines[winners].rank == 1) {
        winners++;
    }
    const char *first = player_view_name(&board->lines[0].player, spares[0]);
    if (winners == 0) {
        snprintf(text, VERDICT_SIZE, "No winner: nobody played to the end");
    } else if (winners == 2) {
        snprintf(text, VERDICT_SIZE, "It is a tie: %s and %s", first,
                 player_view_name(&board->lines[1].player, spares[1]));
    } else if (winners > 2) {
        snprintf(text, VERDICT_SIZE, "It is a tie");
    } else if (board->lines[0].player.person) {
        snprintf(text, VERDICT_SIZE, "You win!");
    } else {
        snprintf(text, VERDICT_SIZE, "%s wins", first);
    }
}

const char *podium_place(const struct score_line *line, char text[NAME_SIZE])
{
    snprintf(text, NAME_SIZE, "%u", line->rank);
    return standing_may_win(&line->standing) ? text : "-";
}
