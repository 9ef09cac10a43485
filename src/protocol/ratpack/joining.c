/* Joining a game: requests, retries, refusals, and founding a game when nobody answers. */
#include "protocol/ratpack/joining.h"

#include "protocol/ratpack/timeouts.h"

#include <stdio.h>
#include <string.h>

#define HEARD_LATELY_NS (1500 * NS_PER_MS)
#define STALE_STOP_NS (700 * NS_PER_MS)

enum {
    IDS_TO_TRY = 8,
    HURRY_MS = 600,
    START_OVER_MS = 1000
};

static struct ratpack_player *joiner_of(struct joining *joining)
{
    bool is_joining = joining->attempt.player != NO_SLOT && !joining->players->leaving;
    return is_joining ? &joining->players->items[joining->attempt.player] : NULL;
}

static void wake_after(struct joining *joining, uint32_t wait_ms, uint64_t now_ns)
{
    joining->attempt.due_ns = now_ns + wait_ms * NS_PER_MS;
    host_arm(joining->host,
             &(struct timer){.token = TOKEN_JOIN, .start_ns = now_ns, .expire_after_ms = wait_ms});
}

static void ask(struct joining *joining, struct ratpack_player *joiner, uint64_t now_ns)
{
    struct ratpack_message request = {.type = RATPACK_JOIN_REQUEST};
    memcpy(request.name, joiner->own.name, NAME_SIZE);
    ratpack_sender_send(joining->sender, joiner->peer, request);

    /* The long waits are for a silence that means a new game. Past a failure we know of one. */
    struct attempt *attempt = &joining->attempt;
    bool knows_game = attempt->obstacle != NULL && slot_set_count(&attempt->accepts) > 0;
    wake_after(joining, knows_game ? 1000 : 1000U << attempt->tries, now_ns);
    attempt->tries++;
}

static void begin_within(struct joining *joining, uint32_t longest_ms, uint64_t now_ns)
{
    struct attempt *attempt = &joining->attempt;
    attempt->tries = 0;
    attempt->stated_players = 0;
    attempt->accepts = (struct slot_set){0};
    wake_after(joining, random_below(joining->players->rats.random, longest_ms + 1), now_ns);
}

void ratpack_joining_start_next(struct joining *joining, uint64_t now_ns)
{
    uint32_t slot = 0;
    while (slot < joining->roster->local_count &&
           joining->players->items[slot].seat != SEAT_WAITING) {
        slot++;
    }
    joining->attempt =
        (struct attempt){.player = slot < joining->roster->local_count ? slot : NO_SLOT,
                         .is_return = joining->attempt.is_return};
    if (slot < joining->roster->local_count) {
        joining->phase = PHASE_JOINING;
        begin_within(joining,
                     joining->attempt.is_return && joining->players->seated == 0 ? HURRY_MS : 0,
                     now_ns);
    } else {
        joining->phase = joining->players->seated > 0 || joining->roster->local_count == 0
                             ? PHASE_PLAYING
                             : PHASE_FAILED;
    }
}

/* The first of our players to sit down takes those who accepted it as the game. */
static void take_seat(struct joining *joining, struct ratpack_player *joiner, uint64_t now_ns)
{
    for (uint32_t slot = joining->roster->local_count;
         slot < joining->roster->count && joining->players->seated == 0; slot++) {
        struct ratpack_peer *peer = &joining->roster->peers[slot];
        if (slot_set_has(&joining->attempt.accepts, slot)) {
            peer->member = true;
            peer->located_ns = peer->heard_ns;
        } else {
            ratpack_roster_remove(joining->roster, peer, EVENT_TIMED_OUT);
        }
    }
    joining->roster->candidate =
        joining->roster->candidate == joiner->own.rat.slot ? NO_SLOT : joining->roster->candidate;
    joining->roster->peers[joiner->own.rat.slot].member = true;
    joining->seated_ns = now_ns;
    ratpack_players_seat(joining->players, joiner, now_ns);
    ratpack_joining_start_next(joining, now_ns);
}

/* Those who accepted refuse other joiners, and would otherwise do so for 7 s. */
static void withdraw(struct joining *joining, struct ratpack_player *joiner)
{
    if (slot_set_count(&joining->attempt.accepts) > 0) {
        ratpack_sender_send(joining->sender, joiner->peer,
                            (struct ratpack_message){.type = RATPACK_LEAVE_REQUEST});
    }
}

/* The source gives up here. But the game is there and has room, so we begin again. */
static void try_again(struct joining *joining, struct ratpack_player *joiner, const char *obstacle,
                      uint64_t now_ns)
{
    withdraw(joining, joiner);
    joining->attempt.setbacks = 0;
    joining->attempt.ids_tried = 0;
    joining->attempt.obstacle = obstacle;
    begin_within(joining, START_OVER_MS, now_ns);
}

