/* Starts and ends --record. A recording that fails is cut short, and ends nothing else. */
#include "run/recording.h"

#include <string.h>

bool recording_open(struct recording *recording, const char *path, struct error *error)
{
    *recording = (struct recording){0};
    if (strcmp(path, "-") == 0) {
        return FAIL(error, "--record needs a file, since standard output has the result");
    }
    if (output_open(&recording->file, path, error)) {
        recording->recorder = recorder_create(error);
    }
    return recording->recorder != NULL;
}

bool recording_begin(struct recording *recording, struct error *error)
{
    FILE *stream = output_begin(&recording->file);
    recording->file.stream = NULL;
    return recorder_start(recording->recorder, stream, error);
}

static void explain(const struct recording *recording, int failure, struct note *news)
{
    note_set(news, "the recording has stopped: cannot write %.120s: %s", recording->file.path,
             strerror(failure));
}

bool recording_has_news(struct recording *recording, struct note *news)
{
    if (recording->recorder == NULL || recording->has_told ||
        recorder_failure(recording->recorder) == 0) {
        return false;
    }
    explain(recording, recorder_failure(recording->recorder), news);
    note_append(news, "; the game goes on");
    recording->has_told = true;
    return true;
}

bool recording_finish(struct recording *recording, struct note *news)
{
    uint64_t missed = 0;
    int failure = recording->recorder != NULL ? recorder_stop(recording->recorder, &missed) : 0;
    if (failure != 0) {
        explain(recording, failure, news);
        note_append(news, "; it holds only what came before that");
    } else if (missed > 0) {
        note_set(news, "%s lacks %llu packets, because the disk was too slow", recording->file.path,
                 (unsigned long long)missed);
    }
    recording->recorder = NULL;
    output_abandon(&recording->file);
    return failure != 0 || missed > 0;
}
