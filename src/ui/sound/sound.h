/* The game's sounds, and a request to play one. */
#pragma once

enum sound {
    SOUND_STEP,
    SOUND_SHOT,
    SOUND_TAG,    /* the person's own, on another */
    SOUND_TAGGED, /* on the person */
    SOUND_POINT,  /* scored on a board */
    SOUND_TICK,   /* of a countdown */
    SOUND_START,
    SOUND_WHISTLE,
    SOUNDS
};

struct cue {
    enum sound sound;
    float left; /* gains, from 0 to 1 */
    float right;
};
