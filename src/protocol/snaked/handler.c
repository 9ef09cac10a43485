/*
 * A handler takes the mutex, introduces its newcomer to everyone, and then names it in a turn. So
 * all add the newcomer in the same round, or none does, wherever the handler may die.
 */
#include "protocol/snaked/session.h"

#include <string.h>

enum verdict handler_on_message(struct snaked *snaked, const struct peer *peer,
                                const struct lockstep_message *message, uint64_t now_ns)
{
    struct dealings *dealings = dealings_with(snaked, peer);
    switch (message->type) {
    case LOCKSTEP_HELLO:
        dealings->hello_ns = now_ns;
        break;
    case LOCKSTEP_JOINED:
        dealings->joined = true;
        break;
    case LOCKSTEP_ADD_PLAYER:
        dealings->introduces = message->player;
        break;
    default:
        dealings->added = message->player;
    }
    return VERDICT_APPLIED;
}

/* Every member's part in a join: it confirms a newcomer once it has a stream to it. */
static void confirm_newcomers(struct snaked *snaked)
{
    struct lockstep *lockstep = &snaked->lockstep;
    EACH_MEMBER(peer, lockstep) {
        struct dealings *dealings = dealings_with(snaked, peer);
        const struct peer *newcomer =
            dealings->introduces != 0 ? mesh_find(lockstep, dealings->introduces) : NULL;
        if (newcomer != NULL && newcomer->link == LINK_UP) {
            link_send(lockstep, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_PLAYER_ADDED,
                                                 .player = dealings->introduces});
            dealings->introduces = 0;
        }
    }
}

static void go_to(struct snaked *snaked, enum handler_step step, uint64_t now_ns)
{
    snaked->handler.step = step;
    snaked->handler.since_ns = now_ns;
    if (step == HANDLER_IDLE) {
        mutex_release(snaked);
    }
}

static void take_next_in_line(struct snaked *snaked, uint64_t now_ns)
{
    struct peer *first = NULL;
    EACH_PEER(peer, &snaked->lockstep) {
        uint64_t hello_ns =
            peer->link == LINK_UP && !peer->member ? dealings_with(snaked, peer)->hello_ns : 0;
        if (hello_ns != 0 && (first == NULL || hello_ns < dealings_with(snaked, first)->hello_ns)) {
            first = peer;
        }
    }
    if (first != NULL) {
        dealings_with(snaked, first)->hello_ns = 0;
        snaked->handler.newcomer = first->card;
        mutex_request(snaked);
        go_to(snaked, HANDLER_LOCKING, now_ns);
    }
}

/* With the mutex held, nobody else can take the last seat or the name. */
static void decide(struct snaked *snaked, const struct peer *newcomer, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct lockstep_message answer = {.type = LOCKSTEP_ADDING, .number = SNAKED_SEATS};
    rounds_list_members(lockstep, &answer.roster);
    EACH_MEMBER(peer, lockstep) {
        answer.type =
            strcmp(peer->card.name, newcomer->card.name) == 0 ? LOCKSTEP_NAME_TAKEN : answer.type;
    }
    answer.type = lockstep->member_count == SNAKED_SEATS ? LOCKSTEP_GAME_FULL : answer.type;
    link_send(lockstep, newcomer, &answer);
    if (answer.type == LOCKSTEP_ADDING) {
        mesh_broadcast(lockstep, &(struct lockstep_message){.type = LOCKSTEP_ADD_PLAYER,
                                                            .player = newcomer->card.id});
    }
    go_to(snaked, answer.type == LOCKSTEP_ADDING ? HANDLER_ADDING : HANDLER_IDLE, now_ns);
}

static bool all_have_added(struct snaked *snaked, const struct peer *newcomer)
{
    EACH_MEMBER(peer, &snaked->lockstep) {
        if (peer != snaked->lockstep.peers &&
            dealings_with(snaked, peer)->added != newcomer->card.id) {
            return false;
        }
    }
    return dealings_with(snaked, newcomer)->joined;
}

void handler_advance(struct snaked *snaked, uint64_t now_ns)
{
    struct handler *handler = &snaked->handler;
    confirm_newcomers(snaked);
    if (handler->step == HANDLER_IDLE) {
        take_next_in_line(snaked, now_ns);
    }
    mutex_advance(snaked);
    if (handler->step == HANDLER_IDLE || handler->step == HANDLER_COMMITTED) {
        return;
    }
    struct peer *newcomer = mesh_find(&snaked->lockstep, handler->newcomer.id);
    if (newcomer == NULL || newcomer->link != LINK_UP || newcomer->member) {
        go_to(snaked, HANDLER_IDLE, now_ns);
    } else if (now_ns - handler->since_ns > join_patience_ns(snaked)) {
        link_close(&snaked->lockstep, newcomer);
        go_to(snaked, HANDLER_IDLE, now_ns);
    } else if (handler->step == HANDLER_LOCKING && snaked->mutex.held) {
        decide(snaked, newcomer, now_ns);
    } else if (handler->step == HANDLER_ADDING && all_have_added(snaked, newcomer)) {
        go_to(snaked, HANDLER_ADMITTING, now_ns);
    }
}

void handler_conclude(struct snaked *snaked, uint64_t now_ns)
{
    struct lockstep *lockstep = &snaked->lockstep;
    if (snaked->handler.step != HANDLER_COMMITTED) {
        return;
    }
    const struct peer *newcomer = mesh_find(lockstep, snaked->handler.newcomer.id);
    if (newcomer != NULL && newcomer->member) {
        uint8_t bytes[FIELD_BYTES_MAX];
        struct cursor cursor = cursor_writing(bytes, sizeof bytes);
        field_transcribe(&cursor, &snaked->field);
        struct lockstep_message state = {.type = LOCKSTEP_STATE,
                                         .round = lockstep->round,
                                         .game = lockstep->game,
                                         .terms = lockstep->terms,
                                         .data = bytes,
                                         .data_length = cursor.used};
        rounds_list_members(lockstep, &state.roster);
        link_send(lockstep, newcomer, &state);
        listing_add(snaked, newcomer->card.id);
    }
    go_to(snaked, HANDLER_IDLE, now_ns);
}
