/*
 * Lets newcomers into the game. A handler takes the mutex, introduces its newcomer to everyone, and
 * then names it in a turn. So all add the newcomer in the same round, or none does, wherever the
 * handler may die.
 */
#include "protocol/snaked/join_handler.h"

#include <string.h>

/* A slot may have passed to another peer, which then starts with nothing. */
static struct join_handler_peer *state_of(struct join_handler *handler,
                                          const struct lockstep_peer *peer)
{
    struct join_handler_peer *state = &handler->peers[mesh_slot(handler->rounds->mesh, peer)];
    if (state->id != peer->card.id) {
        *state = (struct join_handler_peer){.id = peer->card.id};
    }
    return state;
}

enum verdict join_handler_on_message(struct join_handler *handler, const struct lockstep_peer *peer,
                                     const struct lockstep_message *message, uint64_t now_ns)
{
    struct join_handler_peer *state = state_of(handler, peer);
    switch (message->type) {
    case LOCKSTEP_HELLO:
        state->hello_ns = now_ns;
        break;
    case LOCKSTEP_JOINED:
        state->joined = true;
        break;
    case LOCKSTEP_ADD_PLAYER:
        state->introduces = message->player;
        break;
    default:
        state->added = message->player;
    }
    return VERDICT_APPLIED;
}

/* Every member's part in a join: it confirms a newcomer once it has a stream to it. */
static void confirm_newcomers(struct join_handler *handler)
{
    const struct rounds *rounds = handler->rounds;
    EACH_MEMBER(peer, rounds->mesh) {
        struct join_handler_peer *state = state_of(handler, peer);
        const struct lockstep_peer *newcomer =
            state->introduces != 0 ? mesh_find(rounds->mesh, state->introduces) : NULL;
        if (newcomer != NULL && newcomer->link == LINK_UP) {
            link_send(&rounds->mesh->links, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_PLAYER_ADDED,
                                                 .player = state->introduces});
            state->introduces = 0;
        }
    }
}

static void go_to(struct join_handler *handler, enum handler_step step, uint64_t now_ns)
{
    handler->step = step;
    handler->since_ns = now_ns;
    if (step == HANDLER_IDLE) {
        mutex_release(handler->mutex);
    }
}

static void take_next_in_line(struct join_handler *handler, uint64_t now_ns)
{
    struct lockstep_peer *first = NULL;
    EACH_PEER(peer, handler->rounds->mesh) {
        uint64_t hello_ns =
            peer->link == LINK_UP && !peer->member ? state_of(handler, peer)->hello_ns : 0;
        if (hello_ns != 0 && (first == NULL || hello_ns < state_of(handler, first)->hello_ns)) {
            first = peer;
        }
    }
    if (first != NULL) {
        state_of(handler, first)->hello_ns = 0;
        handler->newcomer = first->card;
        mutex_request(handler->mutex);
        go_to(handler, HANDLER_LOCKING, now_ns);
    }
}

/* With the mutex held, nobody else can take the last seat or the name. */
static void decide(struct join_handler *handler, const struct lockstep_peer *newcomer,
                   uint64_t now_ns)
{
    const struct rounds *rounds = handler->rounds;
    struct lockstep_message answer = {.type = LOCKSTEP_ADDING, .number = SNAKED_SEATS};
    mesh_list_members(rounds->mesh, &answer.roster);
    EACH_MEMBER(peer, rounds->mesh) {
        answer.type =
            strcmp(peer->card.name, newcomer->card.name) == 0 ? LOCKSTEP_NAME_TAKEN : answer.type;
    }
    answer.type = rounds->mesh->member_count == SNAKED_SEATS ? LOCKSTEP_GAME_FULL : answer.type;
    link_send(&rounds->mesh->links, newcomer, &answer);
    if (answer.type == LOCKSTEP_ADDING) {
        mesh_broadcast(rounds->mesh, &(struct lockstep_message){.type = LOCKSTEP_ADD_PLAYER,
                                                                .player = newcomer->card.id});
    }
    go_to(handler, answer.type == LOCKSTEP_ADDING ? HANDLER_ADDING : HANDLER_IDLE, now_ns);
}

static bool all_have_added(struct join_handler *handler, const struct lockstep_peer *newcomer)
{
    const struct rounds *rounds = handler->rounds;
    EACH_MEMBER(peer, rounds->mesh) {
        if (peer != rounds->mesh->peers && state_of(handler, peer)->added != newcomer->card.id) {
            return false;
        }
    }
    return state_of(handler, newcomer)->joined;
}

void join_handler_advance(struct join_handler *handler, uint64_t now_ns)
{
    const struct rounds *rounds = handler->rounds;
    confirm_newcomers(handler);
    if (handler->step == HANDLER_IDLE) {
        take_next_in_line(handler, now_ns);
    }
    mutex_advance(handler->mutex);
    if (handler->step == HANDLER_IDLE || handler->step == HANDLER_COMMITTED) {
        return;
    }
    struct lockstep_peer *newcomer = mesh_find(rounds->mesh, handler->newcomer.id);
    if (newcomer == NULL || newcomer->link != LINK_UP || newcomer->member) {
        go_to(handler, HANDLER_IDLE, now_ns);
    } else if (now_ns - handler->since_ns > join_timeout_ns(rounds)) {
        link_close(&rounds->mesh->links, newcomer);
        go_to(handler, HANDLER_IDLE, now_ns);
    } else if (handler->step == HANDLER_LOCKING && handler->mutex->held) {
        decide(handler, newcomer, now_ns);
    } else if (handler->step == HANDLER_ADDING && all_have_added(handler, newcomer)) {
        go_to(handler, HANDLER_ADMITTING, now_ns);
    }
}

bool join_handler_commit(struct join_handler *handler, struct card *newcomer)
{
    if (handler->step != HANDLER_ADMITTING) {
        return false;
    }
    handler->step = HANDLER_COMMITTED;
    *newcomer = handler->newcomer;
    return true;
}

void join_handler_conclude(struct join_handler *handler, struct field *field, uint64_t now_ns)
{
    const struct rounds *rounds = handler->rounds;
    if (handler->step != HANDLER_COMMITTED) {
        return;
    }
    const struct lockstep_peer *newcomer = mesh_find(rounds->mesh, handler->newcomer.id);
    if (newcomer != NULL && newcomer->member) {
        uint8_t bytes[FIELD_BYTES_MAX];
        struct cursor cursor = cursor_writing(bytes, sizeof bytes);
        field_transcribe(&cursor, field);
        struct lockstep_message state = {.type = LOCKSTEP_STATE,
                                         .round = rounds->round,
                                         .game = rounds->game,
                                         .terms = rounds->terms,
                                         .data = bytes,
                                         .data_length = cursor.used};
        mesh_list_members(rounds->mesh, &state.roster);
        link_send(&rounds->mesh->links, newcomer, &state);
        directory_listing_add(handler->listing, newcomer->card.id);
    }
    go_to(handler, HANDLER_IDLE, now_ns);
}
