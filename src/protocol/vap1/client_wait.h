/* What a client at a screen sees before its match: one that is being played, and the countdown. */
#pragma once

#include "game/snapshot.h"
#include "protocol/vap1/codec.h"

/* All zero is a new one. */
struct client_wait {
    bool was_refused;
    struct grid picture; /* of the match that it watches */
    uint64_t watches_until_ns;
    uint64_t starts_ns; /* when the countdown ends; zero without one */
};

void client_wait_take_picture(struct client_wait *wait, const struct vap1_message *picture,
                              uint64_t now_ns);
void client_wait_take_countdown(struct client_wait *wait, const struct vap1_message *start,
                                uint64_t now_ns);

bool client_wait_is_watching(const struct client_wait *wait, uint64_t now_ns);

/* Its phase is MATCH_NONE unless a countdown runs. */
struct match_clock client_wait_clock(const struct client_wait *wait, uint64_t now_ns);
