/* One CS244B node: the protocol's parts, and the phases of discovery, play and leaving. */
#pragma once

#include "protocol/cs244b/collisions.h"
#include "protocol/cs244b/discovery.h"
#include "protocol/cs244b/maze_choice.h"
#include "protocol/cs244b/peer_audit.h"
#include "protocol/cs244b/repair.h"
#include "protocol/cs244b/tags.h"
#include "protocol/protocol.h"
#include "protocol/reception.h"

struct cs244b {
    struct region region;
    const struct dialect *dialect;
    struct session_config config;
    struct host host;
    struct random random;
    enum phase phase;
    uint64_t leave_deadline_ns; /* when leaving stops waiting for ACKs */
    struct error failure;

    struct roster roster;
    struct reception reception;
    struct game_time clock;
    struct packet_sender sender;
    struct local_players locals;
    struct collisions collisions;
    struct tags tags;
    struct tag_retransmitter retransmitter;
    struct discovery discovery;
    struct maze_choice maze_choice;
    struct repair repair;
    struct peer_audit audit;
};

/* For a node that is not playing yet: the game is said to be in this maze, if it is not all zero.
 */
void cs244b_session_hint_maze(struct cs244b *session, struct maze_id maze, uint64_t now_ns);

/* When a joining node will enter, as things stand. */
uint64_t cs244b_session_entry_ns(const struct cs244b *session, uint64_t now_ns);

/* These promise what protocol/protocol.h says of them. */
enum phase cs244b_session_on_tick(void *state, uint64_t now_ns);
void cs244b_session_on_input(void *state, const struct input *input, uint64_t now_ns);
enum verdict cs244b_on_packet(void *state, const struct packet *datagram, uint64_t now_ns);
