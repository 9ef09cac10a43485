/* A node's players join one after another, each by the book. */
#include "protocol/ratpack/session.h"

#include <string.h>

#define HEARD_LATELY_NS (1500 * NS_PER_MS)

enum {
    IDS_TO_TRY = 8,
    HURRY_MS = 600,
    START_OVER_MS = 1000
};

static struct player *joiner_of(struct ratpack *session)
{
    bool is_joining = session->attempt.player != NO_SLOT && session->phase < PHASE_LEAVING;
    return is_joining ? &session->players[session->attempt.player] : NULL;
}

static void wake_after(struct ratpack *session, uint32_t wait_ms, uint64_t now_ns)
{
    session->attempt.due_ns = now_ns + wait_ms * NS_PER_MS;
    host_arm(&session->host,
             &(struct timer){.token = TOKEN_JOIN, .start_ns = now_ns, .expire_after_ms = wait_ms});
}

static void ask(struct ratpack *session, struct player *joiner, uint64_t now_ns)
{
    struct ratpack_message request = {.type = RATPACK_JOIN_REQUEST};
    memcpy(request.name, joiner->name, NAME_SIZE);
    rats_send(session, joiner, request);

    /* The long waits are for a silence that means a new game. Past a failure we know of one. */
    struct attempt *attempt = &session->attempt;
    bool knows_game = attempt->obstacle != NULL && slot_set_count(&attempt->accepts) > 0;
    wake_after(session, knows_game ? 1000 : 1000U << attempt->tries, now_ns);
    attempt->tries++;
}

static void begin_within(struct ratpack *session, uint32_t longest_ms, uint64_t now_ns)
{
    struct attempt *attempt = &session->attempt;
    attempt->tries = 0;
    attempt->stated_players = 0;
    attempt->accepts = (struct slot_set){0};
    wake_after(session, random_below(&session->random, longest_ms + 1), now_ns);
}

void joining_next(struct ratpack *session, uint64_t now_ns)
{
    uint32_t slot = 0;
    while (slot < session->player_count && session->players[slot].seat != SEAT_WAITING) {
        slot++;
    }
    session->attempt = (struct attempt){.player = slot < session->player_count ? slot : NO_SLOT,
                                        .is_return = session->attempt.is_return};
    if (slot < session->player_count) {
        session->phase = PHASE_JOINING;
        begin_within(session, session->attempt.is_return && session->seated == 0 ? HURRY_MS : 0,
                     now_ns);
    } else {
        session->phase =
            session->seated > 0 || session->player_count == 0 ? PHASE_PLAYING : PHASE_FAILED;
    }
}

/* The first of our players to sit down takes those who accepted it as the game. */
static void take_seat(struct ratpack *session, struct player *joiner, uint64_t now_ns)
{
    for (uint32_t slot = session->player_count; slot < session->peer_count && session->seated == 0;
         slot++) {
        struct peer *peer = &session->peers[slot];
        if (slot_set_has(&session->attempt.accepts, slot)) {
            peer->member = true;
            peer->located_ns = peer->heard_ns;
        } else {
            members_remove(session, peer, EVENT_TIMED_OUT);
        }
    }
    session->candidate = session->candidate == joiner->rat.slot ? NO_SLOT : session->candidate;
    session->peers[joiner->rat.slot].member = true;
    session->seated++;
    session->seated_ns = now_ns;
    joiner->seat = SEAT_TAKEN;
    joiner->has_played = true;
    rats_enter(session, joiner, now_ns);
    joining_next(session, now_ns);
}

/* Those who accepted are holding the door, and would otherwise do so for 7 s. */
static void withdraw(struct ratpack *session, struct player *joiner)
{
    if (slot_set_count(&session->attempt.accepts) > 0) {
        rats_send(session, joiner, (struct ratpack_message){.type = RATPACK_LEAVE_REQUEST});
    }
}

/* The source gives up here. But the game is there and has room, so we begin again. */
static void try_again(struct ratpack *session, struct player *joiner, const char *obstacle,
                      uint64_t now_ns)
{
    withdraw(session, joiner);
    session->attempt.setbacks = 0;
    session->attempt.ids_tried = 0;
    session->attempt.obstacle = obstacle;
    begin_within(session, START_OVER_MS, now_ns);
}

static void give_up(struct ratpack *session, struct player *joiner, uint32_t players,
                    uint64_t now_ns)
{
    withdraw(session, joiner);
    error_set(&session->failure,
              "the game is full, with %u players; wait for a seat, or start another with --port",
              players);
    for (uint32_t slot = joiner->rat.slot; slot < session->player_count; slot++) {
        struct player *player = &session->players[slot];
        if (player->has_played && player->seat != SEAT_REFUSED) {
            host_announce(&session->host, EVENT_DROPPED, player_id(session, player),
                          "the game is full");
        }
        player->seat = SEAT_REFUSED;
    }
    session->turned_away = true;
    if (session->seated > 0) {
        host_notice(&session->host, "%s and the robots after it stay out: %s", joiner->name,
                    session->failure.text);
    }
    error_prefix(&session->failure, "could not join");
    joining_next(session, now_ns);
}

