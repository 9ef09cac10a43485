/* Plays sounds through SDL. No function here waits long for a sound server. */
#pragma once

#include "base/error.h"
#include "ui/sound/sound.h"

struct speaker_device;

/*
 * Once in a process. A device that is slow to open is silent until it has. NULL in a build without
 * sound; the others take NULL too.
 */
struct speaker_device *speaker_open(void);
void speaker_close(struct speaker_device *speaker);
void speaker_play(struct speaker_device *speaker, struct cue cue);

/* False, with the reason, if nothing can be heard. */
bool speaker_works(const struct speaker_device *speaker, struct error *error);

/* True once, if the device has kept us waiting. */
bool speaker_next_note(struct speaker_device *speaker, struct note *note);
