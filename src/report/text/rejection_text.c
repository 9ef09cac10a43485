/* The lines of a summary that are about other people's clients. */
#include "report/text/rejection_text.h"

#include <string.h>

enum {
    NAMES_SHOWN = 5
};

void rejections_print(const struct rejection_log *log, const char *indent, FILE *stream)
{
    for (const struct logged_rejection *entry = log->entries; entry < log->entries + log->count;
         entry++) {
        struct note text;
        logged_rejection_describe(entry, &text);
        fprintf(stream, "%s%s\n", indent, text.text);
    }
    if (log->is_partial) {
        fprintf(stream, "%s%-8s more packets, whose reasons were not kept\n", indent, "rejected");
    }
}

void unchecked_players_print(const struct result *result, FILE *stream)
{
    struct node_view standings;
    if (!result_standings(result, &standings)) {
        return;
    }
    uint32_t count = 0;
    EACH_PLAYER(player, &standings) {
        char spare[NAME_SIZE];
        if (!player->local && count++ < NAMES_SHOWN) {
            fprintf(stream, "%s%s", count == 1 ? "not checked      " : ", ",
                    player_view_name(player, spare));
        }
    }
    free(standings.players);
    if (count > NAMES_SHOWN) {
        fprintf(stream, " and %u more", count - NAMES_SHOWN);
    }
    if (count > 0) {
        fputs(": the checks cover only the players that this run's nodes ran\n", stream);
    }
    if (count + result->measures.rejections.count > 0 &&
        strncmp(result->protocol, "cs244b", strlen("cs244b")) == 0) {
        fprintf(stream, "%-16s `mazewar check --protocol %s` tests another client, rule by rule\n",
                "", result->protocol);
    }
}
