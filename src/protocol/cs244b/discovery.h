/* Discovery: the time for which a joining node only listens, and whether the game has room for it.
 */
#pragma once

#include "protocol/cs244b/roster.h"
#include "protocol/session_config.h"

struct discovery {
    uint64_t deadline_ns;
    uint64_t earliest_ns;  /* at which a known game may be entered; NEVER for any other */
    uint64_t extension_ns; /* added to it, to wait for a Nickname that names the maze */
};

/* Discovery from `now_ns`, which ends at once for a node that founds the game. */
struct discovery discovery_begin(const struct session_config *config, uint64_t now_ns);

/*
 * When discovery ends, as things stand. A known game is entered as soon as all its players have had
 * time to be heard, which gives its clock and its free cells, if one was and `is_maze_settled`.
 */
uint64_t discovery_end_ns(const struct discovery *discovery, const struct roster *roster,
                          const struct dialect *dialect, bool is_maze_settled, uint64_t now_ns);

/* Puts the deadline off until every peer has sent another Nickname. */
void discovery_wait_for_nickname(struct discovery *discovery);

/* Takes back that wait, but leaves time to hear every peer in the new maze. */
void discovery_on_maze_adopted(struct discovery *discovery, uint64_t now_ns);

/* False, with the reason in `error`, if our players would crash a 2012 client in the game. */
bool discovery_check_room(const struct discovery *discovery, const struct roster *roster,
                          const struct dialect *dialect, const struct session_config *config,
                          uint64_t now_ns, struct error *error);
