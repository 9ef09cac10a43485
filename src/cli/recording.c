/* A recording that fails is cut short, and ends nothing else. */
#include "cli/recording.h"

#include "cli/console.h"
#include "cli/output.h"

#include <string.h>

bool recording_start(struct recording *recording, const char *path, struct error *error)
{
    struct output file;
    if (strcmp(path, "-") == 0) {
        return FAIL(error, "--record needs a file, since standard output has the result");
    }
    if (!output_open(&file, path, error)) {
        return false;
    }
    *recording =
        (struct recording){.recorder = recorder_start(output_begin(&file), error), .path = path};
    return recording->recorder != NULL;
}

static void explain(const struct recording *recording, int failure, struct error *news)
{
    error_set(news, "the recording has stopped: cannot write %.120s: %s", recording->path,
              strerror(failure));
}

bool recording_has_news(struct recording *recording, struct error *news)
{
    if (recording->recorder == NULL || recording->has_told ||
        recorder_failure(recording->recorder) == 0) {
        return false;
    }
    explain(recording, recorder_failure(recording->recorder), news);
    error_append(news, "; the game goes on");
    recording->has_told = true;
    return true;
}

void recording_finish(struct recording *recording)
{
    uint64_t missed = 0;
    int failure = recording->recorder != NULL ? recorder_stop(recording->recorder, &missed) : 0;
    struct error news;
    if (failure != 0) {
        explain(recording, failure, &news);
        console_say("%s; it holds only what came before that", news.text);
    } else if (missed > 0) {
        console_say("%s lacks %llu packets, because the disk was too slow", recording->path,
                    (unsigned long long)missed);
    }
    recording->recorder = NULL;
}