static void on_refusal(struct ratpack *session, struct player *joiner,
                       const struct ratpack_message *response, uint64_t now_ns)
{
    struct attempt *attempt = &session->attempt;
    if (response->code == JOIN_GAME_FULL) {
        attempt->full_since_ns = attempt->full_since_ns != 0 ? attempt->full_since_ns : now_ns;
        if (joiner->has_played && now_ns - attempt->full_since_ns <= TIMEOUT_NS) {
            /* Its own seat may be held by a player who is gone, and has yet to time out. */
            try_again(session, joiner, "the game is full", now_ns);
        } else {
            give_up(session, joiner, response->players, now_ns);
        }
    } else if (response->code == JOIN_ID_TAKEN && ++attempt->ids_tried < IDS_TO_TRY) {
        members_give_new_id(session, joiner); /* no goodbye: it would evict the ID's owner */
        begin_within(session, 0, now_ns);
    } else if (response->code == JOIN_IN_PROGRESS && ++attempt->setbacks < TRIES) {
        withdraw(session, joiner);
        begin_within(session, 1000U << attempt->setbacks, now_ns);
    } else {
        try_again(session, joiner,
                  response->code == JOIN_ID_TAKEN ? "every ID that we tried was taken"
                                                  : "another join was in progress",
                  now_ns);
    }
}

void joining_on_response(struct ratpack *session, const struct peer *responder,
                         const struct ratpack_message *response, uint64_t now_ns)
{
    struct attempt *attempt = &session->attempt;
    struct player *joiner = joiner_of(session);
    if (joiner == NULL || attempt->tries == 0 ||
        response->destination != player_id(session, joiner)) {
        return;
    }
    /* A node that is in a game adds its players to that one, whoever else may answer. */
    if (session->seated > 0 && !responder->member) {
        return;
    }
    if (response->code != JOIN_ACCEPT) {
        on_refusal(session, joiner, response, now_ns);
        return;
    }
    slot_set_put(&attempt->accepts, peer_slot(session, responder), true);
    attempt->stated_players = response->players;
    if (slot_set_count(&attempt->accepts) == attempt->stated_players) {
        take_seat(session, joiner, now_ns);
    }
}

static bool everyone_heard_has_accepted(const struct ratpack *session, uint64_t now_ns)
{
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        const struct peer *peer = &session->peers[slot];
        bool is_heard = session->seated > 0 ? peer->member
                                            : session->arena.rats.items[slot].present &&
                                                  now_ns - peer->located_ns < HEARD_LATELY_NS;
        if (is_heard && !slot_set_has(&session->attempt.accepts, slot)) {
            return false;
        }
    }
    return true;
}

/* The authors' client can state too few players. A whole wait has let us hear them all by now. */
void joining_on_timer(struct ratpack *session, uint64_t now_ns)
{
    struct attempt *attempt = &session->attempt;
    struct player *joiner = joiner_of(session);
    if (joiner == NULL || now_ns < attempt->due_ns) {
        return;
    }
    uint32_t accepts = slot_set_count(&attempt->accepts);
    if (accepts > attempt->stated_players && everyone_heard_has_accepted(session, now_ns)) {
        take_seat(session, joiner, now_ns);
    } else if (attempt->tries < TRIES) {
        ask(session, joiner, now_ns);
    } else if (accepts > 0 || session->seated > 0) {
        try_again(session, joiner, "not every player has answered", now_ns);
    } else if (attempt->rival_ns != 0 && now_ns - attempt->rival_ns < PATIENCE_NS) {
        begin_within(session, HURRY_MS,
                     now_ns); /* of those who start together, the lowest ID founds the game */
    } else {
        take_seat(session, joiner, now_ns);
    }
}

void joining_note_rival(struct ratpack *session, const struct ratpack_message *request,
                        uint64_t now_ns)
{
    struct player *joiner = joiner_of(session);
    if (joiner == NULL) {
        return;
    }
    if (request->source < player_id(session, joiner)) {
        session->attempt.rival_ns = now_ns;
    } else if (request->source == player_id(session, joiner) &&
               strcmp(request->name, joiner->name) != 0) {
        members_give_new_id(session, joiner);
        begin_within(session, HURRY_MS, now_ns);
    }
}

/* A game has appeared since our last request, so there is no point in waiting that one out. */
void joining_note_game(struct ratpack *session, uint64_t now_ns)
{
    struct attempt *attempt = &session->attempt;
    if (joiner_of(session) != NULL && !attempt->hurried && attempt->tries == TRIES &&
        slot_set_count(&attempt->accepts) == 0) {
        attempt->hurried = true;
        begin_within(session, HURRY_MS, now_ns);
    }
}

void joining_start_over(struct ratpack *session, uint64_t now_ns)
{
    host_notice(&session->host, "another game is running here; joining it, with scores kept");
    host_notify(&session->host, &(struct event){.kind = EVENT_REJOINING});
    EACH_SEATED(player, session) {
        rats_send(session, player, (struct ratpack_message){.type = RATPACK_LEAVE_REQUEST});
        player->rat.has_projectile = false;
        player->seat = SEAT_WAITING;
        members_remove(session, &session->peers[player->rat.slot], EVENT_LEFT);
    }
    for (uint32_t slot = 0; slot < session->peer_count; slot++) {
        session->peers[slot].member = false;
    }
    session->seated = 0;
    session->candidate = NO_SLOT;
    session->attempt.is_return = true;
    joining_next(session, now_ns);
}