static void give_up(struct joining *joining, struct ratpack_player *joiner, uint32_t players,
                    uint64_t now_ns)
{
    withdraw(joining, joiner);
    error_set(&joining->failure,
              "the game is full, with %u players; wait for a seat, or start another with --port",
              players);
    for (uint32_t slot = joiner->own.rat.slot; slot < joining->roster->local_count; slot++) {
        struct ratpack_player *player = &joining->players->items[slot];
        if (player->has_played && player->seat != SEAT_REFUSED) {
            host_announce(joining->host, EVENT_DROPPED, player_id(player), "the game is full");
        }
        player->seat = SEAT_REFUSED;
    }
    joining->turned_away = true;
    if (joining->players->seated > 0) {
        host_notice(joining->host, "%s and the robots after it stay out: %s", joiner->own.name,
                    joining->failure.text);
    }
    error_prefix(&joining->failure, "could not join");
    ratpack_joining_start_next(joining, now_ns);
}

static enum join_result on_refusal(struct joining *joining, struct ratpack_player *joiner,
                                   const struct ratpack_message *response, uint64_t now_ns)
{
    struct attempt *attempt = &joining->attempt;
    if (response->code == JOIN_GAME_FULL) {
        attempt->full_since_ns = attempt->full_since_ns != 0 ? attempt->full_since_ns : now_ns;
        if (joiner->has_played && now_ns - attempt->full_since_ns <= TIMEOUT_NS) {
            /* Its own seat may be held by a player who is gone, and has yet to time out. */
            try_again(joining, joiner, "the game is full", now_ns);
        } else {
            give_up(joining, joiner, response->players, now_ns);
        }
    } else if (response->code == JOIN_ID_TAKEN && ++attempt->ids_tried < IDS_TO_TRY) {
        begin_within(joining, 0, now_ns);
        return JOIN_NEEDS_NEW_ID; /* no goodbye: it would evict the ID's owner */
    } else if (response->code == JOIN_IN_PROGRESS && ++attempt->setbacks < TRIES) {
        withdraw(joining, joiner);
        begin_within(joining, 1000U << attempt->setbacks, now_ns);
    } else {
        try_again(joining, joiner,
                  response->code == JOIN_ID_TAKEN ? "every ID that we tried was taken"
                                                  : "another join was in progress",
                  now_ns);
    }
    return JOIN_KEEPS_ID;
}

enum join_result ratpack_joining_on_response(struct joining *joining,
                                             const struct ratpack_peer *responder,
                                             const struct ratpack_message *response,
                                             uint64_t now_ns)
{
    struct attempt *attempt = &joining->attempt;
    struct ratpack_player *joiner = joiner_of(joining);
    if (joiner == NULL || attempt->tries == 0 || response->destination != player_id(joiner)) {
        return JOIN_KEEPS_ID;
    }
    /* A node that is in a game adds its players to that one, whoever else may answer. */
    if (joining->players->seated > 0 && !responder->member) {
        return JOIN_KEEPS_ID;
    }
    if (response->code != JOIN_ACCEPT) {
        return on_refusal(joining, joiner, response, now_ns);
    }
    slot_set_put(&attempt->accepts, responder->slot, true);
    attempt->stated_players = response->players;
    if (slot_set_count(&attempt->accepts) == attempt->stated_players) {
        take_seat(joining, joiner, now_ns);
    }
    return JOIN_KEEPS_ID;
}

static bool everyone_heard_has_accepted(const struct joining *joining, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < joining->roster->count; slot++) {
        const struct ratpack_peer *peer = &joining->roster->peers[slot];
        bool is_heard = joining->players->seated > 0
                            ? peer->member
                            : joining->roster->arena->rats.items[slot].present &&
                                  now_ns - peer->located_ns < HEARD_LATELY_NS;
        if (is_heard && !slot_set_has(&joining->attempt.accepts, slot)) {
            return false;
        }
    }
    return true;
}

/* The caller has listened for a game already, and nobody has been heard since. */
static bool is_founder(const struct joining *joining)
{
    return joining->players->rats.config->founds_game && joining->seated_ns == 0 &&
           joining->roster->count == joining->roster->local_count;
}

