/* --record: a recorder, and what the user is told of it. All zero is no recording. */
#pragma once

#include "engine/recorder.h"

struct recording {
    struct recorder *recorder;
    const char *path;
    bool has_told;
};

bool recording_start(struct recording *recording, const char *path, struct error *error);

/* True once, when writing has failed. */
bool recording_has_news(struct recording *recording, struct error *news);

/* Once the node has stopped. Says what the file lacks, if anything. */
void recording_finish(struct recording *recording);
