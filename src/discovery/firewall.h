/* Evidence that a firewall keeps a game from this machine, and the rule that lets it in. */
#pragma once

#include "base/text/note.h"
#include "net/udp_socket.h"

/* The commands that open every port of the front screen's, and `port` too if it is another. */
void firewall_advice(uint16_t port, bool is_outward, struct note *advice);

enum {
    FIREWALL_GAME,
    FIREWALL_SIDE,
    FIREWALL_CHECKED,
};

/*
 * Listens beside a node, and sends nothing. What this machine sends to a group comes back through
 * its firewall, so silence there is evidence. So is a player who is heard only on the side channel.
 */
struct firewall_check {
    bool is_open;
    struct udp_socket sockets[FIREWALL_CHECKED];
    bool has_heard[FIREWALL_CHECKED];
    bool has_heard_player; /* of this game, on the side channel */
    const char *protocol;
};

/* False if it cannot listen. */
bool firewall_check_open(struct firewall_check *check, const struct udp_config *game,
                         const char *protocol);
void firewall_check_close(struct firewall_check *check);
void firewall_check_listen(struct firewall_check *check);

/* The port that is blocked, or zero. `has_sent` is that our node has, while the check listened. */
uint16_t firewall_check_blocked_port(const struct firewall_check *check, bool has_sent);
