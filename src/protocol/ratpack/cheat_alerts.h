/*
 * Cheat alerts: agreeing on who cheats. A cheat is marked once every other player has accused it.
 * Alerts repeat, since they are not acknowledged.
 */
#pragma once

#include "protocol/ratpack/local_players.h"

/* The accusations against one peer. */
struct accusations {
    struct slot_set accusers[CHEATS];
    uint8_t marks; /* a bit for each cheat that all have agreed on */
    uint64_t alert_due_ns;
};

struct alerts {
    const struct host *host;
    const struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    const struct ratpack_players *players;

    struct accusations *against; /* by roster slot */
};

/* Counts an accusation from a player in the game. On the last, marks and reports the cheat. */
void ratpack_alerts_on_alert(struct alerts *alerts, const struct ratpack_peer *accuser,
                             const struct ratpack_message *alert);

/* Has every seated player accuse, once a second, each member that our referee suspects. */
void ratpack_alerts_tick(struct alerts *alerts, uint64_t now_ns);

/* Clears the accusations against a roster slot that has a new ID. */
void ratpack_alerts_forget_peer(struct alerts *alerts, uint32_t slot);
