/* A load of State packets from invented peers, each pacing between two cells of its own. */
#pragma once

#include "game/maze/maze.h"
#include "mazewar/cs244b.h"
#include "net/batch_sender.h"

enum {
    FAKE_PEERS_MAX = 500
};

struct fake_peers {
    enum mazewar_cs244b_layout layout;
    uint32_t size;
    uint64_t first_guid;
    uint64_t packets; /* so far */
    uint64_t started_ns;
    struct pose homes[FAKE_PEERS_MAX];
};

void fake_peers_init(struct fake_peers *fake_peers, uint32_t size, const struct maze *maze,
                     enum mazewar_cs244b_layout layout);

/* Adds the next `count` States to the batch. */
void fake_peers_step(struct fake_peers *fake_peers, struct sender *sender, uint32_t count,
                     uint64_t now_ns);
void fake_peers_leave(struct fake_peers *fake_peers, struct sender *sender);

void send_cs244b(struct sender *sender, enum mazewar_cs244b_layout layout,
                 const struct mazewar_cs244b_packet *packet);

/* Has the kernel drop all but these types, so that a socket is not woken by what it sent. */
void hear_only(const struct udp_socket *udp, enum mazewar_cs244b_type first,
               enum mazewar_cs244b_type last);
