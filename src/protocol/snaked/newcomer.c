/*
 * Whatever goes wrong in a join, the newcomer says goodbye and starts again under a new
 * identity. To a game that had already added it, that is a player who left.
 */
#include "protocol/snaked/session.h"

#include <string.h>

#define PAUSE_MAX_NS (600 * NS_PER_MS)

enum {
    SETBACKS_MAX = 5 /* then it starts a game of its own */
};

static void go_to(struct snaked *snaked, enum join_step step, uint64_t now_ns)
{
    snaked->newcomer.step = step;
    snaked->newcomer.since_ns = now_ns;
}

void newcomer_restart(struct snaked *snaked, uint64_t pause_ns, uint64_t now_ns)
{
    mesh_reset(&snaked->lockstep);
    snaked->lockstep.phase = PHASE_JOINING;
    snaked->handler = (struct handler){0};
    snaked->mutex = (struct mutex){0};
    snaked->field = (struct field){0};
    snaked->queued = (struct snaked_events){0};
    memset(snaked->dealings, 0, sizeof snaked->dealings);
    snaked->newcomer.players.count = 0;
    snaked->newcomer.doubts_list = false;
    snaked->newcomer.pause_ns = pause_ns;
    go_to(snaked, JOIN_PAUSING, now_ns);
}

static void try_again(struct snaked *snaked, bool is_setback, uint64_t now_ns)
{
    snaked->newcomer.setbacks += is_setback;
    snaked->newcomer.failed_game = is_setback ? snaked->newcomer.game : 0;
    newcomer_restart(
        snaked, random_between(&snaked->lockstep.random, PAUSE_MAX_NS / 4, PAUSE_MAX_NS), now_ns);
}

static void enter_play(struct snaked *snaked, bool is_founder, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    snaked->newcomer = (struct newcomer){.step = JOIN_DONE};
    snaked->due_ns = now_ns;
    lockstep->phase = PHASE_PLAYING;
    lockstep->has_played = true;
    ticks_send_turn(snaked, is_founder, now_ns);
    listing_add(snaked, lockstep->peers[0].card.id); /* the handler may die before it can */
}

static void found_game(struct snaked *snaked, const struct lockstep_message *added, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    if (snaked->newcomer.setbacks >= SETBACKS_MAX) {
        host_notice(&lockstep->host, "cannot get into the running game, so this is a new one; "
                                     "every player must accept TCP from the others");
    } else if (snaked->newcomer.saw_full_game) {
        host_notice(&lockstep->host, "the game is full at %d players, so this is a new one",
                    SNAKED_SEATS);
    }
    lockstep->game = added->game;
    lockstep->terms = added->terms;
    snaked->field.snakes[0].id = lockstep->peers[0].card.id;
    rounds_begin(lockstep, &(struct roster){1, {lockstep->peers[0].card}}, 0,
                 field_hash(&snaked->field), now_ns);
    enter_play(snaked, true, now_ns);
}

static void on_list_end(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    bool gives_up = snaked->newcomer.setbacks >= SETBACKS_MAX;
    bool insists = gives_up || snaked->newcomer.doubts_list;
    if (snaked->newcomer.players.count > 0 && !gives_up) {
        mesh_call(lockstep, &snaked->newcomer.players, now_ns);
        go_to(snaked, JOIN_GREETING, now_ns);
    } else {
        directory_client_ask(&lockstep->directory,
                             &(struct lockstep_message){.type = LOCKSTEP_ADD_GAME,
                                                        .flag = insists,
                                                        .game = lockstep->peers[0].card.id},
                             now_ns);
    }
}

/* The busier the better; but one that it has just failed to get into comes last. */
static unsigned appeal_of(const struct newcomer *newcomer, uint64_t game,
                          const struct roster *players)
{
    return players->count == 0 ? 0 : game == newcomer->failed_game ? 1 : 1U + players->count;
}

