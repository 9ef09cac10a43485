/* Checks on a received packet that has been decoded. They are inline: every packet meets them. */
#pragma once

#include "protocol/cs244b/roster.h"
#include "protocol/protocol.h"

#include <string.h>

/* Whether it is a State that places its rat outside `maze`. */
static inline bool packet_is_from_outside(const struct mazewar_cs244b_packet *packet,
                                          const struct maze *maze)
{
    return packet->type == MAZEWAR_CS244B_STATE &&
           !maze_contains(maze, pose_from_wire(packet->state.rat));
}

/* False for a projectile outside `maze`, a rat that tags itself, or a Leaving for another rat. */
static inline bool packet_is_in_range(const struct mazewar_cs244b_packet *packet,
                                      const struct maze *maze)
{
    switch (packet->type) {
    case MAZEWAR_CS244B_STATE:
        return maze_contains(maze, pose_from_wire(packet->state.projectile));
    case MAZEWAR_CS244B_TAGGED:
        return packet->subject.guid != packet->guid;
    case MAZEWAR_CS244B_LEAVING:
        return packet->subject.guid == packet->guid;
    default:
        return true;
    }
}

/* Whether the datagram has anything but zeros where we would pad with them. */
static inline bool packet_has_garbage(const struct dialect *dialect,
                                      const struct mazewar_cs244b_packet *packet,
                                      const struct packet *datagram)
{
    uint8_t clean[MAZEWAR_CS244B_DATAGRAM_MAX];
    size_t length = mazewar_cs244b_encode(dialect->layout, packet, clean);
    return memcmp(clean, datagram->bytes, MIN(length, datagram->length)) != 0;
}

/*
 * Shows a State to the referee, before the peer's record takes it in, and reports each new cheat.
 * Marks are this node's own opinion: the protocol has no packet to share them in. Returns whether
 * the peer seems to have other walls than ours.
 */
static inline bool packet_check_for_cheats(struct roster *roster, const struct peer *peer,
                                           const struct mazewar_cs244b_state *state,
                                           bool is_new_projectile, uint64_t now_ns)
{
    uint32_t slot = roster_slot(roster, peer);
    const struct conduct *record = &roster->referee.records[slot];
    unsigned marked = record->suspected;
    struct report report = {
        .pose = pose_from_wire(state->rat),
        .score = state->score,
        .shares_maze = peer->in_our_maze || roster_is_local(roster, peer),
        .may_retreat = state->crt == 0,
        .second_shot = peer->has_projectile && is_new_projectile,
    };
    referee_judge(&roster->referee, slot, &report, now_ns);
    for (int cheat = 0; record->suspected != marked && cheat < CHEATS; cheat++) {
        if ((record->suspected & ~marked) >> cheat & 1) {
            host_report_cheat(roster->host, peer->guid, peer->name, cheat);
        }
    }
    return record->maze_differs;
}
