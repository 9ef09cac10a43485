/*
 * A distributed mutex. Requests are ordered by Lamport clock, then by identifier. The holder
 * answers none until it is done.
 */
#include "protocol/snaked/mutex.h"

/* A slot may have passed to another peer, which then starts with nothing. */
static struct mutex_peer *state_of(struct mutex *mutex, const struct lockstep_peer *peer)
{
    struct mutex_peer *state = &mutex->peers[mesh_slot(mutex->rounds->mesh, peer)];
    if (state->id != peer->card.id) {
        *state = (struct mutex_peer){.id = peer->card.id};
    }
    return state;
}

/* Clocks wrap round, so that no value from a peer can run ours out. */
static bool is_before(uint32_t clock, uint32_t other)
{
    return clock - other > INT32_MAX;
}

enum verdict mutex_on_message(struct mutex *mutex, const struct lockstep_peer *peer,
                              const struct lockstep_message *message)
{
    struct mutex_peer *state = state_of(mutex, peer);
    if (message->number == 0) {
        return VERDICT_MALFORMED;
    }
    if (message->type == LOCKSTEP_LOCK_REQUEST) {
        state->its_request = message->number;
    } else if (message->number == state->asked) {
        state->granted = message->number;
        mutex->round = MAX(mutex->round, MIN(message->round, mutex->rounds->round + 1));
    } else {
        return VERDICT_STALE;
    }
    return VERDICT_APPLIED;
}

void mutex_request(struct mutex *mutex)
{
    mutex->clock += mutex->clock == UINT32_MAX ? 2 : 1; /* zero is no request */
    mutex->request = mutex->clock;
}

void mutex_release(struct mutex *mutex)
{
    mutex->request = 0;
    mutex->held = false;
}

static bool we_go_first(const struct mutex *mutex, const struct mutex_peer *rival)
{
    return mutex->held ||
           (mutex->request != 0 && (mutex->request != rival->its_request
                                        ? is_before(mutex->request, rival->its_request)
                                        : mutex->rounds->mesh->peers[0].card.id < rival->id));
}

/*
 * A member who joins meanwhile is asked as well. One who is lost never answers, but leaves the
 * members once its last turn has run; so whatever it did as a holder is known by then.
 */
void mutex_advance(struct mutex *mutex)
{
    const struct rounds *rounds = mutex->rounds;
    bool all_granted = mutex->request != 0;
    EACH_MEMBER(peer, rounds->mesh) {
        struct mutex_peer *state = state_of(mutex, peer);
        if (peer == rounds->mesh->peers) {
            continue;
        }
        if (state->its_request != 0 && is_before(mutex->clock, state->its_request)) {
            mutex->clock = state->its_request;
        }
        if (state->its_request != 0 && !we_go_first(mutex, state)) {
            link_send(&rounds->mesh->links, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_LOCK_REPLY,
                                                 .number = state->its_request,
                                                 .round = rounds->round});
            state->its_request = 0;
        }
        if (mutex->request != 0 && !mutex->held && state->asked != mutex->request) {
            state->asked = mutex->request;
            link_send(&rounds->mesh->links, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_LOCK_REQUEST,
                                                 .number = mutex->request});
        }
        all_granted =
            all_granted && state->granted == mutex->request && peer->standing == STANDING_PRESENT;
    }
    if (all_granted && !mutex->held && rounds->round >= mutex->round) {
        mutex->held = true;
        host_notify(rounds->host, &(struct event){.kind = EVENT_LOCKED});
    }
}
