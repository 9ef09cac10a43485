/* Retransmission requests for the lost packets that may have carried a hit. */
#include "protocol/cs244b/repair.h"

#define ASK_DELAY_MIN_NS (5 * NS_PER_MS)
#define ASK_DELAY_MAX_NS (40 * NS_PER_MS)
#define FORGET_NS (500 * NS_PER_MS)

enum {
    GAP_MAX = 4
};

/* A local player within `cells` straight ahead of `from`, or NO_SLOT. */
static uint32_t player_in_line(const struct repair *repair, struct pose from, uint64_t cells,
                               uint32_t shooter)
{
    for (uint64_t i = 0; i < cells; i++) {
        from = pose_ahead(from);
        if (!maze_is_floor(repair->roster->arena.maze, from)) {
            break;
        }
        uint32_t slot = cell_index_other(&repair->locals->cells, from, shooter);
        if (slot != NO_SLOT) {
            return slot;
        }
    }
    return NO_SLOT;
}

void repair_note_gap(struct repair *repair, const struct peer *peer, uint64_t missing,
                     uint64_t now_ns)
{
    if (missing > GAP_MAX || !roster_is_visible(repair->roster, peer) ||
        (peer->has_projectile && peer->projectile_spent)) {
        return;
    }
    /*
     * Each lost packet could have moved a projectile one cell, from where it was or from the
     * muzzle.
     */
    struct pose origin = peer->has_projectile ? peer->projectile : peer->pose;
    uint32_t target = player_in_line(repair, origin, missing, roster_slot(repair->roster, peer));
    for (uint64_t i = 1; target != NO_SLOT && i <= missing && repair->count < MISSING_PACKETS_MAX;
         i++) {
        repair->missing[repair->count++] = (struct missing_packet){
            .guid = peer->guid,
            .sequence = peer->sequence + i,
            .since_ns = peer->heard_ns,
            .ask_ns = now_ns + random_between(repair->random, ASK_DELAY_MIN_NS, ASK_DELAY_MAX_NS),
            .forget_ns = now_ns + FORGET_NS,
            .asker = target,
        };
    }
}

static struct missing_packet *find(struct repair *repair, uint64_t guid, uint64_t sequence)
{
    for (uint32_t i = 0; i < repair->count; i++) {
        if (repair->missing[i].guid == guid && repair->missing[i].sequence == sequence) {
            return &repair->missing[i];
        }
    }
    return NULL;
}

static void forget(struct repair *repair, struct missing_packet *lost)
{
    *lost = repair->missing[--repair->count];
}

void repair_note_request(struct repair *repair, struct mazewar_cs244b_subject wanted)
{
    struct missing_packet *lost = find(repair, wanted.guid, wanted.sequence);
    if (lost != NULL) {
        lost->ask_ns = NEVER;
    }
}

bool repair_accept(struct repair *repair, const struct mazewar_cs244b_packet *packet,
                   uint64_t *since_ns)
{
    struct missing_packet *lost = find(repair, packet->guid, packet->sequence);
    if (lost == NULL) {
        return false;
    }
    *since_ns = lost->since_ns;
    forget(repair, lost);
    return true;
}

void repair_tick(struct repair *repair, uint64_t now_ns)
{
    for (uint32_t i = repair->count; i-- > 0;) {
        struct missing_packet *lost = &repair->missing[i];
        if (now_ns >= lost->forget_ns) {
            forget(repair, lost);
        } else if (now_ns >= lost->ask_ns) {
            lost->ask_ns = NEVER;
            packet_sender_send_subject(repair->sender, &repair->locals->players[lost->asker],
                                       MAZEWAR_CS244B_REQUEST, lost->guid, lost->sequence);
        }
    }
}
