/* The rules that a client's States must keep: moves, walls, projectiles and scores. */
#pragma once

#include "control/check/client.h"

/* Judges a new State against the one before it, which `client->state` still is. */
void play_rules_on_state(struct checked_client *client, const struct mazewar_cs244b_packet *packet,
                         uint64_t now_ns);

/* Something was heard, or may have been lost, that would explain the suspected event. */
void suspicion_explain(struct suspicion *suspicion, uint64_t now_ns);

void play_rules_conclude(struct checked_client *client);
