/*
 * A client's claims on cells: ACQUIRE_EVENT, which the retransmit timer repeats until it is
 * acknowledged. An ACK says that a claim arrived. Only a snapshot says who won the cell.
 */
#pragma once

#include "protocol/protocol.h"
#include "protocol/vap1/client_sender.h"

struct claims {
    bool wanted[GRID_CELLS];
    uint64_t claimed_ns[GRID_CELLS]; /* zero once acknowledged. A cell is its timer's token */
    uint32_t unacknowledged;
};

/* False while too many claims await an ACK. */
bool vap1_acquire_has_room(const struct claims *claims);

/* Claims a cell of the grid for `player`, unless it is already wanted or too many await an ACK. */
void vap1_acquire_cell(struct claims *claims, struct client_sender *sender, uint8_t player,
                       unsigned cell, uint64_t now_ns);

/* A claim's timer has run out: if it still has no ACK, sends it anew and arms the timer again. */
void vap1_acquire_on_timer(const struct claims *claims, struct client_sender *sender,
                           uint32_t token, uint64_t now_ns);

/* Stops resending the claim. Stale if none on that cell awaits an ACK. */
enum verdict vap1_acquire_on_ack(struct claims *claims, const struct host *host, unsigned cell,
                                 uint64_t now_ns);

/* Stops resending every claim, and reports each as abandoned. */
void vap1_acquire_abandon_all(struct claims *claims, const struct host *host);
