/* The device is opened and closed in the background, and SDL's audio thread runs the mixer. */
#include "ui/devices/speaker.h"

#include "ui/background_call.h"
#include "ui/devices/sdl_call.h"
#include "ui/sound/mixer.h"

#include <SDL.h>

enum {
    BUFFER_FRAMES = 1024, /* 23 ms */
    IDLE_MS = 100,
    LIMIT_MS = 300,
    OVERDUE_MS = 1000,
};

#define NO_ANSWER "the sound server does not answer; playing without sound"

static struct speaker_device {
    SDL_AudioDeviceID id;
    struct mixer mixer;
    struct background_call opening;
    struct background_call closing;
    uint64_t overdue_ms;
} device;

static void fill(void *mixer, Uint8 *stream, int length)
{
    mixer_fill(mixer, (int16_t *)stream, (size_t)length / (2 * sizeof(int16_t)));
}

static bool open_device(struct error *error)
{
    SDL_AudioSpec wanted = {.freq = MIXER_RATE_HZ,
                            .format = AUDIO_S16SYS,
                            .channels = 2,
                            .samples = BUFFER_FRAMES,
                            .callback = fill,
                            .userdata = &device.mixer};
    bool has_driver = SDL_InitSubSystem(SDL_INIT_AUDIO) == 0;
    device.id = has_driver ? SDL_OpenAudioDevice(NULL, false, &wanted, NULL, 0) : 0;
    if (device.id != 0) {
        SDL_PauseAudioDevice(device.id, false);
    } else if (has_driver) {
        SDL_QuitSubSystem(SDL_INIT_AUDIO);
    }
    return sdl_call_end(device.id != 0, "there is no sound device", error);
}

static bool close_device(struct error *error)
{
    SDL_CloseAudioDevice(device.id);
    SDL_QuitSubSystem(SDL_INIT_AUDIO);
    return sdl_call_end(true, "", error);
}

struct speaker_device *speaker_open(void)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    device.overdue_ms = SDL_GetTicks64() + OVERDUE_MS;
    background_call_start(&device.opening, open_device);
    background_call_wait(&device.opening, IDLE_MS, LIMIT_MS);
    return &device;
}

static bool is_open(const struct speaker_device *speaker)
{
    return speaker != NULL && background_call_has_succeeded(&speaker->opening);
}

void speaker_close(struct speaker_device *speaker)
{
    if (is_open(speaker)) {
        background_call_start(&speaker->closing, close_device);
        background_call_wait(&speaker->closing, LIMIT_MS, LIMIT_MS);
    }
}

void speaker_play(struct speaker_device *speaker, struct cue cue)
{
    if (is_open(speaker)) {
        SDL_LockAudioDevice(speaker->id);
        mixer_play(&speaker->mixer, cue);
        SDL_UnlockAudioDevice(speaker->id);
    }
}

bool speaker_works(const struct speaker_device *speaker, struct error *error)
{
    if (speaker == NULL) {
        return FAIL(error, "there is no sound device over SSH");
    }
    if (!speaker->opening.has_returned) {
        return FAIL(error, NO_ANSWER);
    }
    *error = speaker->opening.error;
    return speaker->opening.has_succeeded;
}

bool speaker_next_note(struct speaker_device *speaker, struct note *note)
{
    if (speaker == NULL || speaker->opening.has_returned ||
        SDL_GetTicks64() < speaker->overdue_ms) {
        return false;
    }
    speaker->overdue_ms = UINT64_MAX;
    note_set(note, NO_ANSWER);
    return true;
}
