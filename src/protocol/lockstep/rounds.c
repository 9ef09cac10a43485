/* The round buffer: stores each member's turns, sends our own, and moves on to the next round. */
#include "protocol/lockstep/rounds.h"

#include "protocol/lockstep/timeouts.h"

#include <string.h>

/*
 * A member whose link is lost is suspect from the start; so is one that others have dropped. A
 * newcomer cannot begin without a turn of ours, so such a one is as good as gone.
 */
static bool enrol(struct rounds *rounds, const struct card *card, uint64_t now_ns)
{
    struct lockstep_peer *peer = mesh_note(rounds->mesh, card, now_ns);
    if (peer == NULL || peer->member) {
        return false;
    }
    memcpy(peer->card.name, card->name, NAME_SIZE);
    peer->member = true;
    peer->heard_ns = now_ns;
    peer->last_round = peer->last_round == rounds->round + 1 ? peer->last_round : rounds->round;
    rounds->mesh->members[rounds->mesh->member_count++] = peer;
    if (peer->link != LINK_UP) {
        peer->has_left = peer->has_left || rounds->has_sent_turn;
        lockstep_peer_suspect(peer, rounds->round, !peer->has_left);
    }
    return true;
}

static void take_hash(struct rounds *rounds, uint64_t game_hash)
{
    rounds->hash = game_hash;
    EACH_MEMBER(peer, rounds->mesh) {
        rounds->hash = hash_fold(rounds->hash, peer->card.id);
    }
}

void rounds_reset(struct rounds *rounds)
{
    rounds->has_sent_turn = false;
    rounds->game = 0;
    rounds->round = 0;
    rounds->hash = 0;
}

void rounds_begin(struct rounds *rounds, const struct lockstep_roster *roster, uint32_t round,
                  uint64_t game_hash, uint64_t now_ns)
{
    rounds->round = round;
    rounds->sent_ns = now_ns;
    rounds->spoke_ns = now_ns;
    rounds->think_ns = NEVER;
    for (uint32_t i = 0; i < roster->count; i++) {
        enrol(rounds, &roster->cards[i], now_ns);
    }
    take_hash(rounds, game_hash);
}

/* Those who are in a game may send one turn before we have entered it, and no more without ours. */
bool rounds_store(struct rounds *rounds, struct lockstep_peer *peer, const struct turn *turn)
{
    bool is_next = peer->member
                       ? turn->round == peer->last_round + 1 && turn->round - rounds->round <= 2
                       : peer->last_round == 0;
    if (!is_next || !rounds->turn_is_valid(turn)) {
        return false;
    }
    peer->turns[turn->round % TURNS_KEPT] = *turn;
    peer->last_round = turn->round;
    return true;
}

void rounds_send(struct rounds *rounds, struct turn turn, bool has_events, uint64_t now_ns)
{
    struct lockstep_peer *self = &rounds->mesh->peers[0];
    turn.round = self->last_round = rounds->round + 1;
    turn.hash = rounds->hash;
    self->turns[turn.round % TURNS_KEPT] = turn;
    mesh_broadcast(rounds->mesh, &(struct lockstep_message){.type = LOCKSTEP_TURN,
                                                            .player = self->card.id,
                                                            .turn_count = 1,
                                                            .turns = {turn}});
    rounds->sent_ns = now_ns;
    rounds->spoke_ns = now_ns;
    rounds->waiting_since_ns = now_ns;
    rounds->has_sent_turn = true;
    rounds->sent_events = has_events;

    uint64_t round_ns = rounds_interval_ns(rounds);
    uint64_t rounds_apart = MAX((rounds->config->action_interval_ns + round_ns / 2) / round_ns, 1);
    bool acts = (turn.round + self->card.id) % rounds_apart == 0 && !rounds->config->has_person;
    rounds->think_ns = acts ? now_ns + random_between(rounds->random, 0, round_ns * 9 / 10) : NEVER;
}

bool rounds_robot_is_due(struct rounds *rounds, uint64_t now_ns)
{
    bool due = now_ns >= rounds->think_ns && !rounds->resting;
    rounds->think_ns = due ? NEVER : rounds->think_ns;
    return due;
}

const struct turn *rounds_turn(const struct rounds *rounds, const struct lockstep_peer *peer)
{
    return peer->last_round > rounds->round ? &peer->turns[(rounds->round + 1) % TURNS_KEPT] : NULL;
}

bool rounds_are_in(const struct rounds *rounds)
{
    EACH_MEMBER(peer, rounds->mesh) {
        if (rounds_turn(rounds, peer) == NULL && peer->standing != STANDING_GONE) {
            return false;
        }
    }
    return rounds->mesh->member_count > 0;
}

/* A suspect may have run one round with a turn that no survivor got, so its hash does not count. */
const struct lockstep_peer *rounds_find_mismatch(const struct rounds *rounds)
{
    EACH_MEMBER(peer, rounds->mesh) {
        const struct turn *turn = rounds_turn(rounds, peer);
        if (turn != NULL && peer->standing == STANDING_PRESENT && turn->hash != rounds->hash) {
            return peer;
        }
    }
    return NULL;
}

static void remove_the_gone(struct rounds *rounds)
{
    uint32_t kept = 0;
    EACH_MEMBER(peer, rounds->mesh) {
        if (peer->standing != STANDING_GONE) {
            rounds->mesh->members[kept++] = peer;
            continue;
        }
        peer->member = false;
        host_announce(rounds->host, peer->silent ? EVENT_TIMED_OUT : EVENT_LEFT, peer->card.id,
                      peer->card.name);
    }
    rounds->mesh->member_count = kept;
}

void rounds_finish(struct rounds *rounds, const struct card *newcomer, uint64_t game_hash,
                   uint64_t now_ns)
{
    remove_the_gone(rounds);
    rounds->round++;
    if (newcomer != NULL && enrol(rounds, newcomer, now_ns)) {
        host_announce(rounds->host, EVENT_JOINED, newcomer->id, newcomer->name);
        EACH_MEMBER(peer, rounds->mesh) {
            peer->unshared = peer->standing == STANDING_SUSPECT; /* it has heard none of that */
        }
    }
    take_hash(rounds, game_hash);
    host_notify(rounds->host, &(struct event){.kind = EVENT_ROUND,
                                              .player = rounds->mesh->peers[0].card.id,
                                              .serial = rounds->round,
                                              .game = rounds->game,
                                              .hash = rounds->hash});
    if (rounds->sent_events) {
        host_report_confirmed(rounds->host, now_ns - rounds->sent_ns);
    }
}

/* A newcomer may be a member to the others long before a slow leader tells it so. */
void rounds_keep_alive(struct rounds *rounds, uint64_t now_ns)
{
    struct lockstep_message waiting = {.type = LOCKSTEP_WAITING};
    if (now_ns - rounds->spoke_ns < rounds_interval_ns(rounds) + KEEP_ALIVE_NS) {
        return;
    }
    rounds->spoke_ns = now_ns;
    mesh_broadcast(rounds->mesh, &waiting);
    EACH_PEER(peer, rounds->mesh) {
        if (rounds->mesh->member_count == 0 && peer->link == LINK_UP) {
            link_send(&rounds->mesh->links, peer, &waiting);
        }
    }
}
