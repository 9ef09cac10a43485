/* Every gamepad that is plugged in, at any time, as one more source of keys. */
#pragma once

#include "ui/key.h"

struct gamepads;

/* NULL if SDL cannot look for any, which is no error. The others take NULL too. */
struct gamepads *gamepads_open(void);
void gamepads_close(struct gamepads *gamepads);

bool gamepads_are_present(const struct gamepads *gamepads);

/* Returns at once. */
bool gamepads_next_key(struct gamepads *gamepads, struct key *key);