static enum verdict from_directory(struct snaked *snaked, const struct lockstep_message *message,
                                   uint64_t now_ns)
{
    struct newcomer *newcomer = &snaked->newcomer;
    switch (newcomer->step == JOIN_ASKING ? message->type : LOCKSTEP_TYPES) {
    case LOCKSTEP_GAME:
        directory_client_expect(&snaked->lockstep.directory, now_ns);
        if (message->roster.count >= SNAKED_SEATS) {
            newcomer->saw_full_game = true;
        } else if (message->game == newcomer->full_game) {
            newcomer->doubts_list =
                true; /* a player that has lost the directory still has a seat */
        } else if (appeal_of(newcomer, message->game, &message->roster) >
                   appeal_of(newcomer, newcomer->game, &newcomer->players)) {
            newcomer->game = message->game;
            newcomer->players = message->roster;
        }
        return VERDICT_APPLIED;
    case LOCKSTEP_LIST_END:
        on_list_end(snaked, now_ns);
        return VERDICT_APPLIED;
    case LOCKSTEP_GAME_ADDED:
        found_game(snaked, message, now_ns);
        return VERDICT_APPLIED;
    case LOCKSTEP_NAME_TAKEN:
        if (lockstep_rename(&snaked->lockstep)) {
            newcomer_restart(snaked, 0, now_ns);
        }
        return VERDICT_APPLIED;
    default:
        return VERDICT_MALFORMED;
    }
}

/* Each player has one snake, and each snake one player. */
static bool read_state(struct field *field, const struct lockstep_message *state, uint64_t own_id)
{
    struct cursor cursor = cursor_reading(state->data, state->data_length);
    field_transcribe(&cursor, field);
    uint32_t snakes = 0;
    for (int seat = 0; seat < SNAKES_MAX; seat++) {
        uint64_t id = field->snakes[seat].id;
        snakes += id != 0;
        cursor_require(&cursor, id == 0 || (roster_find_card(&state->roster, id) != NULL &&
                                            field_seat(field, id) == seat));
    }
    return cursor_is_done(&cursor) && snakes == state->roster.count &&
           field_seat(field, own_id) >= 0 && state->round <= INT32_MAX;
}

static enum verdict on_state(struct snaked *snaked, const struct lockstep_message *state,
                             uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct field field = {0};
    if (!read_state(&field, state, lockstep->peers[0].card.id)) {
        return VERDICT_MALFORMED;
    }
    snaked->field = field;
    snaked->newcomer.players = state->roster;
    lockstep->game = state->game;
    lockstep->terms = state->terms;
    rounds_begin(lockstep, &state->roster, state->round, field_hash(&field), now_ns);
    go_to(snaked, JOIN_LISTENING, now_ns);
    return VERDICT_APPLIED;
}

enum verdict newcomer_on_message(struct snaked *snaked, const struct peer *peer,
                                 const struct lockstep_message *message, uint64_t now_ns)
{
    struct newcomer *newcomer = &snaked->newcomer;
    if (peer == NULL) {
        return from_directory(snaked, message, now_ns);
    }
    if (peer->card.id == newcomer->handler && newcomer->step == JOIN_AWAITING_STATE &&
        message->type == LOCKSTEP_STATE) {
        return on_state(snaked, message, now_ns);
    }
    switch (peer->card.id == newcomer->handler && newcomer->step == JOIN_INTRODUCED
                ? message->type
                : LOCKSTEP_TYPES) {
    case LOCKSTEP_ADDING:
        newcomer->players = message->roster;
        mesh_call(&snaked->lockstep, &newcomer->players, now_ns);
        go_to(snaked, JOIN_CONNECTING, now_ns);
        return VERDICT_APPLIED;
    case LOCKSTEP_GAME_FULL:
        newcomer->saw_full_game = true;
        try_again(snaked, newcomer->doubts_list, now_ns);
        newcomer->full_game = newcomer->game;
        return VERDICT_APPLIED;
    case LOCKSTEP_NAME_TAKEN: /* the directory let it pass, so that player is on its way out */
        try_again(snaked, true, now_ns);
        return VERDICT_APPLIED;
    default:
        return VERDICT_MALFORMED;
    }
}

