/* Checks a simulated evening, from books that the party's own code does not keep. */
#pragma once

#include "simulator/party/evening.h"

/* The player is about to follow another to `place`. */
void party_audit_following(struct evening *evening, const struct evening_player *player,
                           struct party_place place);

/* At the end: everyone who met, stayed and declined nothing is in one game, and has settled. */
void party_audit_end(struct evening *evening);
