/*
 * Accounts for clients that sent no END_GAME. The authors' client sends it once, so silence proves
 * nothing. A client that goes on acknowledging new snapshots has not finished.
 */
#include "protocol/vap1/unfinished.h"

#include "base/text/text.h"

static struct note describe(const struct server_match *match, uint32_t index)
{
    const struct seat *seat = &match->seats[index];
    char address[ENDPOINT_TEXT_SIZE];
    struct note text;
    note_set(&text,
             seat->plays_on ? "player %u at %s never finished match %u: it acknowledged snapshots, "
                              "but no leaderboard, as type 12 or 11"
                            : "player %u at %s may not have finished match %u: no END_GAME came "
                              "from it",
             index + 1, endpoint_text(seat->client, address), match->number);
    return text;
}

void vap1_unfinished_announce(const struct server_match *match, const struct host *host)
{
    for (uint32_t i = 0; i < match->quorum; i++) {
        if (!match->seats[i].done) {
            host_notice(host, "%s", describe(match, i).text);
        }
    }
}

void vap1_unfinished_add(struct unfinished *unfinished, const struct server_match *match)
{
    for (uint32_t i = 0; i < match->quorum; i++) {
        if (match->seats[i].plays_on && !match->seats[i].done && unfinished->count++ == 0) {
            unfinished->first = describe(match, i);
        }
    }
}

void vap1_unfinished_describe(struct unfinished earlier, const struct server_match *match,
                              struct snapshot *snapshot)
{
    vap1_unfinished_add(&earlier, match);
    if (earlier.count > 1) {
        note_append(&earlier.first, " (and %u more)", earlier.count - 1);
    }
    bool has_ended = match->stage == STAGE_LOBBY && grid_is_full(&match->grid);
    for (uint32_t i = 0; i < match->quorum && has_ended && earlier.first.text[0] == '\0'; i++) {
        if (!match->seats[i].done) {
            earlier.first = describe(match, i);
        }
    }
    snapshot->has_unfinished = earlier.count > 0;
    text_copy(snapshot->status, sizeof snapshot->status, earlier.first.text);
}
