/*
 * Agreement on the last round of a player who is lost.
 *
 * A player that dies halfway through a broadcast leaves some with a turn that others lack.
 *
 * Whoever suspects a player takes nothing more from it, and sends everyone a Drop with that
 * player's latest turns. A Drop makes its receiver suspect the player too, and a turn learnt from
 * one is passed on. So once every member who is present has dropped every suspect, they all hold
 * the same turns, and nobody can learn another: the suspect's last round is agreed.
 *
 * Unless it has said goodbye or its machine has refused a call, a suspect may be alive beyond a
 * partition, and dropping us at this moment. Then those who agree must be a majority of the
 * members, and only a round that has run changes who those are. Two such majorities would share a
 * player, and nobody sends a Drop to a player that it has dropped.
 */
#include "protocol/lockstep/departures.h"

#include "protocol/lockstep/timeouts.h"

#define PAUSE_SHOWN_NS (600 * NS_PER_MS)
#define REGROUP_NS (3 * NS_PER_S) /* for the rest to be heard, once a partition begins to heal */

enum verdict departures_on_drop(struct departures *departures, struct lockstep_peer *from,
                                const struct lockstep_message *drop, uint64_t now_ns)
{
    if (drop->player == departures->mesh->peers[0].card.id || drop->player == from->card.id) {
        return VERDICT_MALFORMED;
    }
    struct lockstep_peer *peer =
        mesh_note(departures->mesh, &(struct card){.id = drop->player, .name = "?"}, now_ns);
    if (peer == NULL || peer->standing == STANDING_GONE) {
        return VERDICT_STALE;
    }
    lockstep_peer_suspect(peer, departures->rounds->round, drop->flag && !peer->has_left);
    peer->dropped_by[mesh_slot(departures->mesh, from)] = true;
    for (uint32_t i = 0; i < drop->turn_count; i++) {
        peer->unshared = rounds_store(departures->rounds, peer, &drop->turns[i]) || peer->unshared;
    }
    return VERDICT_APPLIED;
}

static void share(struct departures *departures, struct lockstep_peer *peer)
{
    struct lockstep_message drop = {
        .type = LOCKSTEP_DROP, .flag = peer->silent, .player = peer->card.id};
    for (uint32_t i = 0; i < TURNS_RELAYED; i++) {
        const struct turn *turn = &peer->turns[(departures->rounds->round + i) % TURNS_KEPT];
        if (turn->round == departures->rounds->round + i && turn->round > 0 &&
            turn->round <= peer->last_round) {
            drop.turns[drop.turn_count++] = *turn;
        }
    }
    mesh_broadcast(departures->mesh, &drop);
    if (!peer->dismissed) {
        link_send(&departures->mesh->links, peer,
                  &(struct lockstep_message){.type = LOCKSTEP_DISMISS});
    }
    peer->dismissed = true;
    peer->unshared = false;
}

/* Whether the members who are present, and were heard at `since_ns` or later, may go on alone. */
static bool have_majority(const struct departures *departures, uint64_t since_ns)
{
    uint32_t all = departures->mesh->member_count;
    uint32_t ours = 0;
    uint64_t lowest = UINT64_MAX;
    bool lowest_is_ours = false;
    EACH_MEMBER(peer, departures->mesh) {
        bool is_ours = peer == departures->mesh->peers ||
                       (peer->standing == STANDING_PRESENT && peer->heard_ns >= since_ns);
        ours += is_ours;
        if (peer->card.id <= lowest) {
            lowest = peer->card.id;
            lowest_is_ours = is_ours;
        }
    }
    return 2 * ours > all || (2 * ours == all && lowest_is_ours);
}

static bool all_have_dropped(const struct departures *departures,
                             const struct lockstep_peer *suspect)
{
    EACH_MEMBER(peer, departures->mesh) {
        if (peer != departures->mesh->peers && peer->standing == STANDING_PRESENT &&
            !suspect->dropped_by[mesh_slot(departures->mesh, peer)]) {
            return false;
        }
    }
    return true;
}

/*
 * Such a member had a majority, which may have lost a player since. Its Drops have brought us every
 * turn that it ran the round with, so we only follow it.
 */
