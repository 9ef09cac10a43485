/*
 * Requests are ordered by Lamport clock, then by identifier. The holder answers none until it is
 * done.
 */
#include "protocol/snaked/session.h"

/* Clocks wrap round, so that no value from a peer can run ours out. */
static bool is_before(uint32_t clock, uint32_t other)
{
    return clock - other > INT32_MAX;
}

enum verdict mutex_on_message(struct snaked *snaked, const struct peer *peer,
                              const struct lockstep_message *message)
{
    struct mutex *mutex = &snaked->mutex;
    struct dealings *dealings = dealings_with(snaked, peer);
    if (message->number == 0) {
        return VERDICT_MALFORMED;
    }
    if (message->type == LOCKSTEP_LOCK_REQUEST) {
        dealings->its_request = message->number;
    } else if (message->number == dealings->asked) {
        dealings->granted = message->number;
        mutex->round = MAX(mutex->round, MIN(message->round, snaked->lockstep.round + 1));
    } else {
        return VERDICT_STALE;
    }
    return VERDICT_APPLIED;
}

void mutex_request(struct snaked *snaked)
{
    snaked->mutex.clock += snaked->mutex.clock == UINT32_MAX ? 2 : 1; /* zero is no request */
    snaked->mutex.request = snaked->mutex.clock;
}

void mutex_release(struct snaked *snaked)
{
    snaked->mutex.request = 0;
    snaked->mutex.held = false;
}

static bool we_go_first(const struct snaked *snaked, const struct dealings *rival)
{
    const struct mutex *mutex = &snaked->mutex;
    return mutex->held ||
           (mutex->request != 0 &&
            (mutex->request != rival->its_request ? is_before(mutex->request, rival->its_request)
                                                  : snaked->lockstep.peers[0].card.id < rival->id));
}

/*
 * A member who joins meanwhile is asked as well. One who is lost never answers, but leaves the
 * members once its last turn has run; so whatever it did as a holder is known by then.
 */
void mutex_advance(struct snaked *snaked)
{
    struct lockstep *lockstep = &snaked->lockstep;
    struct mutex *mutex = &snaked->mutex;
    bool all_granted = mutex->request != 0;
    EACH_MEMBER(peer, lockstep) {
        struct dealings *dealings = dealings_with(snaked, peer);
        if (peer == lockstep->peers) {
            continue;
        }
        if (dealings->its_request != 0 && is_before(mutex->clock, dealings->its_request)) {
            mutex->clock = dealings->its_request;
        }
        if (dealings->its_request != 0 && !we_go_first(snaked, dealings)) {
            link_send(lockstep, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_LOCK_REPLY,
                                                 .number = dealings->its_request,
                                                 .round = lockstep->round});
            dealings->its_request = 0;
        }
        if (mutex->request != 0 && !mutex->held && dealings->asked != mutex->request) {
            dealings->asked = mutex->request;
            link_send(lockstep, peer,
                      &(struct lockstep_message){.type = LOCKSTEP_LOCK_REQUEST,
                                                 .number = mutex->request});
        }
        all_granted = all_granted && dealings->granted == mutex->request &&
                      peer->standing == STANDING_PRESENT;
    }
    if (all_granted && !mutex->held && lockstep->round >= mutex->round) {
        mutex->held = true;
        host_notify(&lockstep->host, &(struct event){.kind = EVENT_LOCKED});
    }
}
