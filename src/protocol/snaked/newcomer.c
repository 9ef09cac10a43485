/*
 * Finds a game and joins it. Whatever goes wrong in a join, the newcomer says goodbye and starts
 * again under a new identity. To a game that had already added it, that is a player who left.
 */
#include "protocol/snaked/newcomer.h"

#include "protocol/snaked/join_handler.h"

#define PAUSE_MAX_NS (600 * NS_PER_MS)
#define SLOW_CALL_NS (1500 * NS_PER_MS) /* TCP has tried twice by then */

enum {
    SETBACKS_MAX = 5 /* then it starts a game of its own */
};

static void go_to(struct newcomer *newcomer, enum join_step step, uint64_t now_ns)
{
    newcomer->step = step;
    newcomer->since_ns = now_ns;
}

static void restart_after(struct newcomer *newcomer, uint64_t pause_ns, uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    lockstep_reset(lockstep);
    lockstep->phase = PHASE_JOINING;
    newcomer->players.count = 0;
    newcomer->doubts_list = false;
    newcomer->pause_ns = pause_ns;
    go_to(newcomer, JOIN_PAUSING, now_ns);
}

void newcomer_restart(struct newcomer *newcomer, uint64_t now_ns)
{
    restart_after(newcomer, 0, now_ns);
}

static void try_again(struct newcomer *newcomer, bool is_setback, uint64_t now_ns)
{
    newcomer->setbacks += is_setback;
    newcomer->failed_game = is_setback ? newcomer->game : 0;
    restart_after(newcomer,
                  random_between(&newcomer->lockstep->random, PAUSE_MAX_NS / 4, PAUSE_MAX_NS),
                  now_ns);
}

/* Nothing of this join counts against a later one. */
static void finish(struct newcomer *newcomer)
{
    *newcomer = (struct newcomer){.lockstep = newcomer->lockstep,
                                  .listing = newcomer->listing,
                                  .field = newcomer->field,
                                  .step = JOIN_DONE};
}

static struct note describe_unanswered(const struct newcomer *newcomer)
{
    struct note text;
    char address[ENDPOINT_TEXT_SIZE];
    note_set(&text, "cannot reach the player at %s: %s",
             endpoint_text(newcomer->unanswered, address),
             newcomer->has_no_route ? "there is no route to it"
                                    : "no answer on that TCP port, which every player needs");
    return text;
}

static void found_game(struct newcomer *newcomer, const struct lockstep_message *added,
                       uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    if (newcomer->setbacks >= SETBACKS_MAX && newcomer->unanswered != 0) {
        host_notice(&lockstep->host,
                    "cannot get into the running game, so this is a new one; %.140s",
                    describe_unanswered(newcomer).text);
    } else if (newcomer->setbacks >= SETBACKS_MAX) {
        host_notice(&lockstep->host, "cannot get into the running game, so this is a new one; "
                                     "every player must accept TCP from the others");
    } else if (newcomer->saw_full_game) {
        host_notice(&lockstep->host, "the game is full at %d players, so this is a new one",
                    SNAKED_SEATS);
    }
    lockstep->rounds.game = added->game;
    lockstep->rounds.terms = added->terms;
    newcomer->field->snakes[0].id = lockstep->mesh.peers[0].card.id;
    rounds_begin(&lockstep->rounds, &(struct lockstep_roster){1, {lockstep->mesh.peers[0].card}}, 0,
                 field_hash(newcomer->field), now_ns);
    finish(newcomer);
}

static void on_list_end(struct newcomer *newcomer, uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    bool gives_up = newcomer->setbacks >= SETBACKS_MAX;
    bool insists = gives_up || newcomer->doubts_list;
    if (newcomer->players.count > 0 && !gives_up) {
        mesh_call(&lockstep->mesh, &newcomer->players, now_ns);
        go_to(newcomer, JOIN_GREETING, now_ns);
    } else {
        directory_client_ask(&lockstep->directory,
                             &(struct lockstep_message){.type = LOCKSTEP_ADD_GAME,
                                                        .flag = insists,
                                                        .game = lockstep->mesh.peers[0].card.id},
                             now_ns);
    }
}

