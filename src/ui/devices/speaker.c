/* SDL's audio thread runs the mixer. */
#include "ui/devices/speaker.h"

#include "ui/sound/mixer.h"

#include <SDL.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    BUFFER_FRAMES = 1024 /* 23 ms */
};

struct speaker_device {
    SDL_AudioDeviceID id;
    struct mixer mixer;
};

static void fill(void *mixer, Uint8 *stream, int length)
{
    mixer_fill(mixer, (int16_t *)stream, (size_t)length / (2 * sizeof(int16_t)));
}

static SDL_AudioDeviceID open_device(struct mixer *mixer)
{
    SDL_AudioSpec wanted = {.freq = MIXER_RATE_HZ,
                            .format = AUDIO_S16SYS,
                            .channels = 2,
                            .samples = BUFFER_FRAMES,
                            .callback = fill,
                            .userdata = mixer};
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    if (SDL_InitSubSystem(SDL_INIT_AUDIO) != 0) {
        return 0;
    }
    SDL_AudioDeviceID id = SDL_OpenAudioDevice(NULL, false, &wanted, NULL, 0);
    if (id == 0) {
        SDL_QuitSubSystem(SDL_INIT_AUDIO);
    }
    return id;
}

/* The sound libraries complain at length on standard error when they find no device. */
struct speaker_device *speaker_open(void)
{
    struct speaker_device *speaker = calloc(1, sizeof *speaker);
    int messages = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (speaker != NULL && messages >= 0 && nowhere >= 0) {
        dup2(nowhere, STDERR_FILENO);
        speaker->id = open_device(&speaker->mixer);
        dup2(messages, STDERR_FILENO);
    }
    close(nowhere);
    close(messages);
    if (speaker == NULL || speaker->id == 0) {
        free(speaker);
        return NULL;
    }
    SDL_PauseAudioDevice(speaker->id, false);
    return speaker;
}

void speaker_close(struct speaker_device *speaker)
{
    if (speaker != NULL) {
        SDL_CloseAudioDevice(speaker->id);
        SDL_QuitSubSystem(SDL_INIT_AUDIO);
        free(speaker);
    }
}

void speaker_play(struct speaker_device *speaker, struct cue cue)
{
    if (speaker != NULL) {
        SDL_LockAudioDevice(speaker->id);
        mixer_play(&speaker->mixer, cue);
        SDL_UnlockAudioDevice(speaker->id);
    }
}
