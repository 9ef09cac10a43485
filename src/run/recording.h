/* --record: a recorder, and what the user is told of it. All zero is no recording. */
#pragma once

#include "base/text/output_file.h"
#include "engine/capture_recorder.h"

struct recording {
    struct recorder *recorder;
    struct output file;
    bool has_told;
};

/* Makes the recorder, and leaves the file as it is. Call recording_finish either way. */
bool recording_open(struct recording *recording, const char *path, struct error *error);

/* Once the node has started. Empties the file, and starts to write. */
bool recording_begin(struct recording *recording, struct error *error);

/* True once, when writing has failed. */
bool recording_has_news(struct recording *recording, struct note *news);

/* Once the node has stopped. True if the file lacks something, and `news` then says what. */
bool recording_finish(struct recording *recording, struct note *news);
