/* Gives out the lobby's seats, and takes them back. */
#include "protocol/vap1/server_lobby.h"

#include <string.h>

#define SILENCE_NS (7 * NS_PER_S) /* three READYs of a client that waits for the start */
#define REFUSAL_NS (2 * NS_PER_S)

/*
 * A refusal that is on its way makes its client give up. Were its next JOIN given a seat that has
 * just come free, that seat would stay taken by nobody. So it gets no answer for a while.
 * The authors' client passes over refusals, and is seated after that.
 */
static struct refusal *find_refusal(struct server_lobby *lobby, endpoint client, uint64_t now_ns)
{
    for (struct refusal *each = lobby->refused; each < lobby->refused + REFUSALS_KEPT; each++) {
        if (each->client == client && now_ns < each->until_ns) {
            return each;
        }
    }
    return NULL;
}

/* A seat's number gives its player's colour, so one that is kept for another is the last choice. */
static struct seat *choose_seat(struct server_lobby *lobby, endpoint client)
{
    struct seat *unkept = NULL;
    for (uint32_t i = 0; i < lobby->size; i++) {
        struct seat *seat = &lobby->seats[i];
        if (seat->client == 0 && (lobby->kept_for[i] == client || lobby->lapsed[i] == client)) {
            return seat;
        }
        if (seat->client == 0 && lobby->kept_for[i] == 0 && unkept == NULL) {
            unkept = seat;
        }
    }
    return unkept != NULL ? unkept : vap1_find_seat(lobby->seats, lobby->size, 0);
}

struct seat *server_lobby_admit(struct server_lobby *lobby, endpoint client, bool *is_told,
                                uint64_t now_ns)
{
    struct seat *seat = vap1_find_seat(lobby->seats, lobby->size, client);
    if (seat != NULL) {
        return seat;
    }
    struct refusal *refusal = find_refusal(lobby, client, now_ns);
    seat = choose_seat(lobby, client);
    *is_told = seat == NULL;
    if (seat == NULL) {
        refusal =
            refusal != NULL ? refusal : &lobby->refused[lobby->refused_count++ % REFUSALS_KEPT];
        *refusal = (struct refusal){client, now_ns + REFUSAL_NS};
    }
    if (refusal != NULL) {
        return NULL;
    }
    char address[ENDPOINT_TEXT_SIZE];
    *seat = (struct seat){.client = client};
    host_notice(lobby->host, "player %u joined from %s", (unsigned)(seat - lobby->seats) + 1,
                endpoint_text(client, address));
    return seat;
}

struct seat *server_lobby_restore(struct server_lobby *lobby, endpoint client)
{
    for (uint32_t i = 0; i < lobby->size; i++) {
        if (lobby->lapsed[i] == client && lobby->seats[i].client == 0) {
            lobby->lapsed[i] = 0;
            lobby->seats[i].client = client;
            host_notice(lobby->host, "player %u is back in the lobby", i + 1);
            return &lobby->seats[i];
        }
    }
    return NULL;
}

static void free_seat(struct server_lobby *lobby, struct seat *seat, const char *deed)
{
    host_notice(lobby->host, "player %u %s the lobby", (unsigned)(seat - lobby->seats) + 1, deed);
    *seat = (struct seat){0};
}

void server_lobby_leave(struct server_lobby *lobby, struct seat *seat)
{
    lobby->kept_for[seat - lobby->seats] = 0;
    free_seat(lobby, seat, "left");
}

void server_lobby_drop_silent(struct server_lobby *lobby, uint64_t now_ns)
{
    for (uint32_t i = 0; i < lobby->size; i++) {
        struct seat *seat = &lobby->seats[i];
        if (seat->client != 0 && now_ns - seat->heard_ns > SILENCE_NS) {
            lobby->lapsed[i] = seat->client;
            free_seat(lobby, seat, "fell silent in");
        }
    }
}

uint32_t server_lobby_hand_over(struct server_lobby *lobby, struct seat seats[VAP1_PLAYERS_MAX])
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < lobby->size; i++) {
        struct seat *seat = &lobby->seats[i];
        seats[i] = *seat;
        seats[i].done = seat->client == 0;
        lobby->kept_for[i] = seat->client;
        count += seat->client != 0;
        *seat = (struct seat){0};
    }
    memset(lobby->lapsed, 0, sizeof lobby->lapsed);
    return count;
}
