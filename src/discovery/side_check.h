/*
 * Tests the side channel's port beside a game's group, for `doctor`. Its probe is
 * control/probe.h's, followed by the address of each doctor that is heard on the game's group and
 * not here.
 */
#pragma once

#include "discovery/group_scan.h"

struct side_check_host {
    ip_address address;
    bool misses_us; /* by its latest probe */
};

struct side_check {
    struct udp_socket udp;
    const struct group_scan *game;
    struct loop_test loop;
    struct side_check_host hosts[4 * GROUP_SCAN_HOSTS_MAX]; /* that have sent anything here */
    uint32_t host_count;
};

/* `game` outlives it. It is closed with udp_close, whether or not this succeeds. */
bool side_check_open(struct side_check *check, const struct group_scan *game, struct error *error);

void side_check_probe(struct side_check *check);

/* Takes in what has arrived. */
void side_check_listen(struct side_check *check);

/* Whether a doctor has been heard for a second on the game's group, and never here. */
bool side_check_misses(const struct side_check *check, const struct heard_host *host);
