/* Plays sounds through SDL. */
#pragma once

#include "ui/sound/sound.h"

struct speaker_device;

/* NULL if there is no sound device, which is no error. The others take NULL too. */
struct speaker_device *speaker_open(void);
void speaker_close(struct speaker_device *speaker);
void speaker_play(struct speaker_device *speaker, struct cue cue);
