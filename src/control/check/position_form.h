/* Slips in position words that show only over several States. */
#pragma once

#include "control/check/client.h"

/*
 * Takes each new State before the rules of play do. It judges the order of a position's bit fields,
 * and takes out a projectile whose word is 0.
 */
void position_form_on_state(struct checked_client *client, struct mazewar_cs244b_state *state);

/* Adds to failures a doubt about the order of the bit fields, if one is left. */
void position_form_conclude(struct checked_client *client);