/* The busier the better; but one that it has just failed to get into comes last. */
static unsigned appeal_of(const struct newcomer *newcomer, uint64_t game,
                          const struct lockstep_roster *players)
{
    return players->count == 0 ? 0 : game == newcomer->failed_game ? 1 : 1U + players->count;
}

static enum verdict from_directory(struct newcomer *newcomer,
                                   const struct lockstep_message *message,
                                   enum join_outcome *outcome, uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    switch (newcomer->step == JOIN_ASKING ? message->type : LOCKSTEP_TYPES) {
    case LOCKSTEP_GAME:
        directory_client_expect(&lockstep->directory, now_ns);
        if (message->roster.count >= SNAKED_SEATS) {
            newcomer->saw_full_game = true;
        } else if (message->game == newcomer->full_game) {
            /* A player that has lost the directory still has a seat. */
            newcomer->doubts_list = true;
        } else if (appeal_of(newcomer, message->game, &message->roster) >
                   appeal_of(newcomer, newcomer->game, &newcomer->players)) {
            newcomer->game = message->game;
            newcomer->players = message->roster;
        }
        return VERDICT_APPLIED;
    case LOCKSTEP_LIST_END:
        on_list_end(newcomer, now_ns);
        return VERDICT_APPLIED;
    case LOCKSTEP_GAME_ADDED:
        found_game(newcomer, message, now_ns);
        *outcome = OUTCOME_FOUNDED;
        return VERDICT_APPLIED;
    case LOCKSTEP_NAME_TAKEN:
        if (lockstep_rename(lockstep)) {
            newcomer_restart(newcomer, now_ns);
            *outcome = OUTCOME_RESTARTED;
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
        cursor_require(&cursor, id == 0 || (lockstep_roster_find_card(&state->roster, id) != NULL &&
                                            field_seat(field, id) == seat));
    }
    return cursor_is_done(&cursor) && snakes == state->roster.count &&
           field_seat(field, own_id) >= 0 && state->round <= INT32_MAX;
}

static enum verdict on_state(struct newcomer *newcomer, const struct lockstep_message *state,
                             uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    struct field field = {0};
    if (!read_state(&field, state, lockstep->mesh.peers[0].card.id)) {
        return VERDICT_MALFORMED;
    }
    *newcomer->field = field;
    newcomer->players = state->roster;
    lockstep->rounds.game = state->game;
    lockstep->rounds.terms = state->terms;
    rounds_begin(&lockstep->rounds, &state->roster, state->round, field_hash(&field), now_ns);
    go_to(newcomer, JOIN_LISTENING, now_ns);
    return VERDICT_APPLIED;
}

enum verdict newcomer_on_message(struct newcomer *newcomer, const struct lockstep_peer *peer,
                                 const struct lockstep_message *message, enum join_outcome *outcome,
                                 uint64_t now_ns)
{
    if (peer == NULL) {
        return from_directory(newcomer, message, outcome, now_ns);
    }
    if (peer->card.id == newcomer->handler && newcomer->step == JOIN_AWAITING_STATE &&
        message->type == LOCKSTEP_STATE) {
        return on_state(newcomer, message, now_ns);
    }
    switch (peer->card.id == newcomer->handler && newcomer->step == JOIN_INTRODUCED
                ? message->type
                : LOCKSTEP_TYPES) {
    case LOCKSTEP_ADDING:
        newcomer->players = message->roster;
        mesh_call(&newcomer->lockstep->mesh, &newcomer->players, now_ns);
        go_to(newcomer, JOIN_CONNECTING, now_ns);
        return VERDICT_APPLIED;
    case LOCKSTEP_GAME_FULL:
        newcomer->saw_full_game = true;
        try_again(newcomer, newcomer->doubts_list, now_ns);
        newcomer->full_game = newcomer->game;
        *outcome = OUTCOME_RESTARTED;
        return VERDICT_APPLIED;
    case LOCKSTEP_NAME_TAKEN: /* the directory let it pass, so that player is on its way out */
        try_again(newcomer, true, now_ns);
        *outcome = OUTCOME_RESTARTED;
        return VERDICT_APPLIED;
    default:
        return VERDICT_MALFORMED;
    }
}

/* The first to answer is the nearest. False if all the calls have failed. */
static bool choose_handler(struct newcomer *newcomer, uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    bool has_hope = false;
    for (uint32_t i = 0; i < newcomer->players.count; i++) {
        const struct lockstep_peer *peer =
            mesh_find(&lockstep->mesh, newcomer->players.cards[i].id);
        if (peer != NULL && peer->link == LINK_UP) {
            newcomer->handler = peer->card.id;
            link_send(&lockstep->mesh.links, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_HELLO});
            go_to(newcomer, JOIN_INTRODUCED, now_ns);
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
static bool hear_everyone(struct newcomer *newcomer)
{
    struct lockstep *lockstep = newcomer->lockstep;
    bool heard_all = true;
    EACH_MEMBER(peer, &lockstep->mesh) {
        heard_all = heard_all &&
                    (peer == lockstep->mesh.peers || rounds_turn(&lockstep->rounds, peer) != NULL);
    }
    if (rounds_find_mismatch(&lockstep->rounds) != NULL) {
        return false;
    }
    if (heard_all) {
        finish(newcomer);
    }
    return true;
}

/* False on a setback. */
static bool follow_handler(struct newcomer *newcomer, uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    const struct lockstep_peer *handler = mesh_find(&lockstep->mesh, newcomer->handler);
    bool lost = false;
    bool hears_all = newcomer->step > JOIN_INTRODUCED &&
                     mesh_missing(&lockstep->mesh, &newcomer->players, &lost) == NULL;
    if (lost || handler == NULL || handler->link != LINK_UP) {
        return false;
    }
    if (newcomer->step == JOIN_CONNECTING && hears_all) {
        link_send(&lockstep->mesh.links, handler,
                  &(struct lockstep_message){.type = LOCKSTEP_JOINED});
        go_to(newcomer, JOIN_AWAITING_STATE, now_ns);
    }
    return newcomer->step != JOIN_LISTENING || hear_everyone(newcomer);
}

/* Says once which player holds up the join. */
static void note_unanswered(struct newcomer *newcomer)
{
    EACH_PEER(peer, &newcomer->lockstep->mesh) {
        if (peer->link == LINK_CALLING) {
            bool is_news = newcomer->unanswered != peer->address;
            newcomer->unanswered = peer->address;
            newcomer->has_no_route = peer->is_unreachable;
            if (is_news) {
                host_notice(&newcomer->lockstep->host, "%.140s; still trying",
                            describe_unanswered(newcomer).text);
            }
            return;
        }
    }
}

enum join_outcome newcomer_advance(struct newcomer *newcomer, uint64_t now_ns)
{
    struct lockstep *lockstep = newcomer->lockstep;
    uint64_t waited_ns = now_ns - newcomer->since_ns;
    if (newcomer->step <= JOIN_ASKING) {
        if (!lockstep_lost_directory(lockstep, now_ns) && newcomer->step == JOIN_PAUSING &&
            waited_ns >= newcomer->pause_ns) {
            directory_listing_ask_for_games(newcomer->listing, now_ns);
            go_to(newcomer, JOIN_ASKING, now_ns);
        }
        return OUTCOME_NONE;
    }
    if (newcomer->step > JOIN_CONNECTING) {
        newcomer->unanswered = 0;
    } else if (waited_ns >= SLOW_CALL_NS) {
        note_unanswered(newcomer);
    }
    bool is_greeting = newcomer->step == JOIN_GREETING;
    if (waited_ns > (is_greeting ? ANSWER_LIMIT_NS : 2 * join_timeout_ns(&lockstep->rounds)) ||
        !(is_greeting ? choose_handler(newcomer, now_ns) : follow_handler(newcomer, now_ns))) {
        try_again(newcomer, true, now_ns);
        return OUTCOME_RESTARTED;
    }
    return newcomer->step == JOIN_DONE ? OUTCOME_ADMITTED : OUTCOME_NONE;
}

void newcomer_describe(const struct newcomer *newcomer, struct note *status)
{
    if (newcomer->unanswered != 0) {
        note_set(status, "%.140s; still trying", describe_unanswered(newcomer).text);
        return;
    }
    note_set(status, "%s%s",
             newcomer->step <= JOIN_ASKING     ? "asking the directory for a game"
             : newcomer->step == JOIN_GREETING ? "calling the players"
                                               : "waiting to be let in",
             newcomer->setbacks > 0 ? "; still trying" : "");
}
