/* Synthesises the sounds that are playing, and adds them up. */
#pragma once

#include "base/random.h"
#include "ui/sound/sound.h"

enum {
    MIXER_RATE_HZ = 44100,
    MIXER_VOICES = 16,
};

struct voice {
    struct cue cue;
    uint32_t left; /* frames; zero if the voice is free */
    float phase;
    float noise;
};

/* All zero is silence. */
struct mixer {
    struct voice voices[MIXER_VOICES];
    struct random random;
};

/* With every voice busy, it takes the place of the one that is nearest to its end. */
void mixer_play(struct mixer *mixer, struct cue cue);

/* Writes the next frames, each a left and a right sample. */
void mixer_fill(struct mixer *mixer, int16_t *samples, size_t frames);
