/* Every gamepad that is plugged in, at any time, as one more source of keys. */
#pragma once

#include "base/text/note.h"
#include "ui/key.h"

struct gamepads;

/* Once in a process. NULL in a build without gamepads; the others take NULL too. */
struct gamepads *gamepads_open(void);
void gamepads_close(struct gamepads *gamepads);

bool gamepads_are_present(const struct gamepads *gamepads);

/* Returns at once. Without the focus, the gamepads are someone else's, and press nothing. */
bool gamepads_next_key(struct gamepads *gamepads, bool has_focus, struct key *key);

/* Says once what was left out: a gamepad, or a stuck control of one. */
bool gamepads_next_note(struct gamepads *gamepads, struct note *note);