/* The authors' client can state too few players. A whole wait has let us hear them all by now. */
void ratpack_joining_on_timer(struct joining *joining, uint64_t now_ns)
{
    struct attempt *attempt = &joining->attempt;
    struct ratpack_player *joiner = joiner_of(joining);
    if (joiner == NULL || now_ns < attempt->due_ns) {
        return;
    }
    uint32_t accepts = slot_set_count(&attempt->accepts);
    if (is_founder(joining) ||
        (accepts > attempt->stated_players && everyone_heard_has_accepted(joining, now_ns))) {
        take_seat(joining, joiner, now_ns);
        return;
    }
    if (attempt->tries < TRIES) {
        ask(joining, joiner, now_ns);
    } else if (accepts > 0 || joining->players->seated > 0) {
        try_again(joining, joiner, "not every player has answered", now_ns);
    } else if (attempt->rival_ns != 0 && now_ns - attempt->rival_ns < PATIENCE_NS) {
        /* Of those who start together, the lowest ID founds the game. */
        begin_within(joining, HURRY_MS, now_ns);
    } else {
        take_seat(joining, joiner, now_ns);
    }
}

enum join_result ratpack_joining_note_rival(struct joining *joining,
                                            const struct ratpack_message *request, uint64_t now_ns)
{
    struct ratpack_player *joiner = joiner_of(joining);
    if (joiner == NULL) {
        return JOIN_KEEPS_ID;
    }
    if (request->source < player_id(joiner)) {
        joining->attempt.rival_ns = now_ns;
    } else if (request->source == player_id(joiner) &&
               strcmp(request->name, joiner->own.name) != 0) {
        begin_within(joining, HURRY_MS, now_ns);
        return JOIN_NEEDS_NEW_ID;
    }
    return JOIN_KEEPS_ID;
}

/* A game has appeared since our last request, so there is no point in waiting that one out. */
void ratpack_joining_note_game(struct joining *joining, uint64_t now_ns)
{
    struct attempt *attempt = &joining->attempt;
    if (joiner_of(joining) != NULL && !attempt->hurried && attempt->tries == TRIES &&
        slot_set_count(&attempt->accepts) == 0) {
        attempt->hurried = true;
        begin_within(joining, HURRY_MS, now_ns);
    }
}

void ratpack_joining_start_over(struct joining *joining, uint64_t now_ns)
{
    host_notice(joining->host, "another game is running here; joining it, with scores kept");
    host_notify(joining->host, &(struct event){.kind = EVENT_REJOINING});
    EACH_SEATED(player, joining->players) {
        ratpack_sender_send(joining->sender, player->peer,
                            (struct ratpack_message){.type = RATPACK_LEAVE_REQUEST});
        player->own.rat.has_projectile = false;
        player->seat = SEAT_WAITING;
        ratpack_roster_remove(joining->roster, &joining->roster->peers[player->own.rat.slot],
                              EVENT_LEFT);
    }
    for (uint32_t slot = 0; slot < joining->roster->count; slot++) {
        joining->roster->peers[slot].member = false;
    }
    joining->players->seated = 0;
    joining->roster->candidate = NO_SLOT;
    joining->attempt.is_return = true;
    ratpack_joining_start_next(joining, now_ns);
}

bool ratpack_joining_has_just_returned(const struct joining *joining, uint64_t now_ns)
{
    return joining->attempt.is_return && now_ns - joining->seated_ns < STALE_STOP_NS;
}

void ratpack_joining_forget_peer(struct joining *joining, uint32_t slot)
{
    slot_set_put(&joining->attempt.accepts, slot, false);
}

void ratpack_joining_describe(const struct joining *joining, struct snapshot *snapshot)
{
    snapshot->turned_away = joining->turned_away;
    const struct attempt *attempt = &joining->attempt;
    if (snapshot->phase == PHASE_FAILED) {
        memcpy(snapshot->status, joining->failure.text, sizeof snapshot->status);
    } else if (snapshot->phase == PHASE_JOINING && attempt->obstacle != NULL) {
        snprintf(snapshot->status, sizeof snapshot->status, "%s; still trying to join",
                 attempt->obstacle);
    } else if (snapshot->phase == PHASE_JOINING && joining->players->seated == 0) {
        snprintf(snapshot->status, sizeof snapshot->status, "%s",
                 attempt->setbacks > 0 ? "waiting for another player to finish joining"
                                       : "asking to join");
        bool may_found =
            attempt->tries > 0 && attempt->rival_ns == 0 && slot_set_count(&attempt->accepts) == 0;
        uint64_t later_waits_ns = (8U - (1U << attempt->tries)) * NS_PER_S;
        snapshot->countdown_ns =
            may_found ? elapsed(snapshot->taken_ns, attempt->due_ns) + later_waits_ns : 0;
    } else if (snapshot->phase == PHASE_JOINING) {
        snprintf(snapshot->status, sizeof snapshot->status, "the robots join one by one");
    }
}