static bool has_anyone_run_the_round(const struct departures *departures)
{
    EACH_MEMBER(peer, departures->mesh) {
        if (peer->standing == STANDING_PRESENT &&
            peer->last_round == departures->rounds->round + 2) {
            return true;
        }
    }
    return false;
}

/*
 * A suspect is settled only when its turn is the one missing: until then, the members may change.
 * A newcomer has no say before its first turn.
 */
void departures_advance(struct departures *departures)
{
    if (!departures->rounds->has_sent_turn) {
        return;
    }
    bool agreed = true;
    bool needs_majority = false;
    EACH_MEMBER(peer, departures->mesh) {
        if (peer->standing == STANDING_SUSPECT) {
            if (peer->unshared) {
                share(departures, peer);
            }
            agreed = agreed && all_have_dropped(departures, peer);
            needs_majority = needs_majority || peer->silent;
        }
    }
    if (!agreed || (needs_majority && !have_majority(departures, 0) &&
                    !has_anyone_run_the_round(departures))) {
        return;
    }
    EACH_MEMBER(peer, departures->mesh) {
        if (peer->standing == STANDING_SUSPECT && rounds_turn(departures->rounds, peer) == NULL) {
            peer->standing = STANDING_GONE;
        }
    }
}

static bool is_silent(const struct departures *departures, const struct lockstep_peer *peer,
                      uint64_t now_ns)
{
    return peer != departures->mesh->peers && peer->standing == STANDING_PRESENT &&
           elapsed(peer->heard_ns, now_ns) >= SILENCE_LIMIT_NS;
}

static bool hears_a_majority(const struct departures *departures, uint64_t now_ns)
{
    return have_majority(departures, elapsed(SILENCE_LIMIT_NS / 2, now_ns));
}

bool departures_watch(struct departures *departures, uint64_t now_ns)
{
    if (!departures->rounds->has_sent_turn) { /* a newcomer may be waiting for others' turns too */
        return true;
    }
    if (!hears_a_majority(departures, now_ns)) {
        departures->outnumbered_ns = now_ns;
        return now_ns - departures->rounds->waiting_since_ns < KEEP_TRYING_NS;
    }
    EACH_MEMBER(peer, departures->mesh) {
        if (is_silent(departures, peer, now_ns) &&
            now_ns - departures->outnumbered_ns >= REGROUP_NS) {
            lockstep_peer_suspect(peer, departures->rounds->round, true);
        }
    }
    return true;
}

bool departures_heeds_dismissal(const struct departures *departures,
                                const struct lockstep_peer *from)
{
    if (!from->member) { /* until we are in a game, we cannot tell its members from other callers */
        return departures->mesh->member_count == 0;
    }
    return from->standing == STANDING_PRESENT ||
           (from->standing == STANDING_SUSPECT && !have_majority(departures, 0));
}

/* Those who wait too say so, and are named only if nobody is plainly at fault. */
void departures_describe(const struct departures *departures, uint64_t now_ns, struct note *text)
{
    uint64_t patience_ns = rounds_interval_ns(departures->rounds) + PAUSE_SHOWN_NS;
    text->text[0] = '\0';
    if (elapsed(departures->rounds->sent_ns, now_ns) < patience_ns) {
        return;
    }
    for (int pass = 0; pass < 2 && text->text[0] == '\0'; pass++) {
        EACH_MEMBER(peer, departures->mesh) {
            bool at_fault = peer != departures->mesh->peers &&
                            elapsed(peer->heard_ns, now_ns) >= patience_ns + KEEP_ALIVE_NS;
            if (pass == 0 ? at_fault : rounds_turn(departures->rounds, peer) == NULL) {
                note_append(text, "%s%s", text->text[0] == '\0' ? "paused: waiting for " : ", ",
                            peer->card.name);
            }
        }
    }
    uint64_t waited_ns = elapsed(departures->rounds->waiting_since_ns, now_ns);
    if (waited_ns >= SILENCE_LIMIT_NS && !hears_a_majority(departures, now_ns)) {
        note_append(text,
                    " (too few are on this side to go on without them); still trying for %.0f s",
                    to_seconds(saturating_sub(KEEP_TRYING_NS, waited_ns)));
    }
}
