/*
 * Retransmission requests. A State is absolute, so the next one heals most losses. The one thing
 * that can slip through a gap is a projectile that reached a local rat and ended there, and only
 * then do we ask: after a random delay, and not if someone else just did.
 */
#include "protocol/cs244b/session.h"

#define ASK_DELAY_MIN_NS (5 * NS_PER_MS)
#define ASK_DELAY_MAX_NS (40 * NS_PER_MS)
#define FORGET_NS (500 * NS_PER_MS)

enum {
    GAP_MAX = 4
};

/* A local player within `cells` straight ahead of `from`, or NO_SLOT. */
static uint32_t player_in_line(const struct cs244b *session, struct pose from, uint64_t cells,
                               uint32_t shooter)
{
    for (uint64_t i = 0; i < cells; i++) {
        from = pose_ahead(from);
        if (!maze_is_floor(session->arena.maze, from)) {
            break;
        }
        uint32_t slot = cell_index_other(&session->player_cells, from, shooter);
        if (slot != NO_SLOT) {
            return slot;
        }
    }
    return NO_SLOT;
}

void repair_note_gap(struct cs244b *session, const struct peer *peer, uint64_t missing,
                     uint64_t now_ns)
{
    if (session->phase != PHASE_PLAYING || !session->dialect->resends_states || missing > GAP_MAX ||
        !is_visible(session, peer) || (peer->has_projectile && peer->projectile_spent)) {
        return;
    }
    /*
     * Each lost packet could have moved a projectile one cell, from where it was or from the
     * muzzle.
     */
    struct pose origin = peer->has_projectile ? peer->projectile : peer->pose;
    uint32_t target = player_in_line(session, origin, missing, slot_of(session, peer));
    for (uint64_t i = 1; target != NO_SLOT && i <= missing && session->repair_count < REPAIRS_MAX;
         i++) {
        session->repairs[session->repair_count++] = (struct repair){
            .guid = peer->guid,
            .sequence = peer->sequence + i,
            .since_ns = peer->heard_ns,
            .ask_ns = now_ns + random_between(&session->random, ASK_DELAY_MIN_NS, ASK_DELAY_MAX_NS),
            .forget_ns = now_ns + FORGET_NS,
            .asker = target,
        };
    }
}

static struct repair *find(struct cs244b *session, uint64_t guid, uint64_t sequence)
{
    for (uint32_t i = 0; i < session->repair_count; i++) {
        if (session->repairs[i].guid == guid && session->repairs[i].sequence == sequence) {
            return &session->repairs[i];
        }
    }
    return NULL;
}

static void forget(struct cs244b *session, struct repair *repair)
{
    *repair = session->repairs[--session->repair_count];
}

void repair_note_request(struct cs244b *session, struct mazewar_cs244b_subject wanted)
{
    struct repair *repair = find(session, wanted.guid, wanted.sequence);
    if (repair != NULL) {
        repair->ask_ns = NEVER;
    }
}

/* An old State never moves its rat. It only shows where the projectile went. */
bool repair_accept(struct cs244b *session, struct peer *peer,
                   const struct mazewar_cs244b_packet *packet, uint64_t now_ns)
{
    struct repair *repair = find(session, packet->guid, packet->sequence);
    if (repair == NULL) {
        return false;
    }
    uint64_t since_ns = repair->since_ns;
    forget(session, repair);
    if (packet->type == MAZEWAR_CS244B_STATE && packet->state.has_projectile &&
        session->phase == PHASE_PLAYING) {
        collide_in_hindsight(session, peer, pose_from_wire(packet->state.projectile),
                             packet->sequence, since_ns, now_ns);
    }
    return true;
}

void repair_tick(struct cs244b *session, uint64_t now_ns)
{
    for (uint32_t i = session->repair_count; i-- > 0;) {
        struct repair *repair = &session->repairs[i];
        if (now_ns >= repair->forget_ns) {
            forget(session, repair);
        } else if (now_ns >= repair->ask_ns) {
            repair->ask_ns = NEVER;
            outbound_send_subject(session, &session->players[repair->asker], MAZEWAR_CS244B_REQUEST,
                                  repair->guid, repair->sequence);
        }
    }
}
