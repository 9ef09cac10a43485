/* Each sound is one sliding tone and some filtered noise, under an envelope that dies away. */
#include "ui/sound/mixer.h"

#include <math.h>

#define TAU 6.2831853F
#define ATTACK_S 0.003F /* without it, a sound would start with a click */

static const struct recipe {
    float seconds;
    float from_hz;
    float to_hz;
    float steps; /* the pitch moves in this many, or glides if it is zero */
    float edge;  /* from 1, a sine, up towards a square wave */
    float noise; /* its share of the sound */
    float hiss;  /* from a thud near 0 to white noise at 1 */
    float volume;
} recipes[SOUNDS] = {
    [SOUND_STEP] = {0.07F, 150, 70, 0, 1, 0.5F, 0.25F, 0.7F},
    [SOUND_SHOT] = {0.22F, 1300, 180, 0, 3, 0.2F, 0.6F, 0.45F},
    [SOUND_TAG] = {0.36F, 523, 1318, 4, 2, 0, 0, 0.5F},
    [SOUND_TAGGED] = {0.55F, 260, 40, 0, 4, 0.55F, 0.3F, 0.8F},
    [SOUND_POINT] = {0.1F, 880, 1760, 2, 1, 0, 0, 0.3F},
    [SOUND_TICK] = {0.16F, 660, 660, 0, 1, 0, 0, 0.5F},
    [SOUND_START] = {0.55F, 1320, 1320, 0, 1.5F, 0, 0, 0.5F},
    [SOUND_WHISTLE] = {0.9F, 2300, 1900, 0, 1, 0.15F, 0.9F, 0.4F},
};

static float length_of(enum sound sound)
{
    return recipes[sound].seconds * MIXER_RATE_HZ;
}

void mixer_play(struct mixer *mixer, struct cue cue)
{
    struct voice *chosen = mixer->voices;
    for (struct voice *voice = mixer->voices; voice < mixer->voices + MIXER_VOICES; voice++) {
        chosen = voice->left < chosen->left ? voice : chosen;
    }
    *chosen = (struct voice){.cue = cue, .left = (uint32_t)length_of(cue.sound)};
}

static float next_sample(struct voice *voice, struct random *random)
{
    const struct recipe *recipe = &recipes[voice->cue.sound];
    float done = 1 - (float)voice->left-- / length_of(voice->cue.sound);
    float slide = recipe->steps > 0 ? floorf(done * recipe->steps) / recipe->steps : done;
    voice->phase += recipe->from_hz * powf(recipe->to_hz / recipe->from_hz, slide) / MIXER_RATE_HZ;
    voice->phase -= floorf(voice->phase);
    voice->noise += recipe->hiss * (2 * (float)random_unit(random) - 1 - voice->noise);
    float tone = fmaxf(-1, fminf(recipe->edge * sinf(TAU * voice->phase), 1));
    float envelope = fminf(done * recipe->seconds / ATTACK_S, 1) * (1 - done);
    return recipe->volume * envelope * (tone + recipe->noise * (voice->noise - tone));
}

/* Many sounds at once are squeezed into range, and not cut off. */
static int16_t limit(float sample)
{
    return (int16_t)(INT16_MAX * sample / sqrtf(1 + sample * sample));
}

void mixer_fill(struct mixer *mixer, int16_t *samples, size_t frames)
{
    struct voice *playing[MIXER_VOICES];
    size_t count = 0;
    for (struct voice *voice = mixer->voices; voice < mixer->voices + MIXER_VOICES; voice++) {
        playing[count] = voice;
        count += voice->left > 0;
    }
    for (size_t frame = 0; frame < frames; frame++) {
        float left = 0;
        float right = 0;
        for (size_t i = 0; i < count; i++) {
            float sample = playing[i]->left > 0 ? next_sample(playing[i], &mixer->random) : 0;
            left += sample * playing[i]->cue.left;
            right += sample * playing[i]->cue.right;
        }
        samples[2 * frame] = count > 0 ? limit(left) : 0;
        samples[2 * frame + 1] = count > 0 ? limit(right) : 0;
    }
}
