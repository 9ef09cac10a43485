/* A build without SDL2 has no sound and no gamepads. */
#include "ui/devices/gamepad.h"
#include "ui/devices/message_bus.h"
#include "ui/devices/speaker.h"

void message_bus_leave_out(void)
{
}

bool message_bus_answers(void)
{
    return true;
}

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

bool speaker_works(const struct speaker_device *speaker, struct error *error)
{
    (void)speaker;
    return FAIL(error, "there is no sound device in this build");
}

bool speaker_next_note(struct speaker_device *speaker, struct note *note)
{
    (void)speaker, (void)note;
    return false;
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

bool gamepads_next_key(struct gamepads *gamepads, bool has_focus, struct key *key)
{
    (void)gamepads, (void)has_focus, (void)key;
    return false;
}

bool gamepads_next_note(struct gamepads *gamepads, struct note *note)
{
    (void)gamepads, (void)note;
    return false;
}
