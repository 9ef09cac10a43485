/* The round buffer. */
#include "protocol/lockstep/lockstep.h"

#include <string.h>

/*
 * A member whose link is lost is suspect from the start; so is one that others have dropped. A
 * newcomer cannot begin without a turn of ours, so such a one is as good as gone.
 */
static bool enrol(struct lockstep *lockstep, const struct card *card, uint64_t now_ns)
{
    struct peer *peer = mesh_note(lockstep, card, now_ns);
    if (peer == NULL || peer->member) {
        return false;
    }
    memcpy(peer->card.name, card->name, NAME_SIZE);
    peer->member = true;
    peer->heard_ns = now_ns;
    peer->last_round = peer->last_round == lockstep->round + 1 ? peer->last_round : lockstep->round;
    lockstep->members[lockstep->member_count++] = peer;
    if (peer->link != LINK_UP) {
        peer->has_left = peer->has_left || lockstep->has_sent_turn;
        departures_suspect(lockstep, peer, !peer->has_left);
    }
    return true;
}

static void take_hash(struct lockstep *lockstep, uint64_t game_hash)
{
    lockstep->hash = game_hash;
    EACH_MEMBER(peer, lockstep) {
        lockstep->hash = hash_fold(lockstep->hash, peer->card.id);
    }
}

void rounds_begin(struct lockstep *lockstep, const struct roster *roster, uint32_t round,
                  uint64_t game_hash, uint64_t now_ns)
{
    lockstep->round = round;
    lockstep->sent_ns = now_ns;
    lockstep->spoke_ns = now_ns;
    lockstep->think_ns = NEVER;
    for (uint32_t i = 0; i < roster->count; i++) {
        enrol(lockstep, &roster->cards[i], now_ns);
    }
    take_hash(lockstep, game_hash);
}

void rounds_list_members(const struct lockstep *lockstep, struct roster *roster)
{
    roster->count = 0;
    EACH_MEMBER(peer, lockstep) {
        roster->cards[roster->count++] = peer->card;
    }
}

/* Those who are in a game may send one turn before we have entered it, and no more without ours. */
bool rounds_store(struct lockstep *lockstep, struct peer *peer, const struct turn *turn)
{
    bool is_next = peer->member
                       ? turn->round == peer->last_round + 1 && turn->round - lockstep->round <= 2
                       : peer->last_round == 0;
    if (!is_next || !lockstep->rules->turn_is_valid(turn)) {
        return false;
    }
    peer->turns[turn->round % TURNS_KEPT] = *turn;
    peer->last_round = turn->round;
    return true;
}

void rounds_send(struct lockstep *lockstep, struct turn turn, bool has_events, uint64_t now_ns)
{
    struct peer *self = &lockstep->peers[0];
    turn.round = self->last_round = lockstep->round + 1;
    turn.hash = lockstep->hash;
    self->turns[turn.round % TURNS_KEPT] = turn;
    mesh_broadcast(lockstep, &(struct lockstep_message){.type = LOCKSTEP_TURN,
                                                        .player = self->card.id,
                                                        .turn_count = 1,
                                                        .turns = {turn}});
    lockstep->sent_ns = now_ns;
    lockstep->spoke_ns = now_ns;
    lockstep->waiting_since_ns = now_ns;
    lockstep->has_sent_turn = true;
    lockstep->sent_events = has_events;

    uint64_t round_ns = lockstep_round_ns(lockstep);
    uint64_t rounds_apart = MAX((lockstep->config.action_interval_ns + round_ns / 2) / round_ns, 1);
    bool acts = (turn.round + self->card.id) % rounds_apart == 0 && !lockstep->config.has_person;
    lockstep->think_ns =
        acts ? now_ns + random_between(&lockstep->random, 0, round_ns * 9 / 10) : NEVER;
}

bool rounds_robot_is_due(struct lockstep *lockstep, uint64_t now_ns)
{
    bool due = now_ns >= lockstep->think_ns && !lockstep->resting;
    lockstep->think_ns = due ? NEVER : lockstep->think_ns;
    return due;
}

const struct turn *rounds_turn(const struct lockstep *lockstep, const struct peer *peer)
{
    return peer->last_round > lockstep->round ? &peer->turns[(lockstep->round + 1) % TURNS_KEPT]
                                              : NULL;
}

bool rounds_are_in(const struct lockstep *lockstep)
{
    EACH_MEMBER(peer, lockstep) {
        if (rounds_turn(lockstep, peer) == NULL && peer->standing != STANDING_GONE) {
            return false;
        }
    }
    return lockstep->member_count > 0;
}

/* A suspect may have run one round with a turn that no survivor got, so its hash does not count. */
const struct peer *rounds_dissenter(const struct lockstep *lockstep)
{
    EACH_MEMBER(peer, lockstep) {
        const struct turn *turn = rounds_turn(lockstep, peer);
        if (turn != NULL && peer->standing == STANDING_PRESENT && turn->hash != lockstep->hash) {
            return peer;
        }
    }
    return NULL;
}

bool rounds_check(struct lockstep *lockstep)
{
    const struct peer *dissenter = rounds_dissenter(lockstep);
    if (dissenter != NULL) {
        lockstep_fail(lockstep, false,
                      "after round %u our state differs from that of %s, so the game has stopped; "
                      "check that everyone runs the same version",
                      lockstep->round, dissenter->card.name);
    }
    return dissenter == NULL;
}

static void remove_the_gone(struct lockstep *lockstep)
{
    uint32_t kept = 0;
    EACH_MEMBER(peer, lockstep) {
        if (peer->standing != STANDING_GONE) {
            lockstep->members[kept++] = peer;
            continue;
        }
        peer->member = false;
        host_announce(&lockstep->host, peer->silent ? EVENT_TIMED_OUT : EVENT_LEFT, peer->card.id,
                      peer->card.name);
    }
    lockstep->member_count = kept;
}

void rounds_finish(struct lockstep *lockstep, const struct card *newcomer, uint64_t game_hash,
                   uint64_t now_ns)
{
    remove_the_gone(lockstep);
    lockstep->round++;
    if (newcomer != NULL && enrol(lockstep, newcomer, now_ns)) {
        host_announce(&lockstep->host, EVENT_JOINED, newcomer->id, newcomer->name);
        EACH_MEMBER(peer, lockstep) {
            peer->unshared = peer->standing == STANDING_SUSPECT; /* it has heard none of that */
        }
    }
    take_hash(lockstep, game_hash);
    host_notify(&lockstep->host, &(struct event){.kind = EVENT_ROUND,
                                                 .player = lockstep->peers[0].card.id,
                                                 .serial = lockstep->round,
                                                 .game = lockstep->game,
                                                 .hash = lockstep->hash});
    if (lockstep->sent_events) {
        host_report_confirmed(&lockstep->host, now_ns - lockstep->sent_ns);
    }
    departures_advance(lockstep);
}
