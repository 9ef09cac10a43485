/* A build without SDL2 has no sound and no gamepads. */
#include "ui/devices/gamepad.h"
#include "ui/devices/speaker.h"

struct speaker_device *speaker_open(void)
{
    return NULL;
}

void speaker_close(struct speaker_device *speaker)
{
    (void)speaker;
}

void speaker_play(struct speaker_device *speaker, struct cue cue)
{
    (void)speaker, (void)cue;
}

struct gamepads *gamepads_open(void)
{
    return NULL;
}

void gamepads_close(struct gamepads *gamepads)
{
    (void)gamepads;
}

bool gamepads_are_present(const struct gamepads *gamepads)
{
    (void)gamepads;
    return false;
}

bool gamepads_next_key(struct gamepads *gamepads, struct key *key)
{
    (void)gamepads, (void)key;
    return false;
}