/* The first to answer is the nearest. False if all the calls have failed. */
static bool choose_handler(struct snaked *snaked, uint64_t now_ns)
{
    bool has_hope = false;
    for (uint32_t i = 0; i < snaked->newcomer.players.count; i++) {
        const struct peer *peer =
            mesh_find(&snaked->lockstep, snaked->newcomer.players.cards[i].id);
        if (peer != NULL && peer->link == LINK_UP) {
            snaked->newcomer.handler = peer->card.id;
            link_send(&snaked->lockstep, peer, &(struct lockstep_message){.type = LOCKSTEP_HELLO});
            go_to(snaked, JOIN_INTRODUCED, now_ns);
            return true;
        }
        has_hope = has_hope || (peer != NULL && peer->link == LINK_CALLING);
    }
    return has_hope;
}

/*
 * A handler may die having run a round that the others then run differently. So its state is
 * believed only when every player's next turn carries the same hash. False if it is not to be
 * believed.
 */
static bool hear_everyone(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    bool heard_all = true;
    EACH_MEMBER(peer, lockstep) {
        heard_all = heard_all && (peer == lockstep->peers || rounds_turn(lockstep, peer) != NULL);
    }
    if (rounds_dissenter(lockstep) != NULL) {
        return false;
    }
    if (heard_all) {
        enter_play(snaked, false, now_ns);
    }
    return true;
}

/* False on a setback. */
static bool follow_handler(struct snaked *snaked, uint64_t now_ns)
{
    struct newcomer *newcomer = &snaked->newcomer;
    const struct peer *handler = mesh_find(&snaked->lockstep, newcomer->handler);
    bool lost = false;
    bool hears_all = newcomer->step > JOIN_INTRODUCED &&
                     mesh_missing(&snaked->lockstep, &newcomer->players, &lost) == NULL;
    if (lost || handler == NULL || handler->link != LINK_UP) {
        return false;
    }
    if (newcomer->step == JOIN_CONNECTING && hears_all) {
        link_send(&snaked->lockstep, handler, &(struct lockstep_message){.type = LOCKSTEP_JOINED});
        go_to(snaked, JOIN_AWAITING_STATE, now_ns);
    }
    return newcomer->step != JOIN_LISTENING || hear_everyone(snaked, now_ns);
}

void newcomer_advance(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct newcomer *newcomer = &snaked->newcomer;
    uint64_t waited_ns = now_ns - newcomer->since_ns;
    if (newcomer->step <= JOIN_ASKING) {
        if (!lockstep_lost_directory(lockstep, now_ns) && newcomer->step == JOIN_PAUSING &&
            waited_ns >= newcomer->pause_ns) {
            listing_ask_for_games(snaked, now_ns);
            go_to(snaked, JOIN_ASKING, now_ns);
        }
        return;
    }
    bool is_greeting = newcomer->step == JOIN_GREETING;
    if (waited_ns > (is_greeting ? ANSWER_LIMIT_NS : 2 * join_patience_ns(snaked)) ||
        !(is_greeting ? choose_handler(snaked, now_ns) : follow_handler(snaked, now_ns))) {
        try_again(snaked, true, now_ns);
    }
}

void newcomer_describe(const struct lockstep *lockstep, struct error *status)
{
    const struct newcomer *newcomer = &((const struct snaked *)lockstep)->newcomer;
    error_set(status, "%s%s",
              newcomer->step <= JOIN_ASKING     ? "asking the directory for a game"
              : newcomer->step == JOIN_GREETING ? "calling the players"
                                                : "waiting to be let in",
              newcomer->setbacks > 0 ? "; still trying" : "");
}
