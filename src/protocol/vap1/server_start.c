/* The countdown is spent in the lobby, so no client of any release can claim a cell during it. */
#include "protocol/vap1/server_start.h"

#define COUNTDOWN_NS (3 * NS_PER_S)
#define COMEBACK_NS (6 * NS_PER_S) /* after the podium */

struct attendance {
    uint32_t seated;
    uint32_t ready;
};

static struct attendance count_seats(const struct server_lobby *lobby)
{
    struct attendance found = {0};
    for (const struct seat *seat = lobby->seats; seat < lobby->seats + lobby->size; seat++) {
        found.seated += seat->client != 0;
        found.ready += seat->ready;
    }
    return found;
}

static bool has_person(const struct server_lobby *lobby, const struct name_book *names)
{
    for (const struct seat *seat = lobby->seats; seat < lobby->seats + lobby->size; seat++) {
        const struct named_player *named = name_book_find_at(names, seat->client);
        if (named != NULL && named->is_human) {
            return true;
        }
    }
    return false;
}

/* Our people come back by themselves. A player of another program may have a key to press first. */
static bool awaits_comeback(const struct server_lobby *lobby, const struct server_match *match)
{
    for (uint32_t i = 0; i < lobby->size; i++) {
        if (lobby->kept_for[i] != 0 && !match->seats[i].is_named && !lobby->seats[i].ready) {
            return true;
        }
    }
    return false;
}

static bool has_enough(const struct server_start *start, const struct server_lobby *lobby,
                       const struct server_match *match, struct attendance found, uint64_t now_ns)
{
    if (!start->is_party) {
        return found.ready >= (start->is_asked ? found.seated : start->quorum);
    }
    if (match->number == 0) {
        return start->is_asked || found.ready >= start->quorum;
    }
    uint64_t since_end_ns = now_ns - match->ended_ns;
    return since_end_ns >= VAP1_PODIUM_NS && (start->is_asked || !awaits_comeback(lobby, match) ||
                                              since_end_ns >= VAP1_PODIUM_NS + COMEBACK_NS);
}

bool server_start_is_due(struct server_start *start, const struct server_lobby *lobby,
                         const struct server_match *match, uint64_t now_ns)
{
    struct attendance found = count_seats(lobby);
    start->is_asked = start->is_asked && found.seated > 0;
    if (found.ready == 0) {
        start->starts_ns = 0;
        return false;
    }
    if (start->starts_ns == 0) {
        if (!has_enough(start, lobby, match, found, now_ns)) {
            return false;
        }
        bool counts_down = start->is_party || has_person(lobby, start->names);
        start->starts_ns = now_ns + (counts_down ? COUNTDOWN_NS : 0);
    }
    if (now_ns < start->starts_ns) {
        return false;
    }
    start->is_asked = false;
    start->starts_ns = 0;
    return true;
}

uint32_t server_start_free_seats(const struct server_start *start, const struct server_match *match,
                                 uint32_t seated)
{
    if (start->is_party && (match->number > 0 || seated >= start->quorum)) {
        return VAP1_PLAYERS_MAX - seated;
    }
    return match->stage == STAGE_LOBBY ? start->quorum - seated : 0;
}
